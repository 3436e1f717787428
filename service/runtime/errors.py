"""Failures of a use case, beside `models.errors.InvalidInputError`."""

from mudline.models.errors import InvalidInputError


class TooLargeError(InvalidInputError):
    """Input past a stated limit."""


class NotFoundError(Exception):
    """The thing asked for does not exist."""


class ConflictError(Exception):
    """The request contradicts what is stored."""


class UnavailableError(Exception):
    """The database or the store cannot do its part now; nothing was acknowledged."""


class TurbineLockedError(UnavailableError):
    """Another transaction holds one turbine's lock for too long. The others are not affected."""

    def __init__(self, turbine_id: str) -> None:
        super().__init__(f"turbine {turbine_id!r} is locked by another transaction; retry later")
        self.turbine_id = turbine_id


class DeliveryError(Exception):
    """A receiver did not take a message. The text holds no address, which may be secret."""


class BacklogFullError(Exception):
    """More records wait than the backlog limit allows."""


class MissingObjectError(Exception):
    """The database names an object that the store does not hold."""

    def __init__(self, key: str, why: str = "is missing from the store") -> None:
        super().__init__(f"{key} {why}")
