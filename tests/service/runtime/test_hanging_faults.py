"""Faults that do not crash: held locks, frozen servers, poolers and stores that are not there."""

import fcntl
import shutil
import socket
import sqlite3
import uuid
from contextlib import closing, contextmanager, nullcontext
from datetime import timedelta

import psycopg
import pytest
from sqlalchemy import event, text

from mudline.service.assessment import turbine_status
from mudline.service.runtime import postgresql_engine
from mudline.service.runtime.context import connect
from mudline.service.runtime.database import Database
from mudline.service.runtime.errors import UnavailableError
from mudline.service.runtime.object_store import FolderStore
from mudline.service.runtime.postgresql_engine import Timeouts
from mudline.service.runtime.settings import Settings
from mudline.service.wiring import open_service
from tests.support.farm import lead, send_scada, with_follower
from tests.support.go_betweens import FreezingProxy, pgbouncer
from tests.support.harness import Harness
from tests.support.problems import refusal
from tests.support.records import record_file
from tests.support.running import wait_until
from tests.support.servers import local_bucket, scratch_database

pytestmark = pytest.mark.usefixtures("no_forecasts")

FILE = record_file(0, 120)
DAMAGE = "/turbines/A01/damage"


@contextmanager
def impatient(tmp_path, **urls):
    with closing(open_service(Settings(data=tmp_path, lock_timeout_s=0.05, **urls))) as service:
        yield Harness(service)


def run_due_jobs(mudline):
    while job := mudline.claim():
        mudline.run(job)


@pytest.mark.parametrize("route", ["direct", "pooled"])
def test_a_stalled_lock_stops_only_its_own_turbine(tmp_path, route):
    with (
        scratch_database() as url,
        pgbouncer(url) if route == "pooled" else closing(FreezingProxy(url)) as between,
        impatient(tmp_path, database_url=between.url) as mudline,
        psycopg.connect(url) as stalled,
    ):
        for turbine_id in ("A01", "A02"):
            mudline.define(turbine_id)
        for step in range(3):
            mudline.post(FILE, step)
        stalled.execute("SELECT * FROM turbines WHERE id = 'A01' FOR UPDATE")
        statements = []
        engine = mudline.service.database.engine
        event.listen(engine, "before_cursor_execute", lambda *a: statements.append(a[2]))
        for _ in range(3):
            assert "'A01' is locked" in refusal(mudline.post(FILE, 3), 503)
        assert sum(each.endswith("FOR NO KEY UPDATE") for each in statements) == 1, "one wait"

        assert mudline.post(FILE, 0, "A02").status_code == 202
        mudline.run(mudline.claim())
        following = mudline.claim()
        assert following.key.startswith("A02"), "the other jobs of A01 stand back"
        mudline.run(following)
        run_due_jobs(mudline)
        assert mudline.get("/turbines/A02/damage")["records"] == 1
        assert mudline.get("/readyz")

        stalled.execute("LOCK TABLE jobs IN SHARE MODE")
        assert "lock timeout" in refusal(mudline.client.get("/readyz"), 503)
        stalled.rollback()
        assert mudline.post(FILE, 3).status_code == 202
        mudline.work()
        assert mudline.get(DAMAGE)["records"] == 4
        with psycopg.connect(between.url) as next_client:
            assert next_client.execute("SHOW lock_timeout").fetchone() == ("0",)
            assert not next_client.execute("SELECT * FROM pg_prepared_statements").fetchall()


def test_slow_statements_and_idle_transactions_are_ended_but_snapshots_may_idle():
    with scratch_database() as url, closing(Database(url, Timeouts(1, 0.2, 0.2))) as database:
        with pytest.raises(UnavailableError, match="statement timeout"), database.read() as slow:
            slow.execute(text("SELECT pg_sleep(30)"))
        with database.read() as snapshot, psycopg.connect(url) as other:
            with pytest.raises(UnavailableError), database.write() as idle:
                idle.execute(text("SELECT pg_advisory_xact_lock(pg_backend_pid())"))
                backend = idle.scalar(text("SELECT pg_backend_pid()"))
                other.execute("SET lock_timeout = '30s'")
                other.execute("SELECT pg_advisory_xact_lock(%s::bigint)", [backend])
            assert snapshot.scalar(text("SELECT 1")) == 1


def test_a_node_that_stops_amid_a_batch_loses_its_locks():
    with scratch_database() as url, psycopg.connect(url, autocommit=True) as other:
        # A name of its own keeps this test away from the sessions of others.
        named = f"{url}&application_name={uuid.uuid4().hex}"
        with closing(Database(named, Timeouts(1, 30, 0.2))) as database:
            stopped = psycopg.connect(named)
            backend = stopped.info.backend_pid
            raw = stopped.pgconn
            raw.enter_pipeline_mode()
            raw.send_query_params(b"SELECT pg_advisory_xact_lock(pg_backend_pid())", None)
            raw.send_flush_request()
            raw.flush()

            def is_free():
                query = "SELECT count(*) = 0 FROM pg_locks WHERE pid = %s AND locktype = 'advisory'"
                return other.execute(query, [backend]).fetchone()[0]

            wait_until(lambda: not is_free(), "the lock to be taken")
            wait_until(lambda: database.free_abandoned_locks() or is_free(), "the lock", 30)
            stopped.close()


def test_a_server_that_falls_silent_is_given_up_and_found_again(monkeypatch):
    monkeypatch.setattr(postgresql_engine, "_ANSWER_MARGIN_S", 0.5)
    with (
        scratch_database() as url,
        closing(FreezingProxy(url)) as proxy,
        closing(Database(proxy.url, Timeouts(statement_s=0.5))) as database,
    ):
        with pytest.raises(UnavailableError, match="did not answer"), database.write() as one:
            with socket.socket(fileno=socket.dup(one.connection.fileno())) as same:
                assert same.getsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT) == 15_000
            proxy.freeze()
            one.execute(text("SELECT 1"))
        with database.read() as connection:
            assert connection.scalar(text("SELECT 1")) == 1


def test_sqlite_is_not_ready_while_another_program_holds_its_lock(tmp_path):
    with impatient(tmp_path) as mudline:
        with closing(sqlite3.connect(mudline.service.settings.sqlite_file)) as other:
            other.execute("BEGIN IMMEDIATE")
            assert "locked" in refusal(mudline.client.get("/readyz"), 503)
        assert mudline.get("/readyz")


def test_no_sqlite_writer_starts_until_a_commit_and_its_checkpoint_are_over(tmp_path):
    def note_the_lock(statement):
        with (tmp_path / "mudline.db-writer").open() as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                locked_during.append(statement)

    locked_during = []
    with impatient(tmp_path) as mudline, closing(connect(mudline.service.settings)) as second:
        with mudline.service.database.write() as connection:
            with pytest.raises(UnavailableError, match="another writer"):
                second.database.write(Timeouts(lock_s=0.01)).__enter__()
            connection.connection.set_trace_callback(note_the_lock)
        assert locked_during == ["COMMIT"]


@pytest.mark.parametrize("fault", ["unmounted", "no bucket", "wrong prefix"])
def test_a_store_that_is_not_there_costs_no_result(tmp_path, monkeypatch, fault):
    (tmp_path / "mount").mkdir()
    wrong_url = {
        "unmounted": (tmp_path / "mount").as_uri(),
        "no bucket": "s3://absent",
        "wrong prefix": "s3://records/other",
    }[fault]
    with (
        nullcontext() if fault == "unmounted" else local_bucket(monkeypatch),
        impatient(tmp_path / "data") as mudline,
        closing(connect(mudline.service.settings.model_copy(update={"store_url": wrong_url}))) as s,
    ):
        mudline.define()
        mudline.post(FILE, 0)
        run_due_jobs(mudline)
        before = mudline.get(DAMAGE)["sections"]
        mudline.post(FILE, 1)
        mudline.client.post("/turbines/A01/reprocessing")
        misconfigured = Harness(s)
        for _ in range(7):
            run_due_jobs(misconfigured)
            mudline.skip_delays()
        assert "the store" in refusal(misconfigured.post(FILE, 2), 503)
        assert "the store" in refusal(misconfigured.client.get("/readyz"), 503)
        assert not any((tmp_path / "mount").iterdir())
        assert mudline.get(DAMAGE)["sections"] == before
        mudline.work()
        damage = mudline.get(DAMAGE)
        assert (damage["records"], damage["failed"]) == (2, 0)
        assert not any("reprocessing failed" in warning for warning in damage["warnings"])


def test_a_store_that_goes_or_comes_beside_its_check_is_an_outage(embedded, tmp_path, monkeypatch):
    def move_before(method, source, target):
        def moving(store, *arguments):
            monkeypatch.setattr(FolderStore, method, original)
            source.rename(target)
            return original(store, *arguments)

        original = getattr(FolderStore, method)
        monkeypatch.setattr(FolderStore, method, moving)

    store, away = embedded.service.settings.data / "store", tmp_path / "away"
    embedded.define()
    embedded.post(FILE, 0)
    (key,) = embedded.service.store.list_keys("records")
    move_before("put", store, away)
    assert "the store" in refusal(embedded.post(FILE, 1), 503)
    assert not store.exists()
    move_before("has_folder", away, store)
    assert embedded.service.store.get(key) == FILE


def test_a_follower_that_was_locked_still_learns_of_its_leaders_last_record(tmp_path, monkeypatch):
    monkeypatch.setattr(turbine_status, "_RETRY_AFTER_LOCK", timedelta(0))
    with scratch_database() as url, impatient(tmp_path, database_url=url) as mudline:
        send_scada(with_follower(mudline), "F", [0])
        mudline.work()
        with psycopg.connect(url) as stalled:
            stalled.execute("SELECT * FROM turbines WHERE id = 'F' FOR UPDATE")
            lead(mudline, [0, 1])
            mudline.work()
        turbine_status.queue_due_assessments(mudline.service)
        mudline.work()
        critical = mudline.get("/turbines")["turbines"][0]["critical"]
        assert critical and critical == mudline.get("/turbines/F/damage")["critical"]


def test_a_lost_file_keeps_its_result_with_a_label_until_it_is_back(embedded, tmp_path):
    embedded.define()
    address = embedded.post(FILE, 0).headers["Location"]
    embedded.work()
    before = embedded.get(DAMAGE)
    folder = embedded.service.settings.data / "store/records/A01"
    shutil.move(folder, tmp_path / "away")
    embedded.client.post("/turbines/A01/reprocessing")
    embedded.work()
    after = embedded.get(DAMAGE)
    assert (after["sections"], after["pending"]) == (before["sections"], 0)
    assert any("reprocessing failed" in warning for warning in after["warnings"])
    assert "missing from the store" in embedded.get(address)["notes"][-1]
    shutil.move(tmp_path / "away", folder)
    embedded.client.post("/turbines/A01/reprocessing")
    embedded.work()
    assert embedded.get(DAMAGE) == before
