"""Failures of a use case, beside `models.errors.InvalidInputError`."""

from models.errors import InvalidInputError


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
