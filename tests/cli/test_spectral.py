import json

import numpy as np
import pytest
from typer.testing import CliRunner

from mudline.cli.main import build_app
from mudline.models.errors import InvalidInputError
from mudline.models.spectral import METHODS, synthesise
from tests.models.spectral.spectra import NARROW, sea
from tests.support.records import as_csv

COLUMNS = {
    "time": np.arange(3000) / 5,
    "waves (MPa)": 30 * synthesise(sea(), 600, 5, 0),
    "wind (MPa)": 50 + 4 * synthesise(NARROW, 600, 5, 1),
    "tone (kNm)": 3 * np.sin(2 * np.pi * np.arange(3000) / 20),
    "still (MPa)": np.ones(3000),
    "holed": np.where(np.arange(3000) == 50, np.nan, np.arange(3000)),
}


@pytest.fixture
def spectral(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "loads.csv").write_bytes(as_csv(COLUMNS))

    def run(flags):
        arguments = f"spectral loads.csv {flags}".split()
        result = CliRunner().invoke(build_app(), arguments, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout) if "--json" in flags else result.stdout

    return run


def test_a_tone_gives_its_closed_forms(spectral):
    check = spectral("--channel tone --exponent 4 --json")
    assert tuple(check["methods"]) == METHODS
    assert check["unit"] == "kNm"
    assert check["rainflow"] == pytest.approx(6 * 0.25**0.25, rel=2e-3)
    assert check["methods"]["narrow-band"] == pytest.approx(6 * (2 * 0.25) ** 0.25, rel=2e-3)


def test_a_curve_may_be_a_name_or_a_file(spectral, tmp_path):
    (tmp_path / "curve.yaml").write_text("m1: 5\nlog_a1: 15\n")
    check = spectral("--channel waves --curve curve.yaml --json")
    assert check["damage"]["rainflow"] == pytest.approx(600 * check["rainflow"] ** 5 / 1e15)
    named = spectral("--channel waves --curve dnv-2016/air/D --json")["damage"]
    assert named["methods"]["dirlik"] == pytest.approx(named["rainflow"], rel=0.15)


def test_added_channels_are_combined_by_turkstra(spectral):
    waves = spectral("--channel waves --json")["extremes"]
    both = spectral("--channel waves --add wind --add still --json")
    assert both["turkstra"]["maximum"] == pytest.approx(waves["maximum"]["mean"] + 51)
    assert both["turkstra"]["minimum"] == pytest.approx(waves["minimum"]["mean"] + 51)
    assert both["extremes"]["maximum"]["mean"] > both["turkstra"]["maximum"]


def test_the_table_and_the_plot_show_every_method(spectral, tmp_path):
    table = spectral("--channel waves --add wind --curve dnv-2016/air/D --plot check.svg")
    figure = (tmp_path / "check.svg").read_text()
    assert all(method in table and method in figure for method in METHODS)
    assert "Turkstra" in table


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--channel absent", "no channel 'absent'"),
        ("--channel still", "constant"),
        ("--channel holed", "lacks 1 of 3000 values, the first 10 s"),
        ("--channel waves --exponent 0", "exponent"),
        ("--channel waves --exponent nan", "exponent"),
        ("--channel waves --duration 0.1", "peak period"),
        ("--channel waves --add tone", "cannot add"),
        ("--channel tone --curve dnv-2016/air/D", "take MPa"),
        ("--channel tone --mpa-per-unit 2", "needs --curve"),
        ("--channel waves --curve nonsense", "unknown S-N curve"),
        ("--channel waves --plot check.gif", "must end in"),
    ],
)
def test_bad_input_names_its_cause(spectral, flags, cause):
    with pytest.raises(InvalidInputError, match=cause):
        spectral(flags)
