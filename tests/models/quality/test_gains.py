import pytest

from benchmarks.accuracy_records import RATE_HZ
from mudline.models.expansion import build_expander
from mudline.models.quality import screen_record
from tests.models.quality.records import record


@pytest.mark.parametrize("gain", [0.85, 1.15, 1.3])
@pytest.mark.parametrize("row", [0, 2])
def test_a_modest_gain_error_is_flagged_and_no_sound_channel_is_dropped(row, gain):
    expander, values = record("accelerometers")
    values[row] *= gain
    screening = screen_record(expander, values, RATE_HZ)
    channel = expander.sensors[row].channel
    (flag,) = screening.flags
    assert flag.kind == "disagreement"
    assert flag.channel == channel or channel in flag.detail
    assert screening.excluded <= {channel} and screening.rejection is None


@pytest.mark.parametrize("soil_factor", [0.3, 3])
def test_other_soil_is_not_taken_for_a_gain_error(soil_factor):
    expander, values = record("accelerometers")
    mistaken = build_expander(expander.model.with_soil_factor(soil_factor), expander.sensors)
    assert screen_record(mistaken, values, RATE_HZ).flags == ()
