"""The list of records as a flat table."""

from collections.abc import Callable

from mudline.models.conditions import Conditions
from mudline.service.loads.locations import Critical
from mudline.service.loads.record_results import RecordSummary
from mudline.service.loads.record_views import RecordPage
from mudline.service.runtime.errors import TooLargeError
from mudline.service.runtime.limits import MAX_LISTED_RECORDS

_PAGE_SIZE = 1000
_OWN = ("id", "start", "duration_s", "sample_rate_hz", "status", "reason", "degraded", "outdated")
_CRITICAL = {name: f"critical_{name}" for name in Critical.model_fields}
RECORD_COLUMNS = (
    *_OWN,
    *Conditions.model_fields,
    *_CRITICAL.values(),
    *("excluded_channels", "flags", "notes", "caveats", "method_version"),
)


def record_row(record: RecordSummary) -> dict[str, object]:
    critical = dict(record.critical or {})
    flags = (f"{flag.channel or 'record'}: {flag.detail}" for flag in record.flags)
    return {
        **{name: getattr(record, name) for name in _OWN},
        **dict(record.conditions),
        **{column: critical.get(name) for name, column in _CRITICAL.items()},
        "excluded_channels": "; ".join(record.excluded_channels),
        "flags": "; ".join(flags),
        "notes": "; ".join(record.notes),
        "caveats": "; ".join(record.caveats),
        "method_version": record.method_version,
    }


def all_rows(
    page_after: Callable[[str | None, int], RecordPage], after: str | None
) -> list[dict[str, object]]:
    """A table has no place for a link to the next page, so it is whole or refused."""
    rows: list[dict[str, object]] = []
    while True:
        page = page_after(after, _PAGE_SIZE)
        rows += map(record_row, page.records)
        if page.next_after is None:
            return rows
        if len(rows) >= MAX_LISTED_RECORDS:
            raise TooLargeError(
                f"that is more than {MAX_LISTED_RECORDS:,} records; narrow it with from and to"
            )
        after = page.next_after
