import json

import pytest
from typer.testing import CliRunner

from mudline.api.examples import TURBINE
from mudline.cli.main import build_app
from mudline.models.errors import InvalidInputError

SIMULATE = "simulate --turbine turbine.json --duration 300 --sample-rate 10"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sensors = [sensor | {"unit": "g", "x_heading_deg": 40} for sensor in TURBINE["sensors"]]
    turbine = TURBINE | {"sensors": sensors, "yaw_channel": "nacelle"}
    (tmp_path / "turbine.json").write_text(json.dumps(turbine))

    def invoke(line):
        result = CliRunner().invoke(build_app(), line.split(), catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout) if "--json" in line else result.stdout

    return invoke


@pytest.mark.parametrize("name", ["record.csv", "record.parquet", "record.json"])
def test_a_simulated_file_is_analysed_to_its_truth(run, name):
    assert "simulated" in run(f"{SIMULATE} {name} --yaw 215 --wind-speed 14 --truth truth.parquet")
    result = run(f"analyse {name} --turbine turbine.json --json")
    mudline = next(section for section in result["sections"] if section["z_m"] == -30)
    assert result["flags"] == []
    for way in ("fa", "ss"):
        truth = run(f"spectral truth.parquet --channel {way}_nm_-30 --json")["rainflow"]
        assert mudline[f"del_{way}_nm"] == pytest.approx(truth, rel=0.03)


@pytest.mark.parametrize("flags", ["", "--spacing equal-energy --randomness phases"])
def test_a_synthesised_sea_has_its_height_and_period(run, flags):
    run(f"synthesise sea.parquet --hs 2 --tp 5 --kept-share 0.99 {flags}")
    sea = run("spectral sea.parquet --channel elevation --json")
    assert 4 * sea["statistics"]["std"] == pytest.approx(2, rel=0.05)
    assert 1 / sea["spectrum"]["zero_crossing_rate_hz"] == pytest.approx(4.03, rel=0.02)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{SIMULATE} out.xlsx", "must end in"),
        (f"{SIMULATE} out.csv --truth truth.txt", "must end in"),
        (f"{SIMULATE} out.csv --truth out.csv", "of its own"),
        (f"{SIMULATE} out.csv --state flying", "state"),
        (f"{SIMULATE} out.csv --wind-speed -1", "wind_speed"),
        (f"{SIMULATE} out.csv --soil-factor 0", "soil-factor"),
        ("synthesise out.csv --hs 2 --tp 5 --duration 1e9", "at most"),
        ("synthesise out.csv --hs 2 --tp 5 --spacing odd", "spacing"),
    ],
)
def test_bad_input_names_its_cause_and_writes_nothing(run, tmp_path, line, cause):
    with pytest.raises(InvalidInputError, match=cause):
        run(line)
    assert not list(tmp_path.glob("out.*"))
