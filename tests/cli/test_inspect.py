import json

import pytest
from typer.testing import CliRunner

from mudline.cli.main import build_app

TEXT = "Zeit;[b]Weg (mm);Notiz;tot\n01/02/2026 00:00:00,0;1,5;x;\n01/02/2026 00:00:00,5;2,5;y;\n"


@pytest.fixture
def inspect(tmp_path):
    (tmp_path / "record.csv").write_text(TEXT)
    return lambda *flags: CliRunner().invoke(
        build_app(), ["inspect", str(tmp_path / "record.csv"), *flags]
    )


def test_json_is_in_the_files_own_units(inspect):
    summary = json.loads(inspect("--json", "--date-order", "dmy", "--time-zone", "CET").stdout)
    assert (summary["sample_rate_hz"], summary["samples"]) == (2, 2)
    assert summary["start"] == "2026-01-31T23:00:00Z"
    channels = [
        [each[key] for key in ("name", "unit", "mean", "std")] for each in summary["channels"]
    ]
    assert channels == [["[b]Weg", "mm", 2, 0.5], ["tot", None, None, None]]


def test_the_table_shows_names_as_written(inspect):
    assert "[b]Weg" in inspect("--date-order", "dmy").stdout


def test_flags_are_checked(inspect):
    assert "date_order" in str(inspect().exception)
    assert "--time-zone: unknown time zone" in str(inspect("--time-zone", "Mars").exception)
