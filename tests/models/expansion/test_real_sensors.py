"""What installed sensors see besides the bending: twist, tide, clocks, warmth and the nacelle."""

from functools import partial

import numpy as np
import pytest
import scipy.signal

from benchmarks.accuracy_records import dels, sensors_at
from benchmarks.accuracy_sensors import gauges_at
from mudline.models.conditions import Conditions
from mudline.models.errors import InvalidInputError
from mudline.models.expansion import Sensor, aligned, build_expander, plane_readings
from mudline.models.expansion.tide import tidal_transfers
from mudline.models.expansion.transfer import plane_moments
from mudline.models.structure import IEA_15MW, assemble
from tests.models.expansion.records import (
    ACCELEROMETERS,
    RATE_HZ,
    assert_same,
    both,
    changed,
    del_errors,
    simulated,
)

NACELLE = changed(sensors_at(["acc"], [148]), frame="nacelle")


def moments(sensors, values, yaw_deg=0.0, **conditions):
    expander = build_expander(IEA_15MW, sensors)
    return both(expander.expand(values, RATE_HZ, yaw_deg, Conditions(**conditions)).moments)


def largest_change(found, expected):
    """Of a DEL, the unloaded toe aside."""
    return np.abs(dels(found[:, 3:], RATE_HZ) / dels(expected[:, 3:], RATE_HZ) - 1).max()


def test_twist_on_the_wall_is_not_taken_for_bending():
    around = tuple(
        each.model_copy(update={"x_heading_deg": 2 * each.z_m}) for each in ACCELEROMETERS
    )
    values = simulated(around).values
    # A torque on the top twists each can by its length over G·J, far below the torsion mode.
    cans = IEA_15MW.elements
    angles = np.cumsum([0, *(c.length_m / (c.shear_modulus_pa * c.polar_moment_m4) for c in cans)])
    band = scipy.signal.butter(4, (0.3, 0.7), "bandpass", fs=RATE_HZ, output="sos")
    torque = scipy.signal.sosfilt(band, np.random.default_rng(0).normal(size=values.shape[1]))
    twisted = values.copy()
    for row in (1, 3, 5):
        z_m = ACCELEROMETERS[row].z_m
        radius_m = next(can for can in cans if can.z_top_m > z_m).outer_radius_m
        twisted[row] += (
            0.03 * radius_m * np.interp(z_m, IEA_15MW.node_z_m, angles / angles[-1]) * torque
        )
    on_the_axis = changed(around, twist_arm_m=0.0)
    true = moments(on_the_axis, values)
    ignored = largest_change(moments(on_the_axis, twisted), true)
    assert largest_change(moments(around, twisted), true) < min(0.05, ignored / 4)


@pytest.mark.parametrize("level_m", [-3.0, 2.5])
def test_the_tide_is_followed_without_solving_another_beam(level_m):
    frequencies_hz = np.array([0.0, 0.08, 0.13, 0.25, 0.6, 1.1])
    observers = (partial(plane_readings, ACCELEROMETERS), plane_moments)
    at_mean = tidal_transfers(assemble(IEA_15MW), frequencies_hz, *observers)
    solved = tidal_transfers(assemble(IEA_15MW, level_m), frequencies_hz, *observers)
    for quick, exact in zip(at_mean, solved, strict=True):
        # The wave's column is compared where there are waves of any length.
        for load, band in ((0, slice(None)), (1, slice(None)), (2, slice(1, 3))):
            followed, ignored = (
                np.linalg.norm((quick.at(level) - exact.at_mean_level)[:, :, load, band])
                for level in (level_m, 0.0)
            )
            assert followed < 0.2 * ignored


@pytest.mark.parametrize("offset_s", [0.013, -0.26, 1.5])
def test_a_clock_offset_is_taken_out_between_samples(offset_s):
    time_s = np.arange(400) / RATE_HZ
    sensors = changed(ACCELEROMETERS[:1], clock_offset_s=offset_s)
    (found,) = aligned(sensors, np.sin(2 * np.pi * 3 * (time_s - offset_s))[None], RATE_HZ)
    assert found[40:-40] == pytest.approx(np.sin(2 * np.pi * 3 * time_s)[40:-40], abs=1e-4)


def test_declared_clock_offsets_restore_the_moments_up_to_the_ends():
    values = simulated(ACCELEROMETERS).values
    late = (0, 0, 7, 7, -12, -12)
    skewed = np.array([row[20 - n : -20 - n] for row, n in zip(values, late, strict=True)])
    declared = tuple(
        sensor.model_copy(update={"clock_offset_s": samples / RATE_HZ})
        for sensor, samples in zip(ACCELEROMETERS, late, strict=True)
    )
    found, true = moments(declared, skewed), moments(ACCELEROMETERS, values[:, 20:-20])
    assert largest_change(found, true) < 0.02
    assert np.std((found - true)[:, 9]) < 0.05 * np.std(true[0, 9])
    assert largest_change(moments(ACCELEROMETERS, skewed), true) > 0.5
    with pytest.raises(InvalidInputError, match="clock_offset_s"):
        moments(declared, skewed[:, :30])


def test_a_zero_that_drifts_with_the_temperature_is_undone():
    values = simulated(ACCELEROMETERS).values
    drifting = changed(ACCELEROMETERS, offset=0.1, offset_per_kelvin=0.002)
    true = moments(ACCELEROMETERS, values)
    assert_same(moments(drifting, values + 0.1 + 0.002 * 15, temperature_c=25), true)
    assert_same(moments(drifting, values + 0.1), true)


@pytest.mark.parametrize("estimator", ["interface-load", "multiband"])
def test_any_reference_is_predicted_through_its_own_filter(estimator):
    place = {"z_m": 15, "axis": "y", "reference": True, "x_heading_deg": 70}
    references = (
        Sensor(channel="gauge", kind="strain", unit="strain", high_pass_hz=0.1, **place),
        Sensor(channel="moment", kind="moment", unit="kNm", **place),
        Sensor(channel="tilt", kind="rotation", unit="rad", **place),
        *changed(NACELLE[:1], reference=True, z_m=145, high_pass_hz=0.05),
    )
    sensors = ACCELEROMETERS + references
    values = simulated(sensors, yaw_deg=130).values
    expansion = build_expander(IEA_15MW, sensors, estimator).expand(values, RATE_HZ, 130.0)
    assert len(expansion.references) == 4
    for history in expansion.references.values():
        predicted, measured = dels(np.array(history), RATE_HZ)
        assert predicted == pytest.approx(
            measured, rel=0.05 if estimator == "interface-load" else 0.2
        )


@pytest.mark.parametrize(
    ("sensors", "tolerance"),
    [(NACELLE, 0.25), (NACELLE + sensors_at(["acc"], (15, 90)), 0.03)],
)
def test_nacelle_sensors_turn_with_the_yaw(sensors, tolerance):
    record = simulated(sensors, yaw_deg=130)
    expansion = build_expander(IEA_15MW, sensors).expand(record.values, RATE_HZ, 130.0)
    assert del_errors(expansion, record).max() < tolerance


def test_a_nacelle_that_is_not_level_makes_no_load_as_it_yaws():
    values = simulated(NACELLE).values
    yaw_deg = np.linspace(100, 160, values.shape[1])
    level = moments(NACELLE, values, yaw_deg)
    assert (
        np.abs(moments(NACELLE, values + np.array([[0.3], [-0.2]]), yaw_deg) - level).max()
        < 1e-5 * level.max()
    )
    assert largest_change(level[:1, :-4], moments(NACELLE, values)[:1, :-4]) < 0.05


def test_one_level_takes_the_wave_force_from_the_stated_sea():
    ring = gauges_at([15])
    record, mudline = simulated(ring), list(IEA_15MW.node_z_m).index(-30)
    true_nm = dels(both(record.moments)[:, mudline], RATE_HZ)

    def over_truth(factor):
        sea = {"hs_m": factor * record.weather.hs_m, "tp_s": record.weather.tp_s}
        return dels(moments(ring, record.values, **sea)[:, mudline], RATE_HZ) / true_nm

    assert over_truth(1)[0] == pytest.approx(1, abs=0.05)
    assert over_truth(0.3)[0] < over_truth(1)[0] - 0.01 < over_truth(3)[0] - 0.05
    # What is added for the unseen loads leaves the mean alone, or a wrong zero would make steps.
    calm, rough = (
        moments(ring, record.values + 1e-3 * np.eye(3)[:, :1], hs_m=hs, tp_s=7) for hs in (1, 6)
    )
    assert rough[0, mudline].mean() == pytest.approx(calm[0, mudline].mean(), rel=5e-3)
