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


class BacklogFullError(Exception):
    """More records wait than the backlog limit allows."""


class MissingObjectError(Exception):
    """The database names an object that the store does not hold."""

    def __init__(self, key: str) -> None:
        super().__init__(f"{key} is missing from the store")
