import json

import pytest
import typer
from typer.testing import CliRunner

from mudline.cli.commands.reduce import register
from mudline.models.errors import InvalidInputError

BASE = """case,probability,mudline,tower
calm,0.5,1,1
rated,0.3,10,20
gale,0.15,40,10
storm,0.05,50,2
"""
NEW = "case,tower,mudline\nrated,30,20\ngale,20,50\n"
ESTIMATE = {"mudline": 12 * 13.5 / 9, "tower": 8.1 * 12 / 7.5}


@pytest.fixture
def reduce(tmp_path):
    app = typer.Typer()
    register(app)

    def run(base=BASE, new=NEW, *flags, encoding="utf-8"):
        (tmp_path / "base.csv").write_bytes(base.encode(encoding))
        arguments = [str(tmp_path / "base.csv"), "-k", "1", *map(str, flags or ["--json"])]
        if new:
            (tmp_path / "new.csv").write_text(new)
            arguments += ["--new", str(tmp_path / "new.csv")]
        printed = CliRunner().invoke(app, arguments, catch_exceptions=False).stdout
        return printed if flags else json.loads(printed)

    return run


def test_the_estimate_follows_the_ratio_of_partial_sums(reduce):
    answer = reduce()
    assert answer["cases"] == ["rated", "gale"]
    assert answer["estimate"] == pytest.approx(ESTIMATE)
    assert (answer["new_total"], answer["notes"]) == (None, [])


def test_the_sampled_cases_alone_give_the_sampled_estimate(reduce):
    rows = {f"c{n}": 1.0 + n for n in range(40)}
    base = "case,probability,a,b\n" + "".join(f"{n},0.025,{d},{41 - d}\n" for n, d in rows.items())
    cases = reduce(base, None)["sampled"]["cases"]
    new = "case,a,b\n" + "".join(f"{n},{2 * rows[n]},{41 - rows[n]}\n" for n in cases)
    answer = reduce(base, new)
    assert answer["sampled"]["estimate"] == pytest.approx({"a": 41, "b": 20.5})
    assert answer["sampled"]["standard_error"] == pytest.approx({"a": 0, "b": 0})
    assert answer["estimate"] is None
    assert "sampled" in answer["recommendation"]


def test_without_a_new_design_the_estimate_is_the_base_total(reduce):
    assert reduce(new=None)["estimate"] == pytest.approx({"mudline": 12, "tower": 8.1})


def test_a_table_from_a_german_spreadsheet_gives_the_same(reduce):
    saved = (
        "Lastfälle Entwurf A\r\n\r\nCase;Probability [%];mudline [-];tower\r\n"
        "calm;50;1,0;1\r\nrated;30;10;20\r\ngale;15;40;10\r\nstorm;5;5,0E+01;2\r\n;;;\r\n"
    )
    assert reduce(saved, encoding="utf-16")["estimate"] == pytest.approx(ESTIMATE)


def test_numbered_cases_and_locations_named_by_height(reduce):
    answer = reduce("case,probability,-30,15\n1,0.5,1e-9,4e-9\n2,0.25,8e-9,1e-9\n", None)
    assert answer["cases"] == ["1", "2"]
    assert answer["estimate"] == pytest.approx({"-30": 2.5e-9, "15": 2.25e-9}, 1e-12, 0)
    assert "add up to 0.75" in answer["notes"][0]


def test_a_column_of_remarks_is_left_out_with_a_note(reduce):
    lines = zip(BASE.splitlines(), ["Remarks", "checked", "", "run 2 again", ""], strict=True)
    answer = reduce("\n".join(map(",".join, lines)))
    assert answer["estimate"] == pytest.approx(ESTIMATE)
    assert answer["notes"] == ["The column 'Remarks' holds no numbers, and was left out."]


def test_an_uneven_change_gets_a_note(reduce):
    (note,) = reduce(new=NEW.replace("30,20", "30,60"))["notes"]
    assert "At 'mudline' the most severe cases changed unevenly (±79%) and hold 75%" in note


def test_a_complete_new_design_is_shown_and_drawn_beside_the_estimate(reduce, tmp_path):
    printed = reduce(BASE, BASE.replace("50,2", "70,2"), "--plot", tmp_path / "error.svg")
    assert "2 of 4 cases: rated, gale" in printed
    row = next(line.split() for line in printed.splitlines() if "mudline" in line)
    assert (row[1], *row[-3:]) == ("12", "75.0%", "12", "13")
    assert "Error at the worst location" in (tmp_path / "error.svg").read_text()


@pytest.mark.parametrize(
    ("base", "new", "message"),
    [
        (BASE.replace("probability", "p"), None, "no column 'probability'"),
        (BASE.replace("40", "-40"), None, "line 4, column 'mudline': -40 is negative"),
        (BASE.replace("40", "high"), None, "'high' is not a number"),
        (BASE.replace("40", ""), None, "no damage at 'mudline' for case 'gale'"),
        (BASE.replace("gale", "calm"), None, "'calm' appears 2 times"),
        (BASE.replace("tower", "Mudline"), None, "'mudline' appears 2 times"),
        (BASE.replace("gale", ""), None, "the case has no name"),
        (BASE + "Total,1,101,33\n", None, "summary row"),
        ("case,probability\na,1\n", None, "no damage column"),
        (BASE, NEW.replace("gale", "calm"), "1 of the 2 cases that k = 1 selects: 'gale'"),
        (BASE, NEW.replace("gale", "gael"), "'gael' is not in the base table"),
        (BASE, NEW.replace("tower", "top"), "no column 'tower'"),
        (BASE, BASE.replace("0.3,", "0.67,"), "0.3 in the base table but 0.67"),
    ],
)
def test_a_faulty_table_gets_a_message_that_names_the_fault(reduce, base, new, message):
    with pytest.raises(InvalidInputError, match=message):
        reduce(base, new)
