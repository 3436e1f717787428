"""Short tables that people keep by hand, such as lists of welds or turbines."""

from collections.abc import Collection
from functools import partial
from itertools import islice

from mudline.models.errors import InvalidInputError
from mudline.models.units import find_unit
from mudline.service.formats.detection import read_file
from mudline.service.formats.encoding import line_in_unknown_script
from mudline.service.formats.headings import fold, name_and_unit
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.table import Table
from mudline.service.runtime.memory_gate import turn_to_read

_LISTED_NAMES = 12
_CHECKED_BYTES = 2**20


def read_named_table(
    data: bytes, names: Collection[str], options: ReadOptions | None = None
) -> Table:
    """A CSV file or workbook of text and number columns, of which `names` lists the known ones.

    The header is the row that holds most of the names, so the table needs no column of numbers.
    """
    if not data.startswith((b"PK", b"\x1f\x8b")) and not (options and options.encoding):
        _refuse_guessed_script(data)
    with turn_to_read():
        return read_file(data, options, partial(_read_text, names=names))


def _refuse_guessed_script(data: bytes) -> None:
    """Here the texts are stored, so a wrong guess at the code page would garble them for good."""
    head = data[:_CHECKED_BYTES].rpartition(b"\n")[0]
    if b"\0" not in head and (line := line_in_unknown_script(head)):
        raise InvalidInputError(
            f"line {line} is not UTF-8; save the table as CSV UTF-8 or as a workbook, or set the "
            "option encoding to its code page, such as cp1251"
        )


def _holds_only_units(cells: list[str]) -> bool:
    """Strict, since an entry such as `CW1,1` or `N,D` would be lost if it passed for units."""
    marks = [cell for cell in cells if cell not in ("", "-")]
    is_bracketed = all(cell[0] in "([" for cell in marks)
    are_units = all(cell != "1" and find_unit(cell) for cell in marks)
    return bool(marks) and (is_bracketed or (are_units and cells[0] in ("", "-")))


def _read_text(text: bytes, options: ReadOptions, names: Collection[str]) -> Table:
    from mudline.service.formats import text_layout
    from mudline.service.formats.delimited import head_lines, read_laid_out

    text = text.replace("\xa0".encode(), b" ")
    lines = [row for row in text_layout.whole_rows(head_lines(text)) if row[1].strip(' \t,;|"')]
    wanted = {fold(name) for name in names}

    def names_found(place: tuple[int, str]) -> tuple[int, int, int]:
        cells = text_layout.split_line(lines[place[0]][1], place[1])
        found = wanted & {fold(each) for c in cells for each in (c, name_and_unit(c, None)[0])}
        return len(found), sum(map(bool, cells)), -place[0]

    places = [(index, separator) for index in range(len(lines)) for separator in ",;\t|"]
    best = max(places, key=names_found, default=None)
    if best is None or not names_found(best)[0]:
        listed = ", ".join(islice(names, _LISTED_NAMES))
        more = ", …" if len(names) > _LISTED_NAMES else ""
        raise InvalidInputError(f"no row names any of the columns {listed}{more}")
    index, separator = best
    (_, headings), *rows = [
        (n, text_layout.split_line(line, separator)) for n, line in lines[index:]
    ]
    units = rows.pop(0)[1] if rows and _holds_only_units(rows[0][1]) else []
    if not rows:
        raise InvalidInputError("the table has no rows below its header")
    layout = text_layout.Layout(
        separator,
        headings,
        units=(units + [""] * len(headings))[: len(headings)],
        data_line=rows[0][0],
        sample=[cells for _, cells in rows],
    )
    # A list typed by hand often ends without a line break, and is not truncated.
    return read_laid_out(text + b"\n", layout, options, "delimited text")
