"""Workbooks, and tables kept by hand."""

import io
from datetime import UTC, datetime, timedelta

import numpy as np
import openpyxl
import pytest

from mudline.models.errors import InvalidInputError
from mudline.service.formats import ReadOptions, read_file, read_named_table
from tests.service.formats.writers import SWAY, TILT, TIME, VALUES, select

START = datetime(2026, 7, 14, 10, tzinfo=UTC)
RECORD = [["time", "ux_45", "ry_45"], *np.column_stack([TIME, SWAY, TILT]).tolist()]
WELDS = [["Welds of A01"], [], ["Name", "z [m]", "SCF"], ["CW 1", -30.125, None], ["CW 2", 4, 1.2]]


def workbook(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def test_a_sheet_with_a_title_units_and_dates_is_a_record():
    rows = [[START.replace(tzinfo=None) + timedelta(seconds=t), *rest] for t, *rest in RECORD[1:]]
    head = [["Tower, level 45"], [], RECORD[0], [None, "m", "rad"]]
    signals = select(workbook(About=[["Exported on Monday"]], Data=head + rows, Empty=[]))
    assert (signals.start, signals.sample_rate_hz) == (START, 20)
    np.testing.assert_array_equal(signals.values, VALUES)


def test_one_of_two_tables_must_be_named():
    data = workbook(Old=[RECORD[0], [0, 1, 2], [1, 1, 2]], New=RECORD)
    with pytest.raises(InvalidInputError, match=r"'Old' and 'New'.*option sheet"):
        select(data)
    np.testing.assert_array_equal(select(data, sheet="new").values, VALUES)
    with pytest.raises(InvalidInputError, match="no sheet 'Newer'; it has 'Old', 'New'"):
        select(data, sheet="Newer")


def test_a_formula_without_its_result_is_no_empty_cell():
    with pytest.raises(InvalidInputError, match=r"cell B2 .* formula"):
        read_file(workbook(Data=[["a", "b"], [1, "=A2*2"]]))


def test_numbers_among_texts_with_decimal_commas_keep_their_size():
    data = workbook(Data=[["a", "b"], [1, 1.234], [2, "1,5"]])
    with pytest.raises(InvalidInputError, match="decimal"):
        read_file(data).column("b").numbers()
    assert list(read_file(data, ReadOptions(decimal="comma")).column("b").numbers()) == [1.234, 1.5]


@pytest.mark.parametrize(
    "data",
    [
        workbook(Revisions=[["rev", "date"], [1, 2]], Welds=WELDS),
        "Welds of A01;;\r\n;;\r\nName;z [m];SCF\r\nCW 1;-30,125;\r\nCW 2;4;1,2".encode("utf-16"),
        b"Welds of A01\nName,z,SCF\n,m,-\nCW 1,-30.125,\nCW 2,4,1.2\n",
    ],
    ids=["workbook", "european", "unit row"],
)
def test_a_table_kept_by_hand(data):
    table = read_named_table(data, ["name", "z", "scf"])
    assert table.column("name").texts() == ["CW 1", "CW 2"]
    assert (list(table.column("z").numbers()), table.column("z").unit) == ([-30.125, 4], "m")
    np.testing.assert_array_equal(table.column("scf").numbers(), [np.nan, 1.2])
    assert table.column("scf").describe_cell(1) == "line 5, column 'SCF'"


def test_a_table_kept_by_hand_needs_no_numbers_but_a_known_name():
    data = b"id,model\nA01,iea-15mw\n"
    assert read_named_table(data, ["id"]).column("model").texts() == ["iea-15mw"]
    with pytest.raises(InvalidInputError, match="no row names any of the columns name, z"):
        read_named_table(data, ["name", "z"])


@pytest.mark.parametrize("first", ["CW1,1", "N,D", ",1"])
def test_a_first_entry_is_not_taken_for_units(first):
    table = read_named_table(f"name,z\n{first}\nCW2,2\n".encode(), ["name"])
    assert table.column("name").texts() == [first.split(",")[0], "CW2"]


def test_names_are_not_stored_in_a_guessed_code_page():
    data = "name,z\n焊缝一号,1\n".encode("gbk")
    with pytest.raises(InvalidInputError, match=r"line 2 .* option encoding"):
        read_named_table(data, ["name"])
    table = read_named_table(data, ["name"], ReadOptions(encoding="gbk"))
    assert table.column("name").texts() == ["焊缝一号"]
