import errno
import os

import pytest
from prometheus_client.parser import text_string_to_metric_families

from mudline.service.runtime.database import Database
from mudline.service.runtime.limits import MAX_BODY_BYTES, MAX_DOCUMENT_BYTES
from tests.support.problems import refusal
from tests.support.records import record_file
from tests.support.servers import free_port


def metrics(mudline):
    families = text_string_to_metric_families(mudline.client.get("/metrics").text)
    return {
        (sample.name, *sample.labels.values()): sample.value
        for family in families
        for sample in family.samples
    }


def test_metrics_show_the_backlog_the_stages_and_the_last_record(mudline):
    mudline.define()
    mudline.send(0)
    waiting = metrics(mudline)
    assert waiting["mudline_backlog_jobs", "analyse"] == 1
    assert waiting["mudline_oldest_job_age_seconds", "analyse"] > 0
    mudline.work()
    done = metrics(mudline)
    assert done["mudline_backlog_jobs", "analyse"] == 0
    assert done["mudline_stage_seconds", "count"] > 0
    assert done["mudline_last_record_timestamp_seconds", "A01"] == 1_767_225_600


def test_a_full_backlog_asks_to_come_back_later(mudline):
    mudline.service.settings = mudline.service.settings.model_copy(update={"max_backlog": 2})
    mudline.define()
    mudline.send(0)
    mudline.send(1)
    refused = mudline.post(record_file(), 2)
    assert "backlog" in refusal(refused, 429)
    assert int(refused.headers["Retry-After"]) > 0
    mudline.work()
    mudline.send(2)


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_store_that_cannot_be_written_acknowledges_nothing(embedded, monkeypatch, code):
    def fail(descriptor):
        raise OSError(code, os.strerror(code))

    embedded.define()
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fail)
        assert os.strerror(code) in refusal(embedded.post(record_file(), 0), 503)
        refusal(embedded.client.get("/readyz"), 503)
    assert embedded.get("/turbines/A01/records")["records"] == []
    embedded.send(0)


def test_without_its_database_the_service_lives_but_is_not_ready(embedded):
    embedded.service.database = Database(f"postgresql://127.0.0.1:{free_port()}/absent")
    assert embedded.get("/healthz")["status"] == "ok"
    assert "database" in refusal(embedded.client.get("/readyz"), 503)


def test_a_body_past_its_limit_is_refused(embedded):
    embedded.define()
    announced = embedded.client.post(
        "/turbines/A01/records", content=b"x", headers={"Content-Length": str(MAX_BODY_BYTES + 1)}
    )
    assert "limit" in refusal(announced, 413)
    streamed = embedded.client.put("/models/m", content=iter([b" " * MAX_DOCUMENT_BYTES, b"{}"]))
    assert "limit" in refusal(streamed, 413)


def test_a_request_id_is_kept_if_plain_and_follows_the_job(embedded):
    embedded.define()
    for offered, kept in (("trace-1", True), ("not plain", False)):
        answer = embedded.client.get("/nowhere", headers={"X-Request-Id": offered})
        assert answer.json()["request_id"] == answer.headers["X-Request-Id"]
        assert (answer.headers["X-Request-Id"] == offered) == kept
    request_id = embedded.post(record_file(), 0).headers["X-Request-Id"]
    assert embedded.claim().request_id == request_id
