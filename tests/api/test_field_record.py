import pytest

from benchmarks.field_record import EXAMPLE, compare_level, load_record
from mudline.service.formats import parse_document
from tests.support.shared_data import shared_file

FILE = "files/owt_BB-C01_20200409_220000.tdms"


@pytest.mark.parametrize("undeclared", [(), ("noise_per_sqrt_hz", "high_pass_hz")])
def test_the_real_record_raises_no_alarm(embedded, undeclared):
    content = shared_file(FILE).read_bytes()
    model, turbine = (
        parse_document((EXAMPLE / f"{n}.yaml").read_bytes()) for n in ("model", "turbine")
    )
    turbine["sensors"] = [
        {field: value for field, value in sensor.items() if field not in undeclared}
        for sensor in turbine["sensors"]
    ]
    embedded.put("/models/assumed-3mw", model)
    embedded.put("/turbines/A01", turbine)
    address = embedded.post(content, None).headers["Location"]
    embedded.work()
    result = embedded.get(address)
    assert (result["status"], result["flags"], result["degraded"]) == ("done", [], False)
    assert 0.35 < result["foundation"]["first_frequency_hz"] < 0.39


def test_the_top_level_follows_from_the_others_in_the_first_mode():
    shared_file(FILE)
    ratio, correlation = compare_level(*load_record(), z_m=67)[0]
    assert ratio == pytest.approx(1, abs=0.25) and correlation > 0.9
