"""Whatever befalls the sensors between records, the cycles that span records stay the true ones."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.campaign import install
from mudline.models.conditions import Conditions
from mudline.models.expansion import Sensor, build_expander, sensor_directions
from mudline.models.fatigue import FatigueSettings, Tally, build_plan, count_record, join_tallies
from mudline.models.quality import screen_record
from mudline.models.quality.expectation import expectation_of
from mudline.models.structure import IEA_15MW
from mudline.service.loads.pipeline import expand_signals
from tests.models.quality.records import LAYOUTS, found, record
from tests.support.shared_data import shared_file
from tests.support.tilting import tilted

PLAN = build_plan(FatigueSettings(points=8), IEA_15MW)
SENSORS = LAYOUTS["accelerometers"][0]
ZEROS = np.array([0.12, -0.2, 0.07, 0.15, -0.1, 0.04])
# Each record's steady thrust in N, and the bearing from which the wind blows.
WINDS = [(2e6, 0), (0, 0), (1.5e6, 60), (2e6, 200), (0.4e6, 200), (1.8e6, 270), (0, 0), (2e6, 20)]


@cache
def _readings(index):
    """A quiet sway about a steady load, so that the long cycles do nearly all the damage."""
    sway = 0.3 * record("accelerometers", state="idling", wind_speed_m_s=8)[1][:, :1200]
    thrust_n, yaw_deg = WINDS[index]
    per_n = expectation_of(IEA_15MW, SENSORS).static_readings[:, 0]
    return sway + (thrust_n * per_n * sensor_directions(SENSORS, yaw_deg)[:, 0])[:, None]


def tally_of(values, sensors=SENSORS, model=IEA_15MW, **weather):
    conditions = Conditions(**weather)
    screening = screen_record(build_expander(model, sensors), values, 20, 0.0, conditions)
    moments = screening.expander.expand(screening.values, 20, 0.0, conditions).moments
    return count_record(PLAN, moments, screening.readings)


def zeroed(index):
    return _readings(index) + ZEROS[:, None]


@cache
def healthy(index):
    return tally_of(zeroed(index))


@cache
def without(index, *rows):
    values = zeroed(index)
    values[list(rows)] = 0
    return tally_of(values)


@cache
def truth():
    """With true zeros, and counted without any knowledge of the channels."""
    expander = build_expander(IEA_15MW, SENSORS)
    moments = (expander.expand(_readings(index), 20).moments for index in range(len(WINDS)))
    return join_tallies(PLAN, [count_record(PLAN, each) for each in moments])


def history(changed):
    return [changed.get(index) or healthy(index) for index in range(len(WINDS))]


def assert_true_damage(tallies, zero_jumps=0):
    joined = join_tallies(PLAN, tallies)
    # The lowest nodes and the top one carry next to nothing.
    np.testing.assert_allclose(joined.damage.max(1)[2:-3], truth().damage.max(1)[2:-3], rtol=0.1)
    assert joined.zero_jumps == zero_jumps


def revised(row, **changes):
    return tuple(s.model_copy(update=changes) if at == row else s for at, s in enumerate(SENSORS))


def test_unknown_zeros_keep_the_long_cycles():
    assert (truth().damage.max(1) > 5 * truth().damage_short_term.max(1))[2:-3].all()
    assert_true_damage(history({}))


@pytest.mark.parametrize("records", [[3], [0], [7], [0, 1, 2], [2, 3, 4, 5]])
def test_a_dead_channel_is_no_cycle(records):
    assert_true_damage(history({index: without(index, 0) for index in records}))


def test_one_dead_channel_leaves_the_campaigns_damage_alone_at_every_height(tmp_path):
    shared_file("campaign/install.py")
    installation = install(tmp_path, 1)
    setup = installation.setup("three_levels")

    def counted(index, columns=None):
        signals = installation.signals(setup, index, columns)
        found = expand_signals(setup, signals, installation.conditions[index])
        tally = count_record(setup.plan, found.expansion.moments, found.screening.readings)
        return tally, found.screening.excluded

    tallies = [counted(index)[0] for index in range(24)]
    before = join_tallies(setup.plan, tallies).damage.max(1)
    tallies[7], excluded = counted(7, installation.columns(7) | {"accx_20": np.zeros(12000)})
    assert excluded == {"accx_20"}
    np.testing.assert_allclose(join_tallies(setup.plan, tallies).damage.max(1), before, rtol=0.1)


def test_channels_that_die_in_turn_share_enough():
    assert_true_damage(history({0: without(0, 0, 1), 1: without(1, 0), 3: without(3, 2)}))


@pytest.mark.parametrize("declared", [False, True])
def test_a_replaced_sensor_is_no_cycle(declared):
    sensors = revised(2, offset=0.3) if declared else SENSORS
    jump = np.c_[[0, 0, 0.3, 0, 0, 0]]
    later = {index: tally_of(zeroed(index) + jump, sensors) for index in range(4, 8)}
    assert_true_damage(history(later), zero_jumps=int(not declared))


def test_a_small_jump_that_was_seen_within_a_record_is_no_step_to_the_next():
    """Between records alone it would pass for a change of load."""
    jump = np.array([[0.02], [0], [0], [0], [0], [0]])
    knocked = zeroed(3)
    knocked[:, 600:] += jump
    later = {index: tally_of(zeroed(index) + jump) for index in range(4, len(WINDS))}
    assert_true_damage(history({3: tally_of(knocked)} | later))


def test_declaring_a_zero_that_was_always_there_is_no_cycle():
    sensors = revised(4, offset=ZEROS[4])
    assert_true_damage(history({index: tally_of(zeroed(index), sensors) for index in range(3, 8)}))


def test_a_calibration_does_not_multiply_the_zeros_into_a_cycle():
    sensors, model = revised(1, gain=1.002, x_heading_deg=180.5), IEA_15MW.with_soil_factor(1.05)
    later = {index: tally_of(zeroed(index), sensors, model) for index in range(5, 8)}
    assert_true_damage(history(later))


def test_a_declared_drift_is_taken_out_also_while_a_channel_is_dead():
    sensors, tallies = revised(2, offset_per_kelvin=0.003), []
    for index in range(len(WINDS)):
        values, temperature_c = zeroed(index), 20.0 * (index % 2)
        values[2] += 0.003 * (temperature_c - 10)
        values[0] *= index not in (3, 4)
        tallies.append(tally_of(values, sensors, temperature_c=temperature_c))
    assert_true_damage(tallies)


def test_a_levelled_instrument_keeps_the_long_cycles():
    upright = Sensor(channel="up", kind="acceleration", z_m=135, axis="z", unit="m/s2")
    tallies = []
    for index in range(len(WINDS)):
        *others, x, y = _readings(index)
        tallies.append(tally_of(np.vstack([others, tilted(x, y, 30, -20)]), (*SENSORS, upright)))
    assert_true_damage(tallies)


def test_any_grouping_gives_the_same_total_also_through_bytes():
    knocked = tally_of(zeroed(7) + np.c_[[0, 0, 0, 0.4, 0, 0]])
    parts = history({0: without(0, 0, 1), 1: without(1, 0), 3: without(3, 2), 7: knocked})
    flat = join_tallies(PLAN, parts)
    for edges in ([0, 1, 8], [0, 2, 3, 8], [0, 3, 5, 7, 8], [0, 4, 4, 8], range(9)):
        days = [join_tallies(PLAN, parts[slice(*span)]) for span in pairwise(edges)]
        days = [Tally.from_bytes(each.to_bytes()) for each in days]
        nested = join_tallies(PLAN, [days[0], join_tallies(PLAN, days[1:])])
        np.testing.assert_allclose(nested.damage, flat.damage, rtol=1e-9)
        np.testing.assert_array_equal(nested.histogram, flat.histogram)
        assert nested.zero_jumps == flat.zero_jumps == 1


def test_a_jump_that_is_lost_in_the_channels_own_roughness_is_found():
    expander, values = record("accelerometers")
    values += 0.03 * np.sin(2 * np.pi * 6.1 * np.arange(6000) / 20)
    assert not screen_record(expander, values, 20).flags
    values[4, 2500:] += 0.05
    screening = screen_record(expander, values, 20)
    assert "accx_135" in screening.excluded
    assert {kind for _, kind, _ in found(screening)} == {"jump"}


def test_a_stop_seen_by_imperfect_sensors_is_no_jump():
    expander, values = record("accelerometers", state="shutdown", wind_speed_m_s=11)
    for row, error_rad in ((0, -0.14), (2, 0.1), (4, 0.03)):
        cos, sin = np.cos(error_rad), np.sin(error_rad)
        values[row : row + 2] = [[cos, -sin], [sin, cos]] @ values[row : row + 2]
    values *= np.c_[[1.03, 1, 0.97, 1, 1.03, 1]]
    assert not screen_record(expander, values + ZEROS[:, None], 20).flags


def test_zeros_make_no_cycle_along_the_axes_of_a_turning_nacelle():
    expander, values = record("accelerometers")
    yaw_deg = np.clip(np.linspace(-30, 30, values.shape[1]), -4, 4)
    true, zeroed = (
        count_record(PLAN, expander.expand(each, 20, yaw_deg).moments, readings)
        for each, readings in (
            (values, None),
            (values + ZEROS[:, None], screen_record(expander, values, 20).readings),
        )
    )
    np.testing.assert_allclose(zeroed.damage, true.damage, rtol=1e-3, atol=1e-20)
    np.testing.assert_allclose(zeroed.del_fa_nm[2:], true.del_fa_nm[2:], rtol=0.1)
    np.testing.assert_allclose(zeroed.del_ss_nm[2:-1], true.del_ss_nm[2:-1], rtol=0.1)
