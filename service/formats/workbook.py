"""Excel workbooks. A sheet is written out as text, so titles, units and dates read as in a CSV."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable
from contextlib import closing
from datetime import date, time, timedelta
from typing import Any

import openpyxl

from mudline.models.errors import InvalidInputError
from mudline.service.formats import delimited
from mudline.service.formats.headings import fold
from mudline.service.formats.library_errors import reading
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.table import Table
from mudline.service.runtime import limits
from mudline.service.runtime.errors import TooLargeError
from mudline.service.runtime.memory_gate import expect_memory

_LOOKS_GROUPED = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+\d+)"(?: s="\d+")?><f[^<]*+(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_SHEET_PART = re.compile(r"xl/worksheets/[^/]+\.xml")
_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_CHUNK_BYTES = 2**20
_LONGEST_ROW_BYTES = 2**21

# The library warns of drawings and styles that it drops; only values are read here.
warnings.filterwarnings("ignore", module=r"openpyxl\.")


def read(
    data: bytes,
    options: ReadOptions,
    read_text: Callable[[bytes, ReadOptions], Table] = delimited.read,
) -> Table:
    """The sheet that the options name, or else the only visible one that holds a table."""
    with reading("Excel"):
        _check_parts(data)
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=True, keep_links=False
        )
    tables: dict[str, Table] = {}
    failures = []
    with closing(book):
        for sheet in _candidates(book.worksheets, options.sheet):
            with reading("Excel"):
                _check_sheet(sheet)
                text = _as_text(sheet, options)
            try:
                tables[sheet.title] = read_text(text, options)
            except TooLargeError:
                raise
            except InvalidInputError as error:
                failures.append((len(text), f"sheet {sheet.title!r}: {error}"))
            if len(tables) > 1:
                first, second = tables
                raise InvalidInputError(
                    f"the sheets {first!r} and {second!r} both hold a table; name one with the "
                    "option sheet"
                )
    if not tables:
        raise InvalidInputError(max(failures, default=(0, "the workbook has no visible sheet"))[1])
    [(title, table)] = tables.items()
    if failures and max(failures)[0] > _text_size(table):
        # The larger sheet is likely the one that was meant, and has a fault.
        raise InvalidInputError(f"{max(failures)[1]}; or set the option sheet to {title!r}")
    return Table("Excel workbook", table.columns, options, notes=table.notes)


def _text_size(table: Table) -> int:
    """Generous, so that a page of remarks does not outweigh a short table."""
    return 4096 + 20 * sum(len(column.cells) for column in table.columns)


def _candidates(sheets: list[Any], name: str | None) -> list[Any]:
    if name is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    named = [sheet for sheet in sheets if fold(sheet.title) == fold(name)]
    if not named:
        titles = ", ".join(repr(sheet.title) for sheet in sheets[:40])
        raise InvalidInputError(f"the workbook has no sheet {name!r}; it has {titles}")
    return named[:1]


def _check_parts(data: bytes) -> None:
    """The library streams the rows of sheets, but holds texts and styles in memory whole."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [part for part in archive.infolist() if part.filename.endswith((".xml", ".rels"))]
    held_bytes = sum(
        part.file_size
        for part in parts
        if not _SHEET_PART.fullmatch(part.filename) and "calcChain" not in part.filename
    )
    if held_bytes > limits.MAX_WORKBOOK_TEXT_BYTES:
        raise TooLargeError(
            "the workbook's texts and styles are larger than the limit of "
            f"{limits.MAX_WORKBOOK_TEXT_BYTES // 2**20} MiB; save the sheet as CSV"
        )
    # A tree of XML elements takes many times the space of its text.
    expect_memory(20 * held_bytes)


def _check_sheet(sheet: Any) -> None:
    """A formula that no spreadsheet program has calculated would pass for an empty cell."""
    row_bytes, previous = 0, b""
    with sheet._get_source() as source:
        while chunk := source.read(_CHUNK_BYTES):
            if cell := _UNCALCULATED.search(previous + chunk):
                raise InvalidInputError(
                    f"cell {cell[1].decode()} of sheet {sheet.title!r} holds a formula without its "
                    "result; open the workbook in a spreadsheet program and save it"
                )
            row_bytes = 0 if _ROW_END.search(chunk) else row_bytes + len(chunk)
            if row_bytes > _LONGEST_ROW_BYTES:
                raise TooLargeError(f"a row of sheet {sheet.title!r} is larger than 2 MiB")
            previous = chunk[-8192:]


def _as_text(sheet: Any, options: ReadOptions) -> bytes:
    """One line for each row, so that a message's line number is the sheet's row number."""
    # The size that a sheet states is often wrong.
    sheet.reset_dimensions()
    lines: list[tuple[str, int]] = []
    width, cells, size = 0, 0, 0
    for row in sheet.iter_rows(values_only=True):
        texts = [_cell_text(value, options) for value in row]
        while texts and not texts[-1]:
            texts.pop()
        size += sum(map(len, texts))
        width, cells = max(width, len(texts)), cells + max(len(row), 1)
        if max(cells, width * len(lines) // 10) > limits.MAX_WORKBOOK_CELLS:
            raise TooLargeError(
                f"sheet {sheet.title!r} has more than the limit of {limits.MAX_WORKBOOK_CELLS:,} "
                "cells; save it as CSV"
            )
        limits.check_size(size, "the sheet's text")
        line = io.StringIO()
        csv.writer(line, delimiter="\t", lineterminator="").writerow(texts)
        lines.append((line.getvalue(), len(texts)))
    limits.check_shape(width, 0)
    return "".join(f"{line}{chr(9) * (width - n) if n else ''}\n" for line, n in lines).encode()


def _cell_text(value: object, options: ReadOptions) -> str:
    if isinstance(value, timedelta):
        value = value.total_seconds()
    if isinstance(value, float):
        # Among texts with decimal commas, 1.234 could pass for a thousand and more.
        text = f"{value}0" if _LOOKS_GROUPED.fullmatch(str(value)) else str(value)
        return text.replace(".", ",") if options.decimal == "comma" else text
    if isinstance(value, date | time):
        return value.isoformat()
    return "" if value is None else " ".join(str(value).split())
