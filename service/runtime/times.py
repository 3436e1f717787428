"""The clock, and spans of time in UTC."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from mudline.models.errors import InvalidInputError

BEGINNING = datetime(1900, 1, 1, tzinfo=UTC)
END = datetime(2200, 1, 1, tzinfo=UTC)
# No time zone puts a logger's clock further ahead than this.
_CLOCK_LEAD = timedelta(days=1)


def now() -> datetime:
    return datetime.now(UTC)


def latest_believable() -> datetime:
    """Data dated later come from a study or a wrong clock, and say nothing of the present."""
    return now() + _CLOCK_LEAD


def check_year(moment: datetime, name: str) -> None:
    if not BEGINNING.year < moment.year < END.year - 1:
        raise InvalidInputError(
            f"{name}: {moment.isoformat()} is not between the years {BEGINNING.year + 1} "
            f"and {END.year - 2}"
        )


def to_utc(moment: datetime, name: str) -> datetime:
    """A user's time in UTC; one without an offset is taken to be in UTC."""
    check_year(moment, name)
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def iso(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat().replace("+00:00", "Z")


@dataclass(frozen=True)
class Span:
    """From `start`, included, to `end`, excluded."""

    start: datetime = BEGINNING
    end: datetime = END

    @classmethod
    def between(
        cls, start: datetime | None, end: datetime | None, names: tuple[str, str] = ("from", "to")
    ) -> "Span":
        """A span from a user's optional limits."""
        span = cls(
            BEGINNING if start is None else to_utc(start, names[0]),
            END if end is None else to_utc(end, names[1]),
        )
        if span.end < span.start:
            raise InvalidInputError(
                f"{names[1]} ({iso(span.end)}) is before {names[0]} ({iso(span.start)})"
            )
        return span

    @property
    def duration_s(self) -> float:
        return (self.end - self.start).total_seconds()

    def covers(self, other: "Span") -> bool:
        return self.start <= other.start and other.end <= self.end

    def within(self, other: "Span") -> "Span":
        """The common part; it is empty where the two do not meet."""
        start = max(self.start, other.start)
        return Span(start, max(start, min(self.end, other.end)))


ALL_TIME = Span()
