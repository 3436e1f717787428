import pytest

from tests.support.running import ROOT
from tests.support.shared_data import shared_file

EXAMPLE = ROOT / "examples" / "nacelle-record"


def test_a_real_tilted_nacelle_sensor_is_levelled_and_counted(embedded):
    content = shared_file("files/nacelle_tilted_1h.parquet").read_bytes()
    for path, name in (("/models/assumed-9mw", "model"), ("/turbines/A01", "turbine")):
        response = embedded.client.put(path, content=(EXAMPLE / f"{name}.yaml").read_bytes())
        assert response.status_code == 201, response.text
    address = embedded.post(content, None).headers["Location"]
    embedded.work()
    result = embedded.get(address)
    assert result["status"] == "done"
    assert {(flag["kind"], flag["action"]) for flag in result["flags"]} == {("tilt", "repaired")}
    assert result["foundation"]["first_frequency_hz"] == pytest.approx(0.227, abs=0.003)
    # Its 0.65 g of tilt, were it taken for bending, would be a mean moment of several GN·m.
    (foot,) = embedded.get(f"{address}/moments", z_m=17)["sections"]
    assert max(map(abs, foot["fa_nm"])) < 1e8
    # By hand: 11 mg RMS on 500 t, 91 m above the tower's foot, and three times that in range.
    (section,) = (each for each in result["sections"] if each["z_m"] == 17)
    assert section["del_fa_nm"] == pytest.approx(3 * 0.011 * 9.81 * 5e5 * 91, rel=0.5)
