import json

import yaml
from typer.testing import CliRunner

from mudline.api.examples import TURBINE
from mudline.cli.main import build_app
from tests.support.records import as_csv, record_columns, record_file
from tests.support.running import run_command


def test_it_gives_the_services_result_and_goes_on_past_a_bad_file(tmp_path, embedded):
    files = {
        "a.parquet": record_file(),
        "bad.csv": b"time,x\n0,1\n",
        "a.csv": as_csv(record_columns()),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    (tmp_path / "turbine.yaml").write_text(yaml.safe_dump(TURBINE))
    paths = [tmp_path / name for name in files]
    run = run_command("analyse", *paths, "--turbine", tmp_path / "turbine.yaml", "--json")
    parquet, bad, csv = map(json.loads, run.stdout.splitlines())
    embedded.define()
    address = embedded.send(0)
    embedded.work()
    assert parquet["sections"] == csv["sections"] == embedded.get(address)["sections"]
    assert (run.returncode, bad["status"]) == (1, "failed")
    assert "bad.csv: the file has no channel 'ax_45'" in run.stderr


def test_the_table_says_when_the_yaw_is_assumed(tmp_path):
    (tmp_path / "a.parquet").write_bytes(record_file())
    (tmp_path / "turbine.json").write_text(json.dumps(TURBINE))
    command = ["analyse", str(tmp_path / "a.parquet"), "--turbine", str(tmp_path / "turbine.json")]
    assert "give --yaw" in CliRunner().invoke(build_app(), command).stdout
    stated = CliRunner().invoke(build_app(), [*command, "--yaw", "0"]).stdout
    assert "DEL FA" in stated
    assert "give --yaw" not in stated


def test_a_model_that_is_not_built_in_must_be_given(tmp_path):
    (tmp_path / "turbine.json").write_text(json.dumps(TURBINE | {"model": "mine"}))
    run = run_command("analyse", "absent.csv", "--turbine", tmp_path / "turbine.json")
    assert (run.returncode, run.stdout) == (1, "")
    assert "--model" in run.stderr


def test_welds_come_from_a_table(tmp_path):
    (tmp_path / "a.parquet").write_bytes(record_file(0, 120))
    (tmp_path / "turbine.json").write_text(json.dumps(TURBINE))
    (tmp_path / "welds.csv").write_text("name,z,scf\nplain,20,\nsharp,20,1.1\n")
    files = [str(tmp_path / name) for name in ("a.parquet", "turbine.json", "welds.csv")]
    command = ["analyse", files[0], "--turbine", files[1], "--welds", files[2], "--json"]
    plain, sharp = json.loads(CliRunner().invoke(build_app(), command).stdout)["welds"]
    assert 1.1**3 <= sharp["damage"] / plain["damage"] <= 1.1**5 + 1e-6
