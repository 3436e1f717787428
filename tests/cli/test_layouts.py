import json

from typer.testing import CliRunner

from mudline.api.examples import MODEL
from mudline.cli.main import build_app

STUDY = """
layouts:
  - name: gauges
    levels: [{kind: strain, z_m: 10}]
  - name: both
    levels: [{kind: strain, z_m: 10}, {kind: acceleration, z_m: 60}, {kind: acceleration, z_m: 95}]
"""


def run(tmp_path, *arguments, study=STUDY):
    (tmp_path / "study.yaml").write_text(study)
    return CliRunner().invoke(build_app(), ["layouts", str(tmp_path / "study.yaml"), *arguments])


def test_the_table_ranks_the_layouts_from_the_top_down(tmp_path):
    lines = run(tmp_path).output.splitlines()
    assert lines[0].startswith("1. both: 6 sensors")
    assert lines[5].split()[0] == "144.0"
    assert lines[5].endswith("*")


def test_json_for_a_model_file(tmp_path):
    (tmp_path / "model.json").write_text(json.dumps(MODEL))
    result = run(tmp_path, "--model", str(tmp_path / "model.json"), "--json")
    best = json.loads(result.output)["layouts"][0]
    assert [section["z_m"] for section in best["sections"]] == [-60, -45, -30, 0, 50, 100]


def test_a_fault_names_the_file_and_the_field(tmp_path):
    result = run(tmp_path, study=STUDY.replace("strain", "laser"))
    assert "study.yaml: layouts[0].levels[0].kind" in str(result.exception)
