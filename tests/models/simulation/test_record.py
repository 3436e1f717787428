import csv

import numpy as np
import pyarrow.parquet
import pytest

from mudline.models.conditions import STATES, Conditions
from mudline.models.errors import InvalidInputError
from mudline.models.expansion import Sensor, build_expander
from mudline.models.fatigue import count_cycles, equivalent_range
from mudline.models.quality import screen_record
from mudline.models.simulation import simulate_record
from mudline.models.simulation.rotor import rotor_speed_hz
from mudline.models.spectral import estimate_spectrum
from mudline.models.structure import IEA_15MW, assemble, natural_modes
from tests.support.shared_data import shared_file

RATE_HZ = 10
MUDLINE = list(IEA_15MW.node_z_m).index(-30)
HUB_ABOVE_MUDLINE_M = 144 + 4.58 + 30


def sensor(kind, unit, z_m, axis, **more):
    return Sensor(channel=f"{kind}{axis}{z_m}", kind=kind, unit=unit, z_m=z_m, axis=axis, **more)


ACCELEROMETERS = tuple(sensor("acceleration", "m/s2", z, a) for z in (45, 90, 135) for a in "xy")
EXACT = (
    sensor("displacement", "m", 90, "x", noise_per_sqrt_hz=0),
    sensor("rotation", "rad", 90, "y", noise_per_sqrt_hz=0),
    sensor("acceleration", "m/s2", 90, "x", noise_per_sqrt_hz=0),
    sensor("strain", "strain", -30, "x", noise_per_sqrt_hz=0),
    sensor("displacement", "m", 90, "y", noise_per_sqrt_hz=0),
    sensor("displacement", "mm", 90.0, "x", noise_per_sqrt_hz=0.1, gain=2, offset=5),
)


def simulate(sensors=ACCELEROMETERS, seed=0, model=IEA_15MW, heading=None, **conditions):
    return simulate_record(
        model, sensors, Conditions(**conditions), seed, 600, RATE_HZ, wave_misalignment_deg=heading
    )


def rms_between(signals, low_hz, high_hz):
    spectra = [estimate_spectrum(signal, RATE_HZ) for signal in signals]
    inside = (spectra[0].frequencies_hz > low_hz) & (spectra[0].frequencies_hz < high_hz)
    return np.sqrt(np.mean([spectrum.density[inside] for spectrum in spectra]))


def test_the_seed_settles_the_record():
    assert np.array_equal(simulate().values, simulate().values)
    assert np.abs(simulate().values - simulate(seed=1).values).max() > 0.01


def test_the_readings_obey_kinematics_and_beam_theory():
    record = simulate(EXACT, wind_speed_m_s=14)
    deflection, tilt, acceleration, strain, _, logged = record.values
    fourth_order = np.convolve(deflection, [-1, 16, -30, 16, -1], "valid") * RATE_HZ**2 / 12
    assert np.std(fourth_order - (acceleration + 9.81 * tilt)[2:-2]) < 0.02 * acceleration.std()
    assert strain == pytest.approx(-record.moments.fa_nm[MUDLINE] * 5 / (200e9 * 21.4), rel=0.02)
    noise_m = 2 * (logged - 0.005) - deflection
    assert noise_m.mean() == pytest.approx(0, abs=3e-5)
    assert noise_m.std() == pytest.approx(2 * 1e-4 * np.sqrt(RATE_HZ / 2), rel=0.05)


def test_yaw_turns_the_motion_under_the_sensors_and_leaves_the_loads():
    north, east = simulate(EXACT), simulate(EXACT, yaw_deg=90)
    assert np.array_equal(north.moments.fa_nm, east.moments.fa_nm)
    assert east.moments.yaw_deg == 90
    # Facing east, the rotor is pushed west, and the sensors' y points east.
    assert east.values[4] == pytest.approx(-north.values[0], abs=1e-9)


def test_the_mean_moment_follows_the_thrust_curve():
    def mean_thrust_n(wind):
        moments = [simulate(seed=seed, wind_speed_m_s=wind).moments.fa_nm for seed in range(3)]
        return np.mean([each[MUDLINE] - each[-1] for each in moments]) / HUB_ABOVE_MUDLINE_M

    below, rated, above = (mean_thrust_n(wind) for wind in (6, 10.5, 20))
    assert below == pytest.approx(0.8 * 0.5 * 1.225 * np.pi * 119**2 * 6**2, rel=0.2)
    assert rated > 1.7 * max(below, above)


def test_the_rotor_shows_at_3p_only_when_it_turns():
    three_p_hz = 3 * rotor_speed_hz(0.8 * 148.58, 16)

    def prominence(state):
        top = [
            simulate(seed=seed, wind_speed_m_s=16, state=state).moments.fa_nm[-1] for seed in (0, 1)
        ]
        return rms_between(top, 0.95 * three_p_hz, 1.05 * three_p_hz) / rms_between(top, 0.27, 0.3)

    assert three_p_hz == pytest.approx(3 * 7.56 / 60, rel=0.02)
    assert prominence("production") > 2 > 1 > prominence("locked")


def test_a_turning_rotor_damps_the_first_mode_fore_aft():
    first_hz = natural_modes(assemble(IEA_15MW))[0].frequency_hz

    def resonance(state):
        record = simulate(wind_speed_m_s=6, hs_m=4, tp_s=6.5, state=state, heading=0)
        return rms_between([record.moments.fa_nm[MUDLINE]], 0.95 * first_hz, 1.05 * first_hz)

    assert resonance("idling") > 2 * resonance("production")


def test_waves_from_the_side_bend_the_pile_sideways():
    ahead, abeam = (simulate(state="locked", hs_m=4, heading=each).moments for each in (0, 90))
    assert ahead.fa_nm[MUDLINE].std() > 1.5 * ahead.ss_nm[MUDLINE].std()
    assert abeam.ss_nm[MUDLINE].std() > 1.5 * abeam.fa_nm[MUDLINE].std()


@pytest.mark.parametrize(("state", "sign"), [("startup", 1), ("shutdown", -1)])
def test_a_start_or_stop_changes_the_thrust_half_way(state, sign):
    moment_nm = simulate(wind_speed_m_s=11, state=state).moments.fa_nm[MUDLINE]
    assert sign * (moment_nm[-2000:].mean() - moment_nm[:2000].mean()) > 2e8


def test_a_tower_on_land_feels_no_waves():
    on_land = IEA_15MW.model_copy(update={"water": None, "rna": None})
    calm, storm = (simulate(model=on_land, hs_m=hs_m).values for hs_m in (0, 8))
    assert np.array_equal(calm, storm)
    assert calm.std() > 0.01


@pytest.mark.parametrize("state", STATES)
@pytest.mark.parametrize("wind", [0, 9, 32])
def test_records_pass_the_quality_checks(state, wind):
    record = simulate(seed=wind, wind_speed_m_s=wind, state=state, yaw_deg=70)
    expander = build_expander(IEA_15MW, ACCELEROMETERS, "interface-load", None)
    assert screen_record(expander, record.values, RATE_HZ, 70).flags == ()


def test_mudline_loads_are_near_openfast():
    for case in csv.DictReader(shared_file("validation/cases.csv").read_text().splitlines()):
        truth = pyarrow.parquet.read_table(shared_file(f"validation/{case['case']}.truth.parquet"))
        conditions = {name: case.get(name) for name in Conditions.model_fields}
        simulated = [simulate(seed=seed, **conditions).moments.fa_nm[MUDLINE] for seed in range(3)]
        reference, *ours = (
            equivalent_range(count_cycles(moment_nm), 5, 600)
            for moment_nm in (truth["my_-30"].to_numpy(), *simulated)
        )
        assert 0.6 < np.mean(ours) / reference < 1.5, case["case"]


@pytest.mark.parametrize(("duration_s", "rate_hz"), [(0, 20), (1e9, 20), (600, float("nan"))])
def test_lengths_past_the_limits_are_refused(duration_s, rate_hz):
    with pytest.raises(InvalidInputError, match="must be"):
        simulate_record(IEA_15MW, ACCELEROMETERS, Conditions(), 0, duration_s, rate_hz)
