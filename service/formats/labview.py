"""LabVIEW measurement files (.lvm): a file header, a header on the channels, then the table."""

import re
from dataclasses import replace

from mudline.models.errors import InvalidInputError
from mudline.service.formats.delimited import head_lines, read_laid_out
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.stated import start_at_rate
from mudline.service.formats.table import Table
from mudline.service.formats.text_layout import PROFILE_ROWS, Layout, is_filler, split_line
from mudline.service.runtime import limits

_END_OF_HEADER = b"***End_of_Header***"
_TIME = "X_Value"


def read(text: bytes, options: ReadOptions) -> Table:
    lines = head_lines(text)
    separator = "," if lines[0].startswith("LabVIEW Measurement,") else "\t"
    top = next((n for n, line in enumerate(lines) if line.startswith(_TIME)), len(lines))
    data = [n for n in range(top + 1, len(lines)) if not is_filler(lines[n])]
    if not data:
        raise InvalidInputError(f"the LabVIEW file has no rows of data below a line with {_TIME}")
    *head, body = text.split(b"\n", data[0])
    if _END_OF_HEADER in body:
        raise InvalidInputError(
            "the LabVIEW file has a header for each segment; write it with one header only"
        )
    # The channels' header comes last, so its date and time outrank the file's.
    header = {cells[0]: cells for line in lines[:top] if (cells := split_line(line, separator))}
    headings = [name for name in split_line(lines[top], separator) if name not in ("Comment", "")]
    limits.check_shape(len(headings), body.count(b"\n"))
    # Only some rows have a comment, and the others lack its cell.
    values = f"(?:[^{separator}\n]*+{separator}){{{len(headings) - 1}}}[^{separator}\n]*+"
    body = re.sub(f"(?m)^({values}){separator}.*".encode(), rb"\1", body)
    has_times = not body.startswith(separator.encode())
    if not has_times:
        body = re.sub(f"(?m)^{separator}".encode(), b"", body)

    def stated(key: str, index: int) -> str:
        return "".join(header.get(key, [])[index : index + 1])

    kept = range(0 if has_times else 1, len(headings))
    layout = Layout(
        separator,
        headings=["time" if headings[index] == _TIME else headings[index] for index in kept],
        units=["s" if headings[i] == _TIME else stated("Y_Unit_Label", i) for i in kept],
        data_line=data[0],
        sample=[split_line(lines[number], separator) for number in data[:PROFILE_ROWS]],
    )
    if stated("Decimal_Separator", 1) == ",":
        options = options.model_copy(update={"decimal": "comma"})
    table = read_laid_out(b"\n" * len(head) + body, layout, options, "LabVIEW")
    # With a time column for each channel, the header's cells may stand above either column.
    timings = {
        (f"{stated('Date', i)} {stated('Time', i)}", stated("Delta_X", i).replace(",", "."))
        for i in range(1, len(headings))
        if stated("Delta_X", i)
    }
    if len({step for _, step in timings}) != 1:
        raise InvalidInputError("the LabVIEW file's channels must share one time step, Delta_X")
    start, step = min(timings)
    sampling = start_at_rate(start, None if has_times else step, options)
    return replace(table, columns=tuple(replace(c, sampling=sampling) for c in table.columns))
