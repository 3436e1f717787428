"""Too little motion for the known conditions."""

import numpy as np
import pytest
from scipy.signal import butter, lfilter

from benchmarks.accuracy_records import sensors_at
from mudline.models.conditions import Conditions
from mudline.models.quality import screen_record
from tests.models.quality.records import LAYOUTS, found, record

WORKING = Conditions(state="production", wind_speed_m_s=15)
HISS = np.random.default_rng(0).standard_normal((6, 6000))
CUT_CABLES = {
    "faint": 1e-3 * HISS,
    "loud, about a zero": 0.2 * HISS + 0.3,
    "with hum": 0.01 * HISS + 0.1 * np.sin(2 * np.pi * 7.3 * np.arange(6000) / 20),
    "wandering": lfilter([2e-3], [1, -0.99], HISS),
    "flickering": 1e-3 * np.round(0.5 * HISS),
}


@pytest.mark.parametrize("noise", CUT_CABLES)
def test_noise_in_every_channel_is_a_calm_only_if_it_may_be(noise):
    expander = record("accelerometers")[0]
    working = screen_record(expander, CUT_CABLES[noise], 20, 0.0, WORKING)
    assert "sensors are cut off" in working.rejection
    unknown = screen_record(expander, CUT_CABLES[noise], 20)
    assert unknown.rejection is None and unknown.caveats and unknown.judged_by_conditions


@pytest.mark.parametrize(
    ("weather", "rejected"),
    [
        ({"wind_speed_m_s": 15}, True),
        ({"state": "production"}, True),
        ({"state": "locked", "hs_m": 2}, True),
        ({"rotor_speed_rpm": 7}, True),
        ({"state": "idling", "wind_speed_m_s": 1.5, "hs_m": 0.2}, False),
    ],
)
def test_any_known_cause_of_motion_rules_out_a_calm(weather, rejected):
    expander = record("accelerometers")[0]
    screening = screen_record(expander, CUT_CABLES["faint"], 20, 0.0, Conditions(**weather))
    assert bool(screening.rejection) == rejected


def test_one_cut_cable_is_found_with_no_other_level_to_compare_with():
    expander, values = record(sensors_at(["acc"], (135,)))
    values[1] = 1e-3 * HISS[0]
    assert (
        "accy_135: shows nothing but noise"
        in screen_record(expander, values, 20, 0, WORKING).rejection
    )


@pytest.mark.parametrize("lost", ["gravity", "slow changes", "mean"])
def test_a_producing_turbine_must_show_its_tilt(lost):
    sensors = LAYOUTS["accelerometers"][0]
    expander, values = record("accelerometers")
    assert not screen_record(expander, values, 20, 0.0, WORKING).flags
    values -= values.mean(axis=1, keepdims=True)
    if lost == "slow changes":
        values = lfilter(*butter(2, 0.05, "high", fs=20), values)
    if lost == "gravity":
        declared, values = record(
            tuple(s.model_copy(update={"includes_gravity": False}) for s in sensors)
        )
        assert not screen_record(declared, values, 20, 0.0, WORKING).flags
        values += 0.1
    screening = screen_record(expander, values, 20, 0.0, WORKING)
    assert found(screening) == {(each.channel, "no_tilt", "kept") for each in sensors}
    assert "includes_gravity" in screening.caveats[0] and "high_pass_hz" in screening.caveats[0]
    assert not screen_record(expander, values, 20, 0.0, Conditions(state="idling")).flags
