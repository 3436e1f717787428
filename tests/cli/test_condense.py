import csv
import json

import pytest
from typer.testing import CliRunner

from mudline.cli.main import build_app
from mudline.models.errors import InvalidInputError
from mudline.models.metocean import CondensationSettings, ProofSettings
from mudline.service.intake.hindcasts.hindcast_file import HindcastLayout
from tests.models.metocean.seas import windy_csv


@pytest.fixture
def condense(tmp_path):
    file = tmp_path / "site.csv"
    file.write_bytes(windy_csv())

    def run(flags=""):
        arguments = ["condense", str(file), *f"--wind wind_100m --hs hs --tp tp {flags}".split()]
        result = CliRunner().invoke(build_app(), arguments, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.stdout

    return run


def test_json_has_the_fixed_fields(condense):
    states = json.loads(condense("--json"))["omnidirectional"]
    assert sum(state["probability"] for state in states) == pytest.approx(1)
    at_9_m_s = next(state for state in states if state["wind_speed_m_s"] == 9)
    assert (at_9_m_s["hs_m"], at_9_m_s["tp_s"]) == pytest.approx((1.05, 5.9), rel=0.05)


def test_the_table_shows_the_proof_by_wind_speed(condense):
    flags = "--model iea-15mw --z-m -30 --z-m 0"
    proofs = json.loads(condense(f"{flags} --json"))["proof"]
    rows = {line.split()[0]: line.split() for line in condense(flags).splitlines() if line.strip()}
    assert rows["9"][4:] == [f"{proof['by_wind_speed'][4]['ratio']:.2f}" for proof in proofs]
    assert rows["all"][2:] == [f"{proof['ratio']:.2f}" for proof in proofs]


def test_sectors_and_swell_reach_the_csv_and_the_plots(condense, tmp_path):
    condense(
        "--wave-direction wave_dir --wave-convention to --sectors 4 --swell-hs hs_swell "
        f"--swell-tp tp_swell --model iea-15mw --csv {tmp_path}/s.csv --plot {tmp_path}/p.svg"
    )
    rows = list(csv.DictReader((tmp_path / "s.csv").read_text().splitlines()))
    westerly = [row for row in rows if (row["sea"], row["from_deg"]) == ("total", "270.0")]
    assert sum(float(row["probability"]) for row in westerly) == pytest.approx(0.51, abs=0.03)
    assert "Condensed over full DEL" in (tmp_path / "p.svg").read_text()
    assert "Swell, condensed" in (tmp_path / "p-swell.svg").read_text()


def test_every_setting_has_a_flag():
    from mudline.cli.commands.condense import condense

    schemas = (HindcastLayout, CondensationSettings, ProofSettings)
    fields = {name for schema in schemas for name in schema.model_fields}
    assert fields - set(condense.__annotations__) == {"heights_m"}


@pytest.mark.parametrize(
    ("flags", "message"),
    [("--sectors 0", "sectors"), ("--current-m-s 1", "need --model"), ("--plot p.gif", "png")],
)
def test_mistaken_flags_are_refused(condense, flags, message):
    with pytest.raises(InvalidInputError, match=message):
        condense(flags)
