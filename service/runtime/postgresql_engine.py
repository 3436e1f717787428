"""Connections to PostgreSQL on which nothing waits for ever, directly or through a pooler."""

from dataclasses import dataclass
from time import monotonic
from typing import Any

import psycopg
from sqlalchemy import URL, Connection, Engine, create_engine, event, exc
from sqlalchemy.pool import ConnectionPoolEntry

# Keepalives notice a vanished host while we wait, and the user timeout while we send.
_SOCKET_OPTIONS = {
    "connect_timeout": 5,
    "keepalives_idle": 5,
    "keepalives_interval": 5,
    "keepalives_count": 2,
    "tcp_user_timeout": 15_000,
}
_TRUSTED_IDLE_S = 0.5
_ANSWER_MARGIN_S = 5.0
_SET_TIMEOUTS = (
    "SELECT set_config('lock_timeout', %(lock)s, %(local)s), "
    "set_config('statement_timeout', %(statement)s, %(local)s), "
    "set_config('idle_in_transaction_session_timeout', %(idle)s, %(local)s)"
)
# Or the server would keep a vanished node's connections for two hours.
_WATCH_FOR_A_VANISHED_NODE = (
    "SELECT set_config('tcp_keepalives_idle', '30', false), "
    "set_config('tcp_keepalives_interval', '10', false), "
    "set_config('tcp_keepalives_count', '3', false)"
)
_END_ABANDONED = (
    "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
    "WHERE datname = current_database() AND usename = current_user "
    "AND application_name = current_setting('application_name') "
    "AND state = 'active' AND wait_event = 'ClientRead' "
    "AND state_change < now() - make_interval(secs => %(idle_s)s)"
)


@dataclass(frozen=True)
class Timeouts:
    """For a lock, for a statement, and between a transaction's statements. Zero means none."""

    lock_s: float = 0.0
    statement_s: float = 0.0
    idle_s: float = 0.0

    def parameters(self, local: bool) -> dict[str, object]:
        limits_s = {"lock": self.lock_s, "statement": self.statement_s, "idle": self.idle_s}
        return {"local": local} | {name: str(round(s * 1000)) for name, s in limits_s.items()}

    @property
    def answer_s(self) -> float:
        """A server that is silent for this long cannot even enforce its statement timeout."""
        return self.statement_s + _ANSWER_MARGIN_S if self.statement_s else float("inf")


class _WatchedConnection(psycopg.Connection[Any]):
    """Gives up on a frozen server or proxy, whose kernel still acknowledges every packet."""

    patience_s = _ANSWER_MARGIN_S

    def wait(self, gen: Any, *args: Any, **options: Any) -> Any:
        return super().wait(self._until_deadline(gen), *args, **options)

    def _until_deadline(self, steps: Any) -> Any:
        deadline = monotonic() + self.patience_s
        try:
            wanted = next(steps)
            # Psycopg resumes this ten times a second, even if the socket is not ready.
            while (ready := (yield wanted)) or monotonic() < deadline:
                wanted = steps.send(ready)
        except StopIteration as end:
            return end.value
        self.pgconn.finish()
        raise psycopg.OperationalError(f"the server did not answer in {self.patience_s:g} s")


def postgresql_engine(url: URL, usual: Timeouts) -> Engine:
    defaults = _SOCKET_OPTIONS | {"application_name": "mudline"}
    options = {name: value for name, value in defaults.items() if name not in url.query}
    engine = create_engine(
        url,
        pool_size=10,
        max_overflow=10,
        pool_timeout=10,
        pool_use_lifo=True,
        connect_args=options,
    )

    @event.listens_for(engine, "do_connect")
    def connect(_: object, entry: ConnectionPoolEntry, args: Any, parameters: Any) -> Any:
        connection = _WatchedConnection.connect(*args, **parameters, autocommit=True)
        # A pooler greets its client with a process number that it made up.
        backend = connection.execute("SELECT pg_backend_pid()").fetchall()[0][0]
        entry.info["pooled"] = backend != connection.info.backend_pid
        if entry.info["pooled"]:
            # The next transaction may run on another server connection.
            connection.prepare_threshold = None
        else:
            connection.execute(_SET_TIMEOUTS, usual.parameters(local=False))
            connection.execute(_WATCH_FOR_A_VANISHED_NODE)
        connection.autocommit = False
        return connection

    @event.listens_for(engine, "checkin")
    def note_use(_: object, entry: ConnectionPoolEntry) -> None:
        entry.info["used_at"] = monotonic()

    @event.listens_for(engine, "checkout")
    def ping_if_idle(connection: Any, entry: ConnectionPoolEntry, _: object) -> None:
        """The server may have restarted; but a ping before every use slows a busy node."""
        if monotonic() - entry.info.get("used_at", monotonic()) > _TRUSTED_IDLE_S:
            connection.patience_s = _ANSWER_MARGIN_S
            try:
                engine.dialect.do_ping(connection)
            except psycopg.Error as error:
                raise exc.InvalidatePoolError from error
        connection.patience_s = usual.answer_s

    return engine


def is_pooled(connection: Connection) -> bool:
    """Behind a pooler no setting outlasts its transaction."""
    return bool(connection.info["pooled"])


def set_timeouts(connection: Connection, timeouts: Timeouts) -> None:
    """Until the end of the transaction."""
    connection.exec_driver_sql(_SET_TIMEOUTS, timeouts.parameters(local=True))
    watched: Any = connection.connection.driver_connection
    watched.patience_s = timeouts.answer_s


def end_abandoned_batches(connection: Connection, idle_s: float) -> None:
    """End our own sessions whose node vanished or froze amid a batch of statements.

    The server takes such a session for neither idle nor running, so no timeout frees its locks.
    """
    connection.exec_driver_sql(_END_ABANDONED, {"idle_s": idle_s})
