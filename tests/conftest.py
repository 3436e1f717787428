"""Fixtures that run the whole service in the test's own process."""

import gc
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from contextlib import closing

import pytest

from mudline.service.runtime.settings import Settings
from mudline.service.wiring import open_service
from tests.support.harness import Harness
from tests.support.servers import scratch_database


def pytest_collection_finish():
    """Otherwise the garbage collector goes through all loaded modules again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True)
def _no_outside_settings(monkeypatch):
    """A developer's own MUDLINE_DATABASE_URL must never receive test data."""
    for name in list(os.environ):
        if name.startswith("MUDLINE_") and not name.startswith("MUDLINE_TEST_"):
            monkeypatch.delenv(name)


@pytest.fixture(params=["sqlite", "postgresql"])
def settings(request, tmp_path):
    if request.param == "sqlite":
        yield Settings(data=tmp_path / "data")
    else:
        with scratch_database() as url:
            yield Settings(data=tmp_path / "data", database_url=url)


@pytest.fixture
def mudline(settings):
    """An empty installation, once on each database."""
    with closing(open_service(settings)) as service:
        yield Harness(service)


@pytest.fixture
def embedded(tmp_path):
    """An empty installation on SQLite, for tests in which the database plays no part."""
    with closing(open_service(Settings(data=tmp_path / "embedded"))) as service:
        yield Harness(service)


@pytest.fixture
def no_forecasts(monkeypatch):
    """For tests that need no life alarms: a forecast after every change is most of their time."""
    monkeypatch.setattr("mudline.service.assessment.turbine_status.life_outlook", lambda *_: None)
    monkeypatch.setattr("mudline.service.wiring.warm_lifetime", lambda snapshot: None)
