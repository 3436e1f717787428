"""Connections to SQLite, and the lock that lets one of them write at a time."""

import fcntl
import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from time import monotonic, sleep

from sqlalchemy import URL, Engine, create_engine, event

from mudline.service.runtime.errors import UnavailableError

# Every turbine waits for the same lock, so this is longer than the wait for one turbine's.
WRITER_PATIENCE_S = 30.0

_POLL_S = 0.001
_BUSY = "the database is not available: another writer holds its lock"


def sqlite_engine(url: URL) -> Engine:
    Path(str(url.database)).parent.mkdir(parents=True, exist_ok=True)
    options = {"timeout": WRITER_PATIENCE_S, "isolation_level": None}
    engine = create_engine(url, pool_size=8, max_overflow=-1, connect_args=options)

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON"):
            connection.execute(f"PRAGMA {pragma}")

    return engine


class WriterLock:
    """Held by one thread of one process, from before a transaction until after its checkpoint.

    SQLite lets go of its own lock before the checkpoint that ends a commit. Before 3.51.3, another
    connection's commit at that moment can corrupt the file (the "WAL-reset bug").
    """

    def __init__(self, url: URL) -> None:
        self._path = Path(f"{Path(str(url.database)).resolve()}-writer")
        # Between processes a waiter must poll; within one, this hands over at once.
        self._in_process = threading.Lock()

    @contextmanager
    def held(self, patience_s: float) -> Iterator[float]:
        """Gives the seconds of patience that are left."""
        deadline = monotonic() + patience_s
        with ExitStack() as stack:
            if not self._in_process.acquire(timeout=patience_s):
                raise UnavailableError(_BUSY)
            stack.callback(self._in_process.release)
            try:
                # Read-only, so that it does not matter which user made the file.
                descriptor = os.open(self._path, os.O_RDONLY | os.O_CREAT, 0o644)
                stack.callback(os.close, descriptor)
                _lock(descriptor, deadline)
            except OSError as error:
                raise UnavailableError(
                    f"the database is not available: {self._path.name}: {error.strerror}"
                ) from error
            yield max(deadline - monotonic(), 0.0)


def _lock(descriptor: int, deadline: float) -> None:
    while True:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if monotonic() > deadline:
                raise UnavailableError(_BUSY) from None
            sleep(_POLL_S)
        else:
            return
