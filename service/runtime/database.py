"""Transactions that behave alike on SQLite and PostgreSQL.

Building a statement costs more than running it, so those that every record needs are built once,
with bound parameters.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

from sqlalchemy import URL, Connection, Select, Table, bindparam, exc, func, make_url, select
from sqlalchemy.dialects import postgresql, sqlite

from mudline.models.errors import InvalidInputError
from mudline.service.runtime.errors import NotFoundError, TurbineLockedError, UnavailableError
from mudline.service.runtime.postgresql_engine import (
    Timeouts,
    end_abandoned_batches,
    is_pooled,
    postgresql_engine,
    set_timeouts,
)
from mudline.service.runtime.sqlite_engine import WRITER_PATIENCE_S, WriterLock, sqlite_engine
from mudline.service.runtime.tables import turbines

Upsert = postgresql.Insert | sqlite.Insert
StatementT = TypeVar("StatementT")

USUAL_TIMEOUTS = Timeouts(lock_s=5, statement_s=60, idle_s=60)
# What every query on `turbines` needs that is not about deleted ones.
IN_FLEET = turbines.c.deleted_at.is_(None)

# A snapshot locks no row, and a report or a calibration computes for long while it holds one.
_SNAPSHOT_IDLE_S = 3600.0
_LONG_WORK_S = 600.0
_NO_TIMEOUTS = Timeouts()
_DEFINITIONS_PATIENCE_S = 60.0
_DEFINITIONS_LOCK = int.from_bytes(b"mudline")
_LOCK_NOT_AVAILABLE = "55P03"
_TURBINE = select(turbines.c.deleted_at).where(turbines.c.id == bindparam("id"))
_LOCK = _TURBINE.with_for_update(key_share=True)
_LOCK_AT_ONCE = _TURBINE.with_for_update(key_share=True, nowait=True)
_KEEP = _TURBINE.with_for_update(read=True, key_share=True, nowait=True)


class Database:
    def __init__(self, url: str, timeouts: Timeouts = USUAL_TIMEOUTS) -> None:
        parsed = _parse_url(url)
        self.is_sqlite = parsed.get_backend_name() == "sqlite"
        self.timeouts = timeouts
        self.engine = (
            sqlite_engine(parsed) if self.is_sqlite else postgresql_engine(parsed, timeouts)
        )
        # For the locking functions, which are given only a connection.
        self.engine.update_execution_options(timeouts=timeouts, stalled_turbines=set())
        self._writer = WriterLock(parsed) if self.is_sqlite else None

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """One consistent snapshot."""
        with _outages_named(), self.engine.connect() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
                _limit(connection, replace(self.timeouts, idle_s=_SNAPSHOT_IDLE_S))
            yield connection
            # A rollback would make psycopg forget its prepared statements.
            connection.commit()

    @contextmanager
    def autocommit(self) -> Iterator[Connection]:
        """Reads that need not agree with each other, which saves a transaction's round trips."""
        with _outages_named(), self.engine.connect() as connection:
            if self.is_sqlite:
                yield connection
            elif is_pooled(connection):
                with connection.begin():
                    _limit(connection, self.timeouts)
                    yield connection
            else:
                yield connection.execution_options(isolation_level="AUTOCOMMIT")

    @contextmanager
    def write(self, timeouts: Timeouts | None = None) -> Iterator[Connection]:
        """A transaction that is durable once the block ends. Do not nest them."""
        if self._writer:
            with self._sqlite_writing(self._writer, timeouts) as connection:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
                yield connection
        else:
            with _outages_named(), self.engine.begin() as connection:
                if timeouts or is_pooled(connection):
                    _limit(connection, timeouts or self.timeouts)
                yield connection

    @contextmanager
    def write_unflushed(self) -> Iterator[Connection]:
        """For one statement that a power cut may undo without harm. It commits by itself."""
        writer = self._writer
        with self._sqlite_writing(writer, flush=False) if writer else self.autocommit() as one:
            yield one

    def free_abandoned_locks(self) -> None:
        if not self.is_sqlite and self.timeouts.idle_s:
            with self.autocommit() as connection:
                end_abandoned_batches(connection, self.timeouts.idle_s)

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _sqlite_writing(
        self, lock: WriterLock, timeouts: Timeouts | None = None, flush: bool = True
    ) -> Iterator[Connection]:
        patience_s = (timeouts and timeouts.lock_s) or WRITER_PATIENCE_S
        with _outages_named(), lock.held(patience_s) as left_s, self.engine.begin() as connection:
            # Another program, which knows nothing of our lock, may hold SQLite's.
            driver: Any = connection.connection.driver_connection
            driver.execute(f"PRAGMA busy_timeout={max(round(left_s), 1) * 1000}")
            # Every other writer would wait for the disk too.
            driver.execute(f"PRAGMA synchronous={'FULL' if flush else 'NORMAL'}")
            yield connection


def upsert(connection: Connection, table: Table) -> Upsert:
    """An INSERT that offers `on_conflict_do_update` and `on_conflict_do_nothing`."""
    is_sqlite = connection.dialect.name == "sqlite"
    return sqlite.insert(table) if is_sqlite else postgresql.insert(table)


def prepared_upsert(table: Table, build: Callable[[Upsert], StatementT]) -> dict[str, StatementT]:
    """The statement for each `connection.dialect.name`."""
    return {"sqlite": build(sqlite.insert(table)), "postgresql": build(postgresql.insert(table))}


def lock_turbine(connection: Connection, turbine_id: str, even_deleted: bool = False) -> None:
    """Wait for the turbine's other writers. Take it before touching its records or jobs.

    After one wait in vain, this process stops waiting for that turbine until it gets the lock
    again. Otherwise the turbine's uploads and jobs would fill every thread and connection.
    """
    stalled = connection.get_execution_options()["stalled_turbines"]
    try:
        query = _LOCK_AT_ONCE if turbine_id in stalled else _LOCK
        _take(connection, query, turbine_id, even_deleted)
    except TurbineLockedError:
        stalled.add(turbine_id)
        raise
    stalled.discard(turbine_id)


def keep_turbine(connection: Connection, turbine_id: str) -> None:
    """Before adding rows that refer to a turbine without its lock. It never waits."""
    _take(connection, _KEEP, turbine_id, even_deleted=False)


def lock_definitions(connection: Connection) -> None:
    """Wait for whoever else changes definitions or the schema. Take it before any turbine."""
    if connection.dialect.name == "postgresql":
        timeouts = connection.get_execution_options()["timeouts"]
        if timeouts != _NO_TIMEOUTS:
            # Its holder builds operators, which takes far longer than storing a record.
            set_timeouts(connection, Timeouts(_DEFINITIONS_PATIENCE_S, _LONG_WORK_S, _LONG_WORK_S))
        connection.execute(select(func.pg_advisory_xact_lock(_DEFINITIONS_LOCK)))
        allow_long_work(connection)


def allow_long_work(connection: Connection) -> None:
    """For a transaction that may rewrite years of a turbine's rows, or compute between them."""
    timeouts = connection.get_execution_options()["timeouts"]
    if connection.dialect.name == "postgresql" and timeouts != _NO_TIMEOUTS:
        set_timeouts(connection, Timeouts(timeouts.lock_s, _LONG_WORK_S, _LONG_WORK_S))


def lift_timeouts(connection: Connection) -> None:
    """For a migration or a backup, which takes as long as the data are large."""
    if connection.dialect.name == "postgresql":
        _limit(connection, _NO_TIMEOUTS)


def _limit(connection: Connection, timeouts: Timeouts) -> None:
    connection.execution_options(timeouts=timeouts)
    set_timeouts(connection, timeouts)


def _take(connection: Connection, query: Select[Any], turbine_id: str, even_deleted: bool) -> None:
    try:
        row = connection.execute(query, {"id": turbine_id}).first()
    except exc.OperationalError as error:
        if getattr(error.orig, "sqlstate", None) == _LOCK_NOT_AVAILABLE:
            raise TurbineLockedError(turbine_id) from error
        raise
    if row is None or (row.deleted_at and not even_deleted):
        raise NotFoundError(f"there is no turbine {turbine_id!r}")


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
