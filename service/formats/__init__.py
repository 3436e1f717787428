"""Reading records, tables and definitions as people and loggers write them.

`read_file` gives a `Table` for every format. A record's channels come from `select_signals`. For
a plain table use `table.column(name).numbers()` or `.texts()`, and `epoch_seconds(table)`.
"""

from mudline.service.formats.archives import bundle_parts, load_payload
from mudline.service.formats.clock import epoch_seconds
from mudline.service.formats.detection import read_file
from mudline.service.formats.documents import parse_document
from mudline.service.formats.inspection import FileSummary, summarise
from mudline.service.formats.named_table import read_named_table
from mudline.service.formats.read_options import ReadOptions, TimeZoneName
from mudline.service.formats.signals import Signals, select_signals
from mudline.service.formats.table import Column, Table

__all__ = [
    "Column",
    "FileSummary",
    "ReadOptions",
    "Signals",
    "Table",
    "TimeZoneName",
    "bundle_parts",
    "epoch_seconds",
    "load_payload",
    "parse_document",
    "read_file",
    "read_named_table",
    "select_signals",
    "summarise",
]
