"""Bad data is never counted as damage."""

import numpy as np
import pytest

from benchmarks.accuracy_records import sensors_at
from benchmarks.quality import outcome_of
from benchmarks.quality_faults import FAULTS
from mudline.models.errors import InvalidInputError
from mudline.models.expansion import Sensor
from mudline.models.quality import screen_record
from tests.models.quality.records import LAYOUTS, del_change, found, record


@pytest.mark.parametrize(
    ("fault", "kind", "accelerometers", "displacements"),
    [
        ("Spike, 20 standard deviations", "spike", "repaired", "repaired"),
        ("Spike, 10 samples long", "spike", "repaired", "repaired"),
        ("Jump of the zero", "jump", "excluded", "repaired"),
        ("Gap of 2 s", "dropout", "repaired", "repaired"),
        ("Zeros for 1 s", "flat_line", "repaired", "repaired"),
        ("Frozen for 60 s", "flat_line", "excluded", "excluded"),
        ("Dead", "flat_line", "excluded", "excluded"),
        ("Dead but for noise", "disagreement", "excluded", "excluded"),
        ("Clipped, 1 % of samples", "clipping", "repaired", "repaired"),
    ],
)
def test_a_faulty_channel_is_named_and_does_no_harm(fault, kind, accelerometers, displacements):
    for layout, action in zip(LAYOUTS, (accelerometers, displacements), strict=True):
        expander, clean = record(layout)
        values = clean.copy()
        FAULTS[fault](values, [2], 2500)
        posted = values.copy()
        screening = screen_record(expander, values, 20)
        assert found(screening) == {(expander.sensors[2].channel, kind, action)}
        assert del_change(screening, expander, clean) < (0.01 if action == "repaired" else 0.05)
        np.testing.assert_array_equal(values, posted)


@pytest.mark.parametrize("factor", [9.80665, 1 / 9.80665, 1000, -1])
def test_a_confused_unit_or_sign_is_undone(factor):
    expander, clean = record("accelerometers")
    screening = screen_record(expander, clean * np.c_[[1, 1, 1, factor, 1, 1]], 20)
    assert found(screening) == {("accy_90", "wrong_scale", "repaired")}
    np.testing.assert_allclose(screening.values, clean)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_swapped_axes_are_swapped_back(layout):
    expander, clean = record(layout)
    values = clean.copy()
    FAULTS["Swapped axes"](values, [0], 0)
    screening = screen_record(expander, values, 20)
    assert [flag.kind for flag in screening.flags] == ["swapped_axes"] * 2
    np.testing.assert_allclose(screening.values, clean)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("fault", ["Times 9.81", "Dead", "Frozen for 60 s"])
def test_a_fault_in_every_channel_rejects_the_record(layout, fault):
    expander, values = record(layout)
    FAULTS[fault](values, list(range(len(values))), 2500)
    screening = screen_record(expander, values, 20)
    assert screening.rejection and outcome_of(screening) == "rejected"
    assert np.isfinite(screening.values).all()


def test_two_levels_that_contradict_each_other_are_rejected():
    expander, values = record(sensors_at(["acc"], (90, 135)))
    values[0] *= 9.81
    assert (
        "either accx_90 reads 9.807 times too large"
        in screen_record(expander, values, 20).rejection
    )


def test_a_dead_channel_that_cannot_be_spared_rejects_the_record():
    expander, values = record(sensors_at(["acc"], (135,)))
    values[1] = 0
    rejection = screen_record(expander, values, 20).rejection
    assert "accy_135: does not change" in rejection and "do not suffice" in rejection


@pytest.mark.parametrize("layout", LAYOUTS)
def test_hum_in_one_channel_excludes_it(layout):
    expander, values = record(layout)
    values[0] += 2 * values[0].std() * np.sin(2 * np.pi * 7.3 * np.arange(6000) / 20)
    assert screen_record(expander, values, 20).excluded == {expander.sensors[0].channel}


@pytest.mark.parametrize(
    ("fault", "action"), [("Dead", "excluded"), ("Times 9.81", "kept"), ("Gap of 2 s", "repaired")]
)
def test_a_reference_gauge_is_checked_but_changes_nothing(fault, action):
    gauge = Sensor(channel="g", kind="strain", z_m=15, axis="x", unit="microstrain", reference=True)
    expander, clean = record((*LAYOUTS["accelerometers"][0], gauge))
    assert not screen_record(expander, clean, 20).flags
    values = clean.copy()
    FAULTS[fault](values, [6], 2500)
    screening = screen_record(expander, values, 20)
    assert [(flag.channel, flag.action) for flag in screening.flags] == [("g", action)]
    assert screening.rejection is None
    np.testing.assert_array_equal(screening.values[:6], clean[:6])


def test_a_gap_in_every_channel_is_bridged_along_the_oscillation():
    expander, _ = record("accelerometers")
    phase = 2 * np.pi * 0.16 * np.arange(6000) / 20
    clean = np.kron([[0.03], [0.07], [0.11]], [np.sin(phase), np.cos(phase)])
    values = clean.copy()
    values[:, 3000:3080] = values[:, :3] = np.nan
    np.testing.assert_allclose(screen_record(expander, values, 20).values, clean, atol=0.02 * 0.11)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(40))
def test_any_garbage_beside_a_gap_gives_finite_values_and_a_flag(seed):
    random = np.random.default_rng(seed)
    expander, values = record("accelerometers")
    values = values[:, : random.choice([20, 70, 400, 2000])]
    for _ in range(random.integers(1, 6)):
        rows = random.choice(6, random.choice([1, 6]), replace=False)
        start, length = random.integers(values.shape[1]), random.choice([1, 2, 30, 2000])
        values[rows, start : start + length] = random.choice([np.nan, np.inf, 0, -9999, 1e300, 3])
    values[0, random.integers(values.shape[1])] = np.nan
    screening = screen_record(expander, values, 20 if values.shape[1] > 100 else 1)
    assert screening.flags and np.isfinite(screening.values).all()


def test_zeros_just_outside_the_signal_are_a_dropout_and_not_clipping():
    expander, values = record("displacements")
    values[4] += 0.1 * values[4].std() - values[4].min()
    clean = values.copy()
    values[4, 2500:2520] = 0
    screening = screen_record(expander, values, 20)
    assert found(screening) == {("ux_135", "flat_line", "repaired")}
    assert del_change(screening, expander, clean) < 0.01


def test_noise_beyond_the_declared_is_flagged():
    expander, values = record("accelerometers")
    values += 0.02 * np.random.default_rng(0).standard_normal(values.shape)
    assert {flag.kind for flag in screen_record(expander, values, 20).flags} == {
        "implausible_level"
    }


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_logger_that_starts_late_does_not_pass_unnoticed(layout):
    expander, values = record(layout)
    values[:, :1000] = 0
    assert "flat_line" in {flag.kind for flag in screen_record(expander, values, 20).flags}


def test_a_record_of_the_wrong_shape_is_refused():
    expander, values = record("accelerometers")
    with pytest.raises(InvalidInputError, match="6 channels"):
        screen_record(expander, values[:5], 20)


@pytest.mark.parametrize("yaw_deg", [45, 110])
def test_the_mean_bending_exposes_a_yaw_that_is_a_quarter_turn_off(yaw_deg):
    expander, values = record("displacements", yaw_deg=yaw_deg)
    assert not screen_record(expander, values, 20, yaw_deg).flags
    wrong = screen_record(expander, values, 20, yaw_deg + 90)
    assert found(wrong) == {(None, "swapped_axes", "kept")}


@pytest.mark.parametrize("steps", [8, 60, 2000])
@pytest.mark.parametrize("hops_back", [False, True])
def test_a_zero_that_keeps_stepping_is_excluded_and_not_half_repaired(steps, hops_back):
    """A fibre gauge's interrogator hops between two peaks. Only the largest hops stand out."""
    expander, clean = record("displacements")
    random = np.random.default_rng(steps)
    hops = np.zeros(6000)
    hops[random.choice(6000, steps, replace=False)] = random.standard_t(2, steps)
    levels = np.cumsum(hops)
    if hops_back:
        levels = hops[np.maximum.accumulate(np.arange(6000) * (hops != 0))]
    values = clean.copy()
    values[2] += 0.1 * values[2].std() * levels
    screening = screen_record(expander, values, 20)
    assert screening.excluded == {expander.sensors[2].channel}
    assert del_change(screening, expander, clean) < 0.05


@pytest.mark.parametrize("sway_deg", range(0, 180, 30))
def test_headings_a_few_degrees_off_are_no_fault_where_the_tower_sways_along_a_line(sway_deg):
    expander, values = record("accelerometers", state="idling", wind_speed_m_s=8)
    for row, error_deg in ((0, -8), (2, 8), (4, 3)):
        cos, sin = (
            np.cos(np.radians(sway_deg + error_deg)),
            np.sin(np.radians(sway_deg + error_deg)),
        )
        along, across = values[row] - values[row].mean(), 0.1 * values[row + 1]
        values[row : row + 2] = cos * along - sin * across, sin * along + cos * across
    assert not screen_record(expander, values, 20).flags


def test_a_swap_that_could_be_another_levels_reversed_sign_is_not_guessed_at():
    """Both mirror a sway along one line, and the gauges alone tell little of either level."""
    ring = [
        Sensor(channel=f"g{at}", kind="strain", z_m=15, azimuth_deg=at, unit="microstrain")
        for at in (0, 90, 180, 270)
    ]
    lower, upper = sensors_at(["acc"], (90,)), sensors_at(["acc"], (135,))
    upper = [each.model_copy(update={"x_heading_deg": 225}) for each in upper]
    expander, clean = record((*ring, *lower, *upper))
    for rows in ([4, 5], [6, 7]):
        values = clean.copy()
        values[rows] = values[rows[::-1]]
        screening = screen_record(expander, values, 20)
        assert screening.flags
        assert screening.rejection or del_change(screening, expander, clean) < 0.05
