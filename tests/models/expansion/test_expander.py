import numpy as np
import pytest

from benchmarks.accuracy_records import dels, sensors_at
from benchmarks.accuracy_sensors import gauges_at
from mudline.models.conditions import Conditions
from mudline.models.errors import InvalidInputError
from mudline.models.expansion import Sensor, build_expander, expected_intervals
from mudline.models.expansion.expander import Expander
from mudline.models.structure import IEA_15MW
from tests.models.expansion.records import (
    ACCELEROMETERS,
    DISPLACEMENTS_AND_ROTATIONS,
    ESTIMATORS,
    RATE_HZ,
    assert_same,
    both,
    changed,
    del_errors,
    simulated,
)

SINGLE_AXES = tuple(
    sensor.model_copy(update={"x_heading_deg": 35 * row, "z_m": 20 + 17 * row})
    for row, sensor in enumerate(sensors_at(["acc"], range(4)))
)
LAYOUTS = {
    "accelerometers": ACCELEROMETERS,
    "between nodes": changed(sensors_at(["u", "r"], (22, 71, 128)), x_heading_deg=25),
    "single axes": SINGLE_AXES,
    "mixed": sensors_at(["acc"], (90, 135), high_pass_hz=0.1) + gauges_at([17]),
}


def expand(sensors, estimator="interface-load", **options):
    return build_expander(IEA_15MW, sensors, estimator).expand(
        simulated(sensors).values, RATE_HZ, **options
    )


@pytest.mark.parametrize(
    ("layout", "estimator", "tolerance"),
    [
        ("accelerometers", "interface-load", 0.02),
        ("accelerometers", "multiband", 0.08),
        ("between nodes", "interface-load", 0.01),
        ("between nodes", "multiband", 0.05),
        ("single axes", "interface-load", 0.02),
        ("mixed", "interface-load", 0.15),
    ],
)
def test_simulated_moments_are_recovered_at_any_yaw(layout, estimator, tolerance):
    record = simulated(LAYOUTS[layout], yaw_deg=130)
    expander = build_expander(IEA_15MW, LAYOUTS[layout], estimator)
    assert del_errors(expander.expand(record.values, RATE_HZ, 130.0), record).max() < tolerance


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("sensors", [ACCELEROMETERS, DISPLACEMENTS_AND_ROTATIONS])
def test_turning_the_data_and_the_yaw_changes_nothing_else(estimator, sensors):
    values, expander = simulated(sensors).values, build_expander(IEA_15MW, sensors, estimator)
    cos, sin = np.cos(np.radians(60)), np.sin(np.radians(60))
    clockwise = np.kron(np.eye(len(sensors) // 2), [[cos, sin], [-sin, cos]])
    turned = expander.expand(clockwise @ values, RATE_HZ, 60.0)
    assert_same(both(turned.moments), both(expander.expand(values, RATE_HZ).moments))


def test_turning_single_axis_sensors_with_the_yaw_changes_nothing():
    turned = tuple(
        each.model_copy(update={"x_heading_deg": each.x_heading_deg + 60}) for each in SINGLE_AXES
    )
    found = build_expander(IEA_15MW, turned).expand(simulated(SINGLE_AXES).values, RATE_HZ, 60.0)
    assert_same(both(found.moments), both(expand(SINGLE_AXES).moments))


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_a_yaw_channel_through_north_leaves_the_stress_on_the_steel(estimator):
    yaw_deg = np.linspace(-25, 25, simulated(ACCELEROMETERS).values.shape[1]) % 360
    swinging = expand(ACCELEROMETERS, estimator, yaw_deg=yaw_deg).moments
    angle = np.radians(70 - yaw_deg)
    on_steel = swinging.fa_nm * np.cos(angle) + swinging.ss_nm * np.sin(angle)
    fixed, angle = expand(ACCELEROMETERS, estimator).moments, np.radians(70)
    assert_same(on_steel, fixed.fa_nm * np.cos(angle) + fixed.ss_nm * np.sin(angle))


def test_gain_and_offset_are_undone():
    sensors = changed(
        ACCELEROMETERS,
        unit="mg",
        gain=-2.0,
        offset=40.0,
        noise_per_sqrt_hz=2.45e-4 / 2 / 9.80665e-3,
    )
    values = simulated(ACCELEROMETERS).values / -2 + 40 * 9.80665e-3
    found = build_expander(IEA_15MW, sensors).expand(values, RATE_HZ)
    assert_same(both(found.moments), both(expand(ACCELEROMETERS).moments))


def test_a_zero_error_shifts_every_record_alike():
    expander, values = build_expander(IEA_15MW, ACCELEROMETERS), simulated(ACCELEROMETERS).values
    zero_errors = np.linspace(-0.2, 0.3, 6)[:, None]
    shifts = [
        expander.expand(part + zero_errors, RATE_HZ).moments.fa_nm
        - expander.expand(part, RATE_HZ).moments.fa_nm
        for part in (values[:, :3000], 0.1 * values[:, 3000:])
    ]
    assert_same(shifts[0], shifts[1][:, :1])


def test_a_result_does_not_depend_on_what_came_before():
    values = simulated(ACCELEROMETERS).values
    used = build_expander(IEA_15MW, ACCELEROMETERS)
    used.expand(values[:, :999] * 3, 7.0, 211.0, Conditions(tp_s=12, water_level_m=2))
    fresh = Expander(IEA_15MW, ACCELEROMETERS, "interface-load", None, frozenset())
    assert np.array_equal(*(both(each.expand(values, RATE_HZ).moments) for each in (used, fresh)))


@pytest.mark.parametrize(
    ("sensors", "tolerance"), [(ACCELEROMETERS, 0.6), (DISPLACEMENTS_AND_ROTATIONS, 0.02)]
)
def test_the_ends_have_no_spikes(sensors, tolerance):
    expander, record = build_expander(IEA_15MW, sensors), simulated(sensors)
    mudline = list(IEA_15MW.node_z_m).index(-30)
    errors = []
    for start in range(0, 1000, 125):
        part = slice(start, start + 5000)
        found = both(expander.expand(record.values[:, part], RATE_HZ).moments)
        errors.append((found - both(record.moments)[..., part])[:, mudline, [0, -1]])
    assert np.sqrt(np.mean(np.square(errors))) < tolerance * record.moments.fa_nm[mudline].std()


def test_a_high_sample_rate_gives_the_same_loads():
    record = simulated(ACCELEROMETERS, duration_s=120, rate_hz=200.0)
    assert (
        del_errors(
            build_expander(IEA_15MW, ACCELEROMETERS).expand(record.values, 200.0), record
        ).max()
        < 0.03
    )


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize(("samples", "rate_hz"), [(2, 1.0), (20, 1.0), (21, 10_000.0), (601, 30.0)])
def test_any_short_record_gives_finite_moments(estimator, samples, rate_hz):
    expander = build_expander(IEA_15MW, ACCELEROMETERS, estimator)
    assert not both(expander.expand(np.zeros((6, samples)), rate_hz).moments).any()
    noisy = expander.expand(np.random.default_rng(1).normal(0, 0.1, (6, samples)), rate_hz)
    assert np.isfinite(both(noisy.moments)).all()


@pytest.mark.parametrize(
    ("sensors", "estimator"),
    [(ACCELEROMETERS, "interface-load"), (DISPLACEMENTS_AND_ROTATIONS, "multiband")],
)
def test_a_dead_sensor_is_ignored_while_the_rest_suffice(sensors, estimator):
    record = simulated(sensors, yaw_deg=130)
    values = record.values.copy()
    values[2] = np.nan
    degraded = build_expander(IEA_15MW, sensors, estimator).without(frozenset([sensors[2].channel]))
    assert degraded.sensors == sensors
    assert del_errors(degraded.expand(values, RATE_HZ, 130.0), record).max() < 0.06


def test_multiband_says_when_the_rest_do_not_suffice():
    with pytest.raises(InvalidInputError, match="cannot resolve"):
        build_expander(IEA_15MW, ACCELEROMETERS, "multiband").without(frozenset(["accx_90"]))


def test_a_reference_gauge_is_predicted_and_takes_no_part():
    gauge = Sensor(
        channel="check",
        kind="strain",
        z_m=19,
        azimuth_deg=100,
        unit="microstrain",
        surface="inner",
        reference=True,
    )
    sensors = (*ACCELEROMETERS, gauge)
    values = simulated(sensors, yaw_deg=130).values
    expansion = build_expander(IEA_15MW, sensors).expand(values, RATE_HZ, 130.0)
    predicted, measured = expansion.references["check"]
    assert np.std(predicted - measured) < 0.06 * np.std(measured)
    alone = build_expander(IEA_15MW, ACCELEROMETERS).expand(values[:-1], RATE_HZ, 130.0)
    assert_same(both(expansion.moments), both(alone.moments))


def test_the_wave_load_follows_the_peak_period():
    sensors = sensors_at(["acc"], [90])
    sea = simulated(sensors).weather.tp_s
    right, wrong = (
        both(expand(sensors, conditions=Conditions(tp_s=tp)).moments)[:, 9]
        for tp in (sea, 2.5 * sea)
    )
    true = both(simulated(sensors).moments)[:, 9]
    assert np.std(right - true) < 0.9 * np.std(wrong - true)


def test_intervals_widen_with_fewer_levels_and_mark_what_is_unseen():
    widths, observed = [], []
    for levels in ((45, 90, 135), (45, 135), (45,)):
        expansion = expand(sensors_at(["acc"], levels))
        found = dels(both(expansion.moments), RATE_HZ)
        interval = expansion.del_intervals(*found, 5)
        low_nm, high_nm = interval.bounds_nm
        assert np.all((low_nm <= found) & (found <= high_nm))
        widths.append((high_nm / low_nm)[0, [9, -1]])
        observed.append(interval.observed[[18, -1]].tolist())
    assert np.all(np.diff(widths, axis=0) > 0)
    assert (observed[0], observed[2]) == ([True, True], [True, False])
    assert expand(ACCELEROMETERS, "multiband").del_intervals(*found, 5) is None


def test_doubtful_gains_and_noise_widen_the_expected_intervals():
    def width(**fields):
        intervals = expected_intervals(IEA_15MW, changed(ACCELEROMETERS, **fields), 5, None)
        return intervals.bounds_nm[1, 0, 9]

    assert 1 < width() < min(width(gain_uncertainty=0.02), width(noise_per_sqrt_hz=3e-3)) - 0.005


def test_known_shortfalls_are_named():
    assert build_expander(IEA_15MW, ACCELEROMETERS).caveats(10) == []
    slow, unsteady = build_expander(IEA_15MW, changed(ACCELEROMETERS, high_pass_hz=0.1)).caveats(2)
    assert "use 8 Hz or more" in slow
    assert "no sensor reads a steady load" in unsteady


def test_the_operators_are_described_band_by_band():
    bands = build_expander(IEA_15MW, DISPLACEMENTS_AND_ROTATIONS, "multiband").describe().bands
    assert [band.sensors[0] for band in bands] == ["rx_45", "ux_45", "ux_45", "ux_45"]
    assert bands[3].basis[:3] == ["FA mode 1", "FA mode 2", "FA mode 3"]
    for band in bands + build_expander(IEA_15MW, ACCELEROMETERS).describe().bands:
        assert band.rank == np.linalg.matrix_rank(band.matrix, rtol=1e-13) == 6
        assert 1 < band.condition_number < 1e3
