"""Delimited text, as loggers, scripts and spreadsheets write it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from mudline.models.errors import InvalidInputError
from mudline.service.formats import spellings
from mudline.service.formats.headings import fold
from mudline.service.formats.preamble import sampling_in_preamble
from mudline.service.formats.read_options import DecimalMark, ReadOptions
from mudline.service.formats.table import Table, held, make_column
from mudline.service.formats.text_cells import Locator, TextCells
from mudline.service.formats.text_layout import COMMENT, SPACES, Layout, find_layout
from mudline.service.formats.time_columns import find_time_columns
from mudline.service.runtime import limits
from mudline.service.runtime.errors import TooLargeError

_HEAD_LINES = 600
_HEAD_BYTES = 2**22
_MAX_LINE_BYTES = 2**18
_NOT_DATA = re.compile(rf'^(?:{COMMENT}.*|[ \t,;|"]+)$'.encode(), re.MULTILINE)
_SPACE_IN_TIMESTAMP = re.compile(rb"([-/.]\d{2,4}) (?=\d\d?:\d\d)")
_CLOSING_BYTES = 2**14
_PROSE = re.compile(r"[-=*_\[<( ]*+(?:[^\W\d_]{2}[^\t;|,]*(?:, [^\t;|,]*)?)?")
_STARTS_WITH_A_VALUE = re.compile(rb'[ \t"]*[-+.]?[0-9]')
_FEWEST_ROWS_TO_JUDGE_THE_LAST, _MOST_ROWS_TO_JUDGE_THE_LAST = 50, 2000


def read(text: bytes, options: ReadOptions) -> Table:
    text, closing = _without_closing_lines(text)
    try:
        layout = find_layout(head_lines(text))
    except InvalidInputError:
        if not _SPACE_IN_TIMESTAMP.search(text, 0, _HEAD_BYTES):
            raise
        # Between spaces, a date and its time of day look like two columns under one heading.
        text = _SPACE_IN_TIMESTAMP.sub(rb"\1T", text)
        layout = find_layout(head_lines(text))
    table = read_laid_out(text, layout, options, "delimited text")
    notes = [f"the text below the table was ignored: {closing[:100]!r}"] if closing else []
    return replace(table, notes=tuple(notes))


def _without_closing_lines(text: bytes) -> tuple[bytes, str]:
    """Simulators and exports may end in prose. A row that was cut starts as the others do."""
    tail = text[-_CLOSING_BYTES:].split(b"\n")[len(text) > _CLOSING_BYTES :]
    rows = len(tail)
    while rows and (_NOT_DATA.match(tail[rows - 1]) or _is_prose(tail[rows - 1])):
        rows -= 1
    closing = [line.strip(b' \t,;"') for line in tail[rows:] if line and not _NOT_DATA.match(line)]
    if not closing or rows < 2 or not all(map(_STARTS_WITH_A_VALUE.match, tail[rows - 2 : rows])):
        return text, ""
    return text[: -len(b"\n".join(tail[rows:]))], b" ".join(closing).decode()


def _is_prose(line: bytes) -> bool:
    words = line.strip(b' \t,;"').decode()
    return not words or bool(_PROSE.fullmatch(words) and not spellings.is_missing(words.split()[0]))


def head_lines(text: bytes) -> list[str]:
    lines = text[:_HEAD_BYTES].split(b"\n", _HEAD_LINES)
    if len(lines) > _HEAD_LINES or (len(text) > _HEAD_BYTES and len(lines) > 1):
        lines.pop()
    for number, line in enumerate(lines, 1):
        if len(line) > _MAX_LINE_BYTES:
            raise TooLargeError(
                f"line {number} is longer than {_MAX_LINE_BYTES:,} bytes; if it was sent with "
                "curl, use --data-binary, since -d drops the line ends"
            )
    return [line.decode() for line in lines]


def read_laid_out(text: bytes, layout: Layout, options: ReadOptions, format_name: str) -> Table:
    line_ends = text.count(b"\n") - layout.data_line
    limits.check_shape(len(layout.headings), line_ends)
    *preamble, body = text.split(b"\n", layout.data_line)

    def locate(row: int) -> str:
        return f"line {layout.data_line + next(islice(_data_lines(body), row, None), row + 1)}"

    strings = _split_columns(body, layout, locate)
    if not body.endswith(b"\n"):
        _refuse_cut_number(strings[-1], locate)
    decimal = options.decimal or _decimal_mark(layout)
    sampling = sampling_in_preamble(_above(layout, preamble), options, _zone_in_table(layout))
    sampling = replace(sampling, zone=sampling.zone or _zone_column(layout, strings) or None)
    columns = tuple(
        make_column(
            heading or f"column {index + 1}",
            held(TextCells(cells, decimal, options.decimal is not None)),
            unit,
            locate=locate,
            sampling=sampling,
        )
        for index, (heading, unit, cells) in enumerate(
            zip(layout.headings, layout.units, strings, strict=True)
        )
        if heading or pc.any(pc.match_substring_regex(cells, r"\S")).as_py()
    )
    table = Table(format_name, columns, options)
    if len(strings[0]) < line_ends and (marked := _with_gaps_marked(body, layout, table)):
        return read_laid_out(b"\n".join([*preamble, marked]), layout, options, format_name)
    return table


def _above(layout: Layout, preamble: list[bytes]) -> list[str]:
    """The header is left out, since a column may be called `timezone`."""
    lines = [line.decode() for line in preamble]
    return [
        line
        for line in lines
        if not all(heading in line for heading in layout.headings) or len(layout.headings) < 2
    ]


def _zone_column(layout: Layout, strings: list[Any]) -> str | None:
    """Several values, such as +1 and +2, are no zone that is understood, and get a refusal."""
    for heading, cells in zip(layout.headings, strings, strict=True):
        if fold(heading) in ("time_zone", "timezone", "utc_offset"):
            zones = {text.strip() for text in pc.unique(cells)[:4].to_pylist()}
            stated = sorted(
                (z for z in zones if not spellings.is_missing(z)), key=lambda z: (len(z), z)
            )
            return "/".join(stated)
    return None


def _zone_in_table(layout: Layout) -> str | None:
    if layout.headings[1:4] == ["MM", "DD", "hh"] and "WSPD" in layout.headings:
        return "UTC"  # The US National Data Buoy Center.
    return None


def _with_gaps_marked(body: bytes, layout: Layout, table: Table) -> bytes | None:
    """Where only the row's number tells the time, dropping an empty row would shift the rest."""
    nothing = layout.separator.join(["nan"] * len(layout.headings)).encode()
    last_value = len(body.rstrip(b' \t,;|"\n'))
    marks = '"' + re.escape(layout.separator.strip(SPACES))
    empty_cells = rf'(?m)^(?=.*[{marks}])[ \t,;|"]+$'.encode()
    marked, gaps = re.subn(empty_cells, lambda _: nothing, body[:last_value])
    if not gaps or find_time_columns(table) or not all(c.is_numeric for c in table.columns):
        return None
    return marked + body[last_value:]


def _data_lines(body: bytes) -> Iterator[int]:
    for number, line in enumerate(body.split(b"\n"), 1):
        if line and not _NOT_DATA.match(line):
            yield number


def _split_columns(body: bytes, layout: Layout, locate: Locator) -> list[Any]:
    """Arrow arrays of text. A clean file is parsed once; only others are searched line by line."""
    width, separator = len(layout.headings), layout.separator
    if separator != SPACES:
        try:
            columns = _parse(body, separator, width)
            if not pc.any(pc.match_substring_regex(columns[0], r"^\s*(?:[#%/]|$)")).as_py():
                return columns
        except pa.ArrowInvalid:
            pass
    body = _NOT_DATA.sub(b"", body)
    if separator == SPACES:
        body = _single_spaced(body)
    else:
        body = body.replace(separator.encode() + b' "', separator.encode() + b'"')
    faults: list[Any] = []

    def note_fault(row: Any) -> str:
        faults.append(row)
        return "error"

    try:
        return _parse(body, separator, width, note_fault)
    except pa.ArrowInvalid as error:
        if not faults:
            raise InvalidInputError(f"the table cannot be read: {error}") from None
    fault = faults[0]
    is_last = body.rstrip().endswith(fault.text.encode().rstrip()) and fault.actual_columns < width
    raise InvalidInputError(
        f"{locate(fault.number - 1)} has {fault.actual_columns} fields where the table has {width}"
        + (": the file is truncated" if is_last else f": {fault.text[:60]!r}")
    )


def _single_spaced(body: bytes) -> bytes:
    body = body.replace(b"\t", b" ")
    while b"  " in body:
        body = body.replace(b"  ", b" ")
    return body.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")


def _parse(body: bytes, separator: str, width: int, on_fault: Any = None) -> list[Any]:
    names = [str(index) for index in range(width)]
    table = pyarrow.csv.read_csv(
        pa.BufferReader(body),
        pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(body) + 1),
        pyarrow.csv.ParseOptions(
            delimiter=separator, newlines_in_values=True, invalid_row_handler=on_fault
        ),
        pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.string()), check_utf8=False
        ),
    )
    return [c.chunk(0) if c.num_chunks == 1 else c.combine_chunks() for c in table.columns]


def _refuse_cut_number(cells: Any, locate: Locator) -> None:
    """1.25e-05 cut to 1.25 is still a number, but shorter than any before it."""
    if len(cells) <= _FEWEST_ROWS_TO_JUDGE_THE_LAST:
        return
    tail = cells[-_MOST_ROWS_TO_JUDGE_THE_LAST:].to_pylist()
    *earlier, last = (cell.strip().lstrip("+-") for cell in tail)
    if not all(map(spellings.is_number, earlier)):
        return
    lengths = {len(cell) for cell in earlier}
    lost_exponent = all("e" in cell.lower() for cell in earlier) and "e" not in last.lower()
    shortest = min(lengths) - (len(lengths) > 1)
    if (lost_exponent or len(last) < shortest) and last.lower() not in ("nan", "0.0"):
        raise InvalidInputError(
            f"{locate(len(cells) - 1)} ends in the middle of a number ({last!r}): the file is "
            "truncated; if it is whole, end that line with a line break"
        )


def _decimal_mark(layout: Layout) -> DecimalMark | None:
    numbers = [
        cell
        for cells in layout.sample
        for cell in cells
        if spellings.is_number(cell) and not spellings.is_time(cell)
    ]
    comma = any("," in cell and not re.match(spellings.GROUPED_BY_COMMAS, cell) for cell in numbers)
    point = any("." in cell and not re.match(spellings.GROUPED_BY_POINTS, cell) for cell in numbers)
    return None if comma == point else "comma" if comma else "point"
