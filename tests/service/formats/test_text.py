"""Text as people save it."""

import re

import numpy as np
import pytest

from mudline.models.errors import InvalidInputError
from mudline.service.formats import ReadOptions, epoch_seconds, read_file
from mudline.service.studies.load_cases import read_load_cases
from tests.service.formats.writers import SWAY, TIME, VALUES, csv_text, select

CLEAN = csv_text()
HEADER, BODY = CLEAN.split("\n", 1)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
RESAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "cp1252": ("Türme, 20 °C\n\n" + CLEAN).encode("cp1252"),
    "cp1251": ("Ветряная турбина\n" + CLEAN).encode("cp1251"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "decimal commas": GERMAN,
    "decimal commas, quoted": re.sub(r"[^;\n]+", r'"\g<0>"', GERMAN).replace(";", ","),
    "decimal commas, spaces": GERMAN.replace(";", "  "),
    "excel's separator line": "sep=;\n" + GERMAN,
    "spaces": CLEAN.replace(",", "   "),
    "spaces and units": "time (s)  ux_45 (m)  ry_45 (rad)\n" + BODY.replace(",", " "),
    "padded cells": CLEAN.replace(",", " , "),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators below the header only": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "title and details": "Tower A01,,\nExported,2026-01-02,\nRows,120,\n,,\n" + CLEAN,
    "comments": "# logger 7, firmware 2\n" + CLEAN.replace("\n1.0,", "\n# a, b, c\n1.0,") + "# end",
    "header as a comment": "# " + CLEAN,
    "blank and empty rows": CLEAN.replace("\n1.0,", "\n\n  \n,,\n1.0,") + ",,\n\n",
    "unit row": f"{HEADER}\ns,metres,rad\n{BODY}",
    "bracketed unit row": f"{HEADER}\n[s],[m],[-]\n{BODY}",
    "dashes for units": f"{HEADER}\n-,-,\n{BODY}",
    "group row": f"Clock,Tower,Tower\n{CLEAN}",
    "units in the header": "Time [s],UX_45 (M),Ry 45 [radians]\n" + BODY,
    "units as suffixes": "time_s,ux_45_m,ry_45 / rad\n" + BODY,
    "index column": "\n".join(f"{n or ''},{line}" for n, line in enumerate(CLEAN.split())) + "\n",
    "a note over two lines": HEADER + ",note\n" + BODY.replace("\n", ',"a\nb"\n'),
    "typographic minus": CLEAN.replace(",-", ",\u2212"),
    "code fence": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("name", RESAVED)
def test_a_resaved_record_reads_the_same(name):
    signals = select(RESAVED[name])
    assert signals.sample_rate_hz == 20
    assert np.array_equal(signals.values, VALUES)


@pytest.mark.parametrize("row", [0, 50, 119])
@pytest.mark.parametrize("spelling", ["", "NaN", '"NAN"', "n/a", "#N/A", "null", "-9999", "INF"])
def test_missing_values_become_gaps(spelling, row):
    sway = [*SWAY[:row], spelling, *SWAY[row + 1 :]]
    values = select(csv_text(values=(sway, VALUES[1]))).values[0]
    assert np.array_equal(values, np.where(np.arange(120) == row, np.nan, SWAY), equal_nan=True)


def test_a_fill_value_within_the_signal_is_a_reading():
    assert read_file(b"a\n-998\n-999\n-1003\n").column("a").numbers().tolist() == [
        -998,
        -999,
        -1003,
    ]


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (["1.234,5", "7,25"], {}, [1234.5, 7.25]),
        (["1,234.5", "7.25"], {}, [1234.5, 7.25]),
        (["1 234,5", "(7,25)"], {}, [1234.5, -7.25]),
        (["1,234", "5,678"], {"decimal": "comma"}, [1.234, 5.678]),
        (["1,234", "5,678"], {"decimal": "point"}, [1234, 5678]),
        (["1.5D+02", "+2"], {}, [150, 2]),
    ],
)
def test_number_spellings(cells, options, expected):
    table = read_file(
        ("n;kw\n" + "".join(f"7;{c}\n" for c in cells)).encode(), ReadOptions(**options)
    )
    assert table.column("kw").numbers().tolist() == expected


def test_headings_may_be_numbers_and_cells_text():
    table = read_file(b"Damage by height\ncase,probability,-30,15\n007,0.5,1e-3,2\n008,0.5,3,4\n")
    assert table.names == ["case", "probability", "-30", "15"]
    assert table.column("case").texts() == ["007", "008"]


def test_a_name_in_a_legacy_code_page_is_found():
    text = csv_text(header="time,Перемещение башни,Наклон башни")
    assert np.array_equal(
        select(text.encode("cp1251"), [("наклон башни", "rad")]).values[0], VALUES[1]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (HEADER, "no rows of data"),
        (CLEAN.replace("0.0,0.011", "0.0,about 0.011"), "line 2, column 'ux_45'.*not a number"),
        ("# x\n" + CLEAN.replace("\n1.0,", "\n\n1.0,x"), "line 24, column 'ux_45'"),
        (CLEAN.replace("\n1.0,", "\n1.0,7,"), "line 22 has 4 fields"),
        (CLEAN[: CLEAN.rindex(",")], "line 121 has 2 fields.*truncated"),
        (csv_text(values=(SWAY, [f"{v:.4e}" for v in VALUES[1]]))[:-5], "line 121.*truncated"),
        (CLEAN + "\0" * 200, "line 122.*truncated"),
        (CLEAN.encode("utf-16")[:-1], "truncated"),
        (CLEAN + "Total,1,2\n", "line 122, column 'time'"),
        (CLEAN.replace(".", ","), "decimal commas"),
        ("time;ux_45;ry_45\n0;1,234;1\n1;2,345;2\n", "line 2.*'1,234'.*option decimal"),
        (CLEAN.replace("ry_45", "rx_45"), "no channel 'ry_45'; it has 'time', 'ux_45', 'rx_45'"),
        (CLEAN.replace("ry_45", "ux_45"), "matches 2 channels.*'ux_45#1' or 'ux_45#2'"),
        (CLEAN.replace("ux_45", "ux_45 [mm]"), "'mm' in the file, but its sensor says 'm'"),
        (CLEAN.replace("ux_45", "ux_45_mm"), "'mm' in the file"),
        (f"{HEADER}\ns,kg,kg\n{BODY}", "'kg' in the file"),
    ],
    ids=lambda value: value if len(value) < 60 and isinstance(value, str) else "",
)
def test_refusals_name_the_place(text, message):
    with pytest.raises(InvalidInputError, match=message):
        select(text)


def test_units_are_converted():
    text = csv_text(TIME, "time,a [milli-g],b [°],c [µε]", np.ones((3, 120))).encode("cp1253")
    wanted = [("a", "mg"), ("b", "deg"), ("c", "microstrain")]
    values = select(text, wanted, encoding="cp1253").values[:, 0]
    assert values == pytest.approx([9.80665e-3, np.pi / 180, 1e-6])


def test_a_wrong_label_can_be_overruled():
    signals = select(CLEAN.replace("ux_45", "ux_45 [V]"), ignore_units=True)
    assert np.array_equal(signals.values, VALUES)


@pytest.mark.parametrize(("row", "empty"), [("1,2", ","), ("1;2", '"";""'), ("1", '""')])
def test_with_no_times_a_row_of_empty_cells_is_a_gap(row, empty):
    header = row.replace("1", "a").replace("2", "b")
    text = "\n".join([header, *[row] * 3, empty, "", empty, *[row] * 3, empty, ""])
    values = read_file(text.encode()).column("a").numbers()
    assert np.array_equal(values, [1, 1, 1, np.nan, np.nan, 1, 1, 1], equal_nan=True)


@pytest.mark.parametrize("time", ["13:00 am", "13:00+99"])
def test_a_time_that_contradicts_itself_is_refused(time):
    with pytest.raises(InvalidInputError, match=r"line 2.*not a date and time that exists"):
        epoch_seconds(read_file(f"time,a\n2026-01-01 {time},1\n".encode()))


@pytest.mark.parametrize(
    "text",
    [
        '{"columns": ["time", "a"], "units": ["ms", "mm"], "data": [[0, 1], [50, 2]]}',
        '{"data": {"units": {"time": "ms", "a": "mm"}, "time": [0, 50], "a": [1, 2]}}',
    ],
)
def test_json_units_count_wherever_they_are_listed(text):
    assert [column.unit for column in read_file(text.encode()).columns] == ["ms", "mm"]


def test_a_spreadsheets_empty_row_is_no_load_case():
    cases = read_load_cases(read_file(b"case,probability,weld\n1,0.5,2\n,,\n2,0.5,4\n"))
    assert (cases.names, cases.damage.tolist()) == (["1", "2"], [[2], [4]])
