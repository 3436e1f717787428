"""Which files the service has acknowledged, so that a later run can skip them."""

import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from mudline.service.formats.archives import companion_of


class Journal:
    """One line per file. Losing it costs only time, since the service knows a record it has."""

    def __init__(self, path: Path, destination: str, warn: Callable[[str], None]) -> None:
        self._path, self._destination, self._warn = path, destination, warn
        self._is_writable = True
        self._entries: set[str] = set()
        with suppress(FileNotFoundError):
            self._entries = set(path.read_text("ascii", "replace").splitlines())

    def entry_for(self, folder: Path, file: Path) -> str:
        """Taken before the file is read, so that one that grows meanwhile is sent again."""
        parts = [part.stat() for part in (file, companion_of(file)) if part is not None]
        versions = [(part.st_size, part.st_mtime_ns) for part in parts]
        return json.dumps([self._destination, file.relative_to(folder).as_posix(), versions])

    def __contains__(self, entry: str) -> bool:
        return entry in self._entries

    def add(self, entry: str) -> None:
        if entry in self._entries or not self._is_writable:
            return
        try:
            with self._path.open("a", encoding="ascii") as file:
                # The break comes first, so that a line cut by a crash does not spoil the next.
                file.write(f"\n{entry}")
        except OSError as error:
            self._is_writable = False
            self._warn(f"the next run will send every file again; use --journal ({error})")
