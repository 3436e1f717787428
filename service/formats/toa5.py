"""Campbell Scientific TOA5: four header lines (logger, names, units, processing), then data."""

from mudline.models.errors import InvalidInputError
from mudline.service.formats.delimited import head_lines, read_laid_out
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.table import Table
from mudline.service.formats.text_layout import PROFILE_ROWS, Layout, is_filler, split_line

_HEADER_LINES = 4


def read(text: bytes, options: ReadOptions) -> Table:
    lines = head_lines(text)
    separator = next((mark for mark in lines[0] if mark in ",;\t"), ",")
    filled = [number for number, line in enumerate(lines) if line.strip()]
    data = [number for number in filled[_HEADER_LINES:] if not is_filler(lines[number])]
    if not data:
        raise InvalidInputError("the TOA5 file has no rows of data below its four header lines")
    names, units = (split_line(lines[number], separator) for number in filled[1:3])
    layout = Layout(
        separator,
        headings=names,
        units=(units + [""] * len(names))[: len(names)],
        data_line=data[0],
        sample=[split_line(lines[number], separator) for number in data[:PROFILE_ROWS]],
    )
    return read_laid_out(text, layout, options, "TOA5")
