"""Transactions that behave alike on SQLite and PostgreSQL.

Building a statement costs more than running it, so those that every record needs are built once,
with bound parameters.
"""

import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from time import monotonic
from typing import Any

from sqlalchemy import (
    URL,
    Connection,
    Engine,
    Table,
    bindparam,
    create_engine,
    event,
    exc,
    func,
    make_url,
    select,
)
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.pool import ConnectionPoolEntry

from mudline.models.errors import InvalidInputError
from mudline.service.runtime.errors import NotFoundError, UnavailableError
from mudline.service.runtime.tables import turbines

_SQLITE_BUSY_TIMEOUT_S = 30
# Without keepalives a connection to a vanished server would hang for many minutes.
_POSTGRESQL_OPTIONS = {
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
}
_TRUSTED_IDLE_S = 0.5
_DEFINITIONS_LOCK = int.from_bytes(b"mudline")
_TURBINE_LOCK = (
    select(turbines.c.id).where(turbines.c.id == bindparam("id")).with_for_update(key_share=True)
)

Upsert = postgresql.Insert | sqlite.Insert


class Database:
    def __init__(self, url: str) -> None:
        parsed = _parse_url(url)
        self.is_sqlite = parsed.get_backend_name() == "sqlite"
        self.engine = _sqlite_engine(parsed) if self.is_sqlite else _postgresql_engine(parsed)
        # SQLite makes waiting writers sleep and poll; a lock hands over at once within a process.
        self._writer: AbstractContextManager[Any] = (
            threading.Lock() if self.is_sqlite else nullcontext()
        )

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """One consistent snapshot."""
        with _outages_named(), self.engine.connect() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection
            # A rollback would make psycopg forget its prepared statements.
            connection.commit()

    @contextmanager
    def autocommit(self) -> Iterator[Connection]:
        """Reads that need not agree with each other, which saves a transaction's round trips."""
        with _outages_named(), self.engine.connect() as connection:
            if not self.is_sqlite:
                connection.execution_options(isolation_level="AUTOCOMMIT")
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """A transaction that is durable once the block ends. Do not nest them."""
        with _outages_named(), self._writer, self.engine.begin() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    @contextmanager
    def write_once(self) -> Iterator[Connection]:
        """For one statement, which commits by itself and so saves a transaction's round trips."""
        with self._writer, self.autocommit() as connection:
            yield connection

    def close(self) -> None:
        self.engine.dispose()


def upsert(connection: Connection, table: Table) -> Upsert:
    """An INSERT that offers `on_conflict_do_update` and `on_conflict_do_nothing`."""
    is_sqlite = connection.dialect.name == "sqlite"
    return sqlite.insert(table) if is_sqlite else postgresql.insert(table)


def prepared_upsert(table: Table, build: Callable[[Upsert], Upsert]) -> dict[str, Upsert]:
    """The statement for each `connection.dialect.name`."""
    return {"sqlite": build(sqlite.insert(table)), "postgresql": build(postgresql.insert(table))}


def lock_turbine(connection: Connection, turbine_id: str) -> None:
    """Wait for the turbine's other writers. Take it before touching its records or jobs."""
    if connection.scalar(_TURBINE_LOCK, {"id": turbine_id}) is None:
        raise NotFoundError(f"there is no turbine {turbine_id!r}")


def lock_definitions(connection: Connection) -> None:
    """Wait for whoever else changes definitions or the schema. Take it before any turbine."""
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(_DEFINITIONS_LOCK)))


@contextmanager
def _outages_named() -> Iterator[None]:
    try:
        yield
    except (exc.OperationalError, exc.InterfaceError, exc.InternalError) as error:
        cause = str(error.orig).strip().partition("\n")[0]
        raise UnavailableError(f"the database is not available: {cause}") from error
    except exc.TimeoutError as error:
        raise UnavailableError("the database is not available: no free connection") from error


def _parse_url(url: str) -> URL:
    try:
        parsed = make_url(url)
    except (exc.ArgumentError, ValueError):
        parsed = None
    if parsed and parsed.get_backend_name() in ("postgres", "postgresql"):
        return parsed.set(drivername="postgresql+psycopg")
    if parsed and parsed.get_backend_name() == "sqlite" and parsed.database:
        return parsed
    raise InvalidInputError("MUDLINE_DATABASE_URL must be a postgresql:// or sqlite:///FILE URL")


def _postgresql_engine(url: URL) -> Engine:
    options = {name: value for name, value in _POSTGRESQL_OPTIONS.items() if name not in url.query}
    engine = create_engine(
        url,
        pool_size=10,
        max_overflow=10,
        pool_timeout=10,
        pool_use_lifo=True,
        connect_args=options,
    )

    @event.listens_for(engine, "checkin")
    def note_use(_: object, entry: ConnectionPoolEntry) -> None:
        entry.info["used_at"] = monotonic()

    @event.listens_for(engine, "checkout")
    def ping_if_idle(connection: Any, entry: ConnectionPoolEntry, _: object) -> None:
        """The server may have restarted; but a ping before every use slows a busy node."""
        if monotonic() - entry.info.get("used_at", monotonic()) > _TRUSTED_IDLE_S:
            try:
                engine.dialect.do_ping(connection)
            except engine.dialect.loaded_dbapi.Error as error:
                raise exc.InvalidatePoolError from error

    return engine


def _sqlite_engine(url: URL) -> Engine:
    Path(str(url.database)).parent.mkdir(parents=True, exist_ok=True)
    options = {"timeout": _SQLITE_BUSY_TIMEOUT_S, "isolation_level": None}
    engine = create_engine(url, pool_size=8, max_overflow=-1, connect_args=options)

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON"):
            connection.execute(f"PRAGMA {pragma}")

    return engine
