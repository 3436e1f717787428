import time
from contextlib import closing

import psycopg
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import text

from mudline.models.errors import InvalidInputError
from mudline.service.backup import back_up, restore
from mudline.service.runtime.errors import (
    ConflictError,
    MissingObjectError,
    NotFoundError,
    UnavailableError,
)
from mudline.service.runtime.object_store import open_store
from mudline.service.runtime.settings import Settings
from mudline.service.runtime.tables import metadata
from mudline.service.wiring import open_service
from tests.support.harness import Harness
from tests.support.servers import local_bucket


@pytest.fixture(params=["folder", "s3"])
def store_url(request, tmp_path, monkeypatch):
    if request.param == "folder":
        yield (tmp_path / "a shared folder").as_uri()
    else:
        with local_bucket(monkeypatch) as url:
            yield url


def test_the_migrations_give_the_schema_that_the_code_uses(mudline):
    with mudline.service.database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_a_database_from_a_newer_release_is_left_alone(mudline):
    with mudline.service.database.write() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(ConflictError, match="newer release"):
        open_service(mudline.service.settings)


def test_a_data_folder_may_have_any_name(tmp_path):
    settings = Settings(data=tmp_path / "100% wind? #1 å%20")
    open_service(settings).close()
    assert settings.sqlite_file.exists()


@pytest.mark.parametrize("setting", [{"database_url": "mysql://x/y"}, {"store_url": "file://rel"}])
def test_an_unusable_url_names_its_setting(tmp_path, setting):
    with pytest.raises(InvalidInputError, match=f"MUDLINE_{next(iter(setting)).upper()}"):
        open_service(Settings(data=tmp_path, **setting))


def test_records_go_through_either_store(tmp_path, store_url):
    with closing(open_service(Settings(data=tmp_path, store_url=store_url))) as service:
        mudline = Harness(service)
        mudline.define()
        address = mudline.send(0)
        mudline.work()
        assert mudline.get(address)["status"] == "done"
        assert [key.split("/")[:3] for key in service.store.list_keys()] == [
            ["records", "A01", "2026-01"]
        ]
        with pytest.raises(MissingObjectError):
            service.store.get("records/absent")


def test_a_missing_bucket_is_an_outage(monkeypatch):
    with local_bucket(monkeypatch), pytest.raises(UnavailableError, match="cannot be written"):
        open_store("s3://absent").put("key", b"data")


def test_a_backup_restores_results_waiting_jobs_and_raw_files(mudline, tmp_path):
    """From SQLite into either database, and from there back into SQLite."""
    with closing(open_service(Settings(data=tmp_path / "first"))) as service:
        first = Harness(service)
        first.define()
        first.send(0)
        assert back_up(service, tmp_path / "backup") == 1
        first.work()
        first.send(1, seed=1)
        assert back_up(service, tmp_path / "backup") == 2
        first.work()
        expected = first.get("/turbines/A01/damage")
    assert restore(tmp_path / "backup", mudline.service) == 2
    assert mudline.get("/turbines/A01/damage")["pending"] == 1
    mudline.work()
    assert mudline.get("/turbines/A01/damage") == expected
    mudline.define("B01")
    back_up(mudline.service, tmp_path / "second")
    with closing(open_service(Settings(data=tmp_path / "second"))) as service:
        assert Harness(service).get("/turbines/A01/damage") == expected
    with pytest.raises(ConflictError, match="in use"):
        restore(tmp_path / "backup", mudline.service)


def test_a_backup_never_overwrites_a_data_folder_or_lacks_files(embedded, tmp_path):
    embedded.define()
    embedded.send(0)
    with pytest.raises(ConflictError, match="neither empty"):
        back_up(embedded.service, embedded.service.settings.data)
    embedded.service.store = open_store((tmp_path / "wrong store").as_uri())
    with pytest.raises(NotFoundError, match="lacks the files"):
        back_up(embedded.service, tmp_path / "backup")
    with pytest.raises(NotFoundError, match="no complete backup"):
        restore(tmp_path / "backup", embedded.service)


def test_a_backup_without_a_hindcasts_file_is_not_complete(embedded, tmp_path):
    table = "v_100m,hs,tp\n" + "".join(f"{n % 20 + 1},{1 + n % 20 / 8},7\n" for n in range(60))
    columns = {"wind": "v_100m", "hs": "hs", "tp": "tp"}
    embedded.client.put("/hindcasts/site", content=table, params=columns).raise_for_status()
    embedded.service.store = open_store((tmp_path / "wrong store").as_uri())
    with pytest.raises(NotFoundError, match="lacks the files of 1 hindcasts"):
        back_up(embedded.service, tmp_path / "backup")


def test_an_empty_installation_cannot_replace_a_backup(embedded, tmp_path):
    embedded.define()
    back_up(embedded.service, tmp_path / "backup")
    with (
        closing(open_service(Settings(data=tmp_path / "successor"))) as empty,
        pytest.raises(ConflictError, match="another installation"),
    ):
        back_up(empty, tmp_path / "backup")


@pytest.mark.parametrize("settings", ["postgresql"], indirect=True)
def test_an_idle_connection_that_the_server_dropped_is_replaced(mudline):
    database = mudline.service.database
    with database.autocommit() as connection:
        backend = connection.scalar(text("SELECT pg_backend_pid()"))
    with psycopg.connect(mudline.service.settings.database_url) as other:
        other.execute("SELECT pg_terminate_backend(%s)", [backend])
    time.sleep(0.6)
    assert mudline.get("/models") == ["iea-15mw"]
