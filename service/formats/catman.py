"""HBK catman's text export: names, units and further rows on each channel, then the table."""

import re
from dataclasses import replace

from mudline.models.errors import InvalidInputError
from mudline.service.formats.delimited import head_lines, read_laid_out
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.spellings import is_missing, is_number
from mudline.service.formats.stated import start_at_rate
from mudline.service.formats.table import Table
from mudline.service.formats.text_layout import PROFILE_ROWS, Layout, is_filler, split_line

_SEPARATOR = re.compile(rb"SEPARATOR: ?(9|44|59)\b")
_START = re.compile(r"T0 ?= ?(.+)")
_STEP = re.compile(r"dt ?= ?(.+)")


def read(text: bytes, options: ReadOptions) -> Table:
    lines = head_lines(text)
    stated = _SEPARATOR.search(text, 0, 4096)
    separator = chr(int(stated[1])) if stated else "\t"
    rows = [
        (number, split_line(line.rstrip(separator), separator))
        for number, line in enumerate(lines)
        if separator in line.rstrip(separator) and not is_filler(line)
    ]
    # A row on the channels may hold numbers too, so the table is sought from its end.
    first = len(rows)
    while first and _is_data(rows[first - 1][1]):
        is_after_a_blank = first < len(rows) and rows[first][0] > rows[first - 1][0] + 1
        if is_after_a_blank and first < len(rows) - PROFILE_ROWS and rows[first - 1][0] < 40:
            break
        first -= 1
    if not 2 <= first < len(rows):
        raise InvalidInputError("the catman file lacks its names, its units or its rows of data")
    (_, names), (_, units), *others = rows[:first]
    described = [cell for _, cells in others for cell in cells]
    if len({found[1] for cell in described if (found := _STEP.fullmatch(cell))}) > 1:
        raise InvalidInputError(
            "the catman file's channels differ in their sample rate; export those of one rate"
        )
    layout = Layout(
        separator,
        names,
        units=(units + [""] * len(names))[: len(names)],
        data_line=rows[first][0],
        sample=[cells for _, cells in rows[first : first + PROFILE_ROWS]],
    )
    if lines[layout.data_line].count(separator) == len(names):
        text = text.replace(f"{separator}\n".encode(), b"\n").removesuffix(separator.encode())
    table = read_laid_out(text, layout, options, "catman")
    start = next((found[1] for cell in described if (found := _START.fullmatch(cell))), "")
    sampling = start_at_rate(start, None, options)
    return replace(table, columns=tuple(replace(c, sampling=sampling) for c in table.columns))


def _is_data(cells: list[str]) -> bool:
    return is_number(cells[0]) or all(is_number(cell) or is_missing(cell) for cell in cells)
