"""One clear error for whatever a library raises on a damaged file."""

from collections.abc import Iterator
from contextlib import contextmanager

from mudline.models.errors import InvalidInputError


@contextmanager
def reading(format_name: str) -> Iterator[None]:
    """The bytes are in memory, so the only thing that can be at fault is the file."""
    try:
        yield
    except (InvalidInputError, ImportError):
        raise
    except Exception as error:
        reason = ascii(str(error)[:200] or type(error).__name__)[1:-1]
        raise InvalidInputError(
            f"the {format_name} file is truncated or damaged: {reason}"
        ) from error
