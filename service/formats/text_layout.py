"""Finding the table in the first lines of a text file: separator, header, units and data."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from mudline.models.errors import InvalidInputError
from mudline.models.units import find_unit
from mudline.service.formats.spellings import is_missing, is_time, is_value
from mudline.service.runtime import limits

SPACES = " "
COMMENT = r"[ \t]*(?:\"?#(?![0-9]|N/?A|NV|DIV/0|VALUE!|WERT!|NUM!|REF!|NULL!)|//|% )"
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_COMMENT = re.compile(COMMENT)
_FILLER = re.compile(r'[\s,;|"]*|[-=_\s]{4,}')
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_SPACED_CELL = re.compile(r'"([^"]*)"|([^\s(\[]\S*(?: [(\[][^)\]]{0,40}[)\]])?|\S+)')
_OPEN_QUOTE = re.compile(r'(?:^|[,;|\t])"[^"]*$')
_STATISTICS = ("avg", "mean", "average", "smp", "sample", "inst", "raw")
PROFILE_ROWS = 8
_LAST_ROWS = 3
_MOST_LINES_IN_A_ROW = 20

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Layout:
    """Lines are counted from zero. `sample` holds the first rows of data."""

    separator: str
    headings: list[str]
    units: list[str]
    data_line: int
    sample: list[list[str]]


def split_line(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        cells = [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
        limits.check_shape(len(cells), 0)
        return cells
    limits.check_shape(line.count(separator), 0)
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def is_filler(line: str) -> bool:
    return bool(_FILLER.fullmatch(line))


def find_layout(lines: list[str]) -> Layout:
    declared = _SEPARATOR_LINE.fullmatch(lines[0])
    numbered = [
        (number, line)
        for number, line in whole_rows(lines)
        if not is_filler(line) and not (declared and number == 0)
    ]
    plain = [(number, line) for number, line in numbered if not _COMMENT.match(line)]
    if not plain:
        raise InvalidInputError("the file is empty")
    # NumPy and some buoy archives write the header as a comment.
    first_data = next((n for n, line in plain if line.lstrip(' \t"+-')[:1].isdigit()), plain[0][0])
    comments = [(n, line) for n, line in numbered if n < first_data and _COMMENT.match(line)]
    uncommented = sorted([(n, line.lstrip("#%/ \t")) for n, line in comments] + plain)
    for separator in [declared[1]] if declared and declared[1].isascii() else _SEPARATORS:
        if separator != SPACES and not any(separator in line for _, line in plain[-_LAST_ROWS:]):
            continue
        for candidates in (plain, uncommented):
            if layout := _try_separator(candidates, separator):
                return layout
    raise InvalidInputError(_why_no_table(plain))


def whole_rows(lines: list[str]) -> Iterator[tuple[int, str]]:
    """A quoted cell may hold line breaks."""
    number = 0
    while number < len(lines):
        extra = 0
        if lines[number].count('"') % 2 and _OPEN_QUOTE.search(lines[number]):
            following = enumerate(lines[number + 1 : number + _MOST_LINES_IN_A_ROW], 1)
            extra = next((count for count, line in following if line.count('"') % 2), 0)
        yield number, " ".join(lines[number : number + 1 + extra])
        number += 1 + extra


def _why_no_table(lines: list[tuple[int, str]]) -> str:
    first, last = (re.split(r"[\s,;|\"]+", lines[end][1][:200].strip(' "')) for end in (0, -1))
    if is_value(first[0]):
        return (
            f"line {lines[0][0] + 1} starts with a value, and no header names the columns; "
            "add one, or send a HAWC2 .dat together with its .sel"
        )
    if not any(map(is_value, last)):
        return f"the file has no rows of data; line {lines[-1][0] + 1} is {lines[-1][1][:60]!r}"
    return (
        f"no header has as many columns as line {lines[-1][0] + 1}; the file is truncated, has "
        "decimal commas between commas, or is not a table"
    )


def _try_separator(lines: list[tuple[int, str]], separator: str) -> Layout | None:
    tail = [split_line(line, separator) for _, line in lines[1:][-PROFILE_ROWS:]]
    if not tail:
        return None
    widths = Counter(len(cells) for cells in tail[-_LAST_ROWS:])
    width = max(widths, key=lambda candidate: (widths[candidate], candidate))
    value_columns = _value_columns([cells for cells in tail if len(cells) == width], width)
    if not value_columns or (width == 1 and separator != SPACES):
        return None
    rows: list[Row] = []
    run = 0
    for number, line in lines:
        cells = split_line(line, separator)
        rows.append((number, cells))
        run = run + 1 if len(cells) == width and _is_data(cells, value_columns) else 0
        if run == PROFILE_ROWS:
            break
    return _header_above(rows, len(rows) - run, separator, width, value_columns)


def _value_columns(rows: list[list[str]], width: int) -> list[int]:
    return [
        column
        for column in range(width)
        if 2 * sum(is_value(cells[column]) for cells in rows)
        >= max(sum(not is_missing(cells[column]) for cells in rows), 1)
    ]


def _is_data(cells: list[str], value_columns: list[int]) -> bool:
    return all(
        is_value(cells[column]) or is_missing(cells[column]) for column in value_columns
    ) and any(is_value(cells[column]) for column in value_columns)


def _header_above(
    rows: list[Row], clean_from: int, separator: str, width: int, value_columns: list[int]
) -> Layout | None:
    """Walks up from the clean rows, so that a faulty first row stays data and is reported."""
    needed = value_columns[-1] + 1

    def names_columns(index: int) -> bool:
        cells = rows[index][1] if index >= 0 else []
        filled = sum(map(bool, cells))
        fits = needed <= len(cells) and not any(cells[width:])
        return fits and (2 * filled > len(cells) or filled >= len(value_columns))

    def holds_values(index: int) -> bool:
        cells = rows[index][1]
        values = sum(is_value(cell) and cell != "1" for cell in cells)
        # A heading may look like a value, as `45` and `1_2_3` do.
        return (values > 0 and not _mostly_names(cells, value_columns)) or all(
            map(is_missing, cells)
        )

    def describes_columns(index: int) -> bool:
        return index >= 0 and len(rows[index][1]) == width and not holds_values(index)

    above = clean_from - 1
    while above >= 0 and holds_values(above) and not is_unit_row(rows[above][1]):
        above -= 1
    header, units = above, list[str]()
    if names_columns(above - 1) and not holds_values(above - 1):
        upper, lower = rows[above - 1][1], rows[above][1]
        if is_unit_row(lower) or (_repeats(lower) and not _repeats(upper)):
            header, units = above - 1, lower
    top = above
    while describes_columns(top - 1):
        top -= 1
    if above - top >= 2 and not _could_be_header(rows[header][1]):
        # Loggers add rows on each channel's position, statistic or serial number.
        named = (i for i in range(above, top - 1, -1) if _could_be_header(rows[i][1]))
        if (found := next(named, None)) is not None:
            below = (cells for _, cells in rows[found + 1 : above + 1])
            header, units = found, next(filter(is_unit_row, below), [])
    units = ["" if unit.lower() in _STATISTICS else unit for unit in units]
    if not names_columns(header):
        # Headings may themselves be numbers, such as the heights in a table of damage.
        header = above = next((i for i in range(above + 1, clean_from) if names_columns(i)), -1)
        if header < 0 or is_value(rows[header][1][0]) or any(map(is_time, rows[header][1])):
            return None
    if above + 1 == len(rows) or (width == 1 and "," in rows[header][1][0].partition("(")[0]):
        return None
    return Layout(
        separator,
        headings=(rows[header][1] + [""] * width)[:width],
        units=(units + [""] * width)[:width],
        data_line=rows[above + 1][0],
        sample=[cells for _, cells in rows[above + 1 :]],
    )


def _mostly_names(cells: list[str], value_columns: list[int]) -> bool:
    """A row with a faulty value still starts with a good one, or has mostly good ones."""
    own = [cells[column] for column in value_columns if column < len(cells)]
    words = [not is_value(cell) and not is_missing(cell) for cell in own]
    return len(own) == len(value_columns) and words[0] and 2 * sum(words) > len(words)


def _could_be_header(cells: list[str]) -> bool:
    return bool(cells) and not (is_missing(cells[0]) or _repeats(cells) or is_unit_row(cells))


def is_unit_row(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if set(filled) <= {"1"} or any(is_value(cell) and cell != "1" for cell in filled):
        return False
    return 2 * sum(cell[0] in "([" or find_unit(cell) is not None for cell in filled) >= len(filled)


def _repeats(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(set(filled)) < len(filled)
