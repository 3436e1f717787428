"""Printing text that came from users and their files."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console


def plain_console(stderr: bool = False) -> "Console":
    """Reads no markup or emoji codes in names. Messages stay on one line, for logs and grep."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=stderr)


def printable(text: str) -> str:
    """A file must not be able to send escape sequences to the terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)
