import pytest

from benchmarks.accuracy_records import validation_records
from benchmarks.quality_faults import FAULTS
from benchmarks.reference import reference_setups
from mudline.models.quality import screen_record
from tests.models.quality.records import del_change
from tests.support.shared_data import shared_file


@pytest.fixture(scope="module", params=["multiband", "interface-load, accelerometers"])
def expander(request):
    shared_file("validation/model.json")
    return reference_setups()[request.param].expander


def test_no_clean_validation_record_is_flagged(expander):
    for record in validation_records():
        assert screen_record(expander, record.values(expander.sensors), 20).flags == ()


@pytest.mark.parametrize(
    "fault",
    ["Spike, 1 standard deviation", "Dead", "Swapped axes", "Times 9.81", "Divided by 9.81"],
)
def test_a_fault_is_flagged_or_harmless(expander, fault):
    """A sample of the cases that `python -m benchmarks.quality` runs in full."""
    channels = len(expander.sensors)
    for number, record in enumerate(validation_records()):
        clean = record.values(expander.sensors)
        for rows in ([5 * number % channels], list(range(channels))):
            values = clean.copy()
            FAULTS[fault](values, rows, 1000 * number + 500)
            screening = screen_record(expander, values, 20)
            assert screening.flags or del_change(screening, expander, clean) < 0.05
