import json
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import datetime, timedelta

import pytest

from mudline.service.publishing.reports.schedules import fire_due_schedules
from mudline.service.runtime.context import connect
from mudline.service.runtime.job_kinds import WEBHOOK
from mudline.service.runtime.keys import create_key
from mudline.service.wiring import TICKS
from tests.support.receivers import verified_event, webhook_receiver

DAILY = {"cron": "0 6 * * *", "time_zone": "Asia/Tokyo"}
DAY = timedelta(days=1)


def schedule(mudline, **changes):
    saved = mudline.put("/schedules/daily", DAILY | changes).json()
    return saved["next_due_at"] and datetime.fromisoformat(saved["next_due_at"]), saved


def due_times(mudline):
    reports = mudline.get("/reports", schedule="daily")["reports"]
    return sorted(datetime.fromisoformat(report["due_at"]) for report in reports)


@pytest.fixture
def receiver():
    with webhook_receiver() as server:
        yield server


def test_two_nodes_make_one_report_per_due_time(mudline):
    first, _ = schedule(mudline)
    assert first.hour == 21
    assert fire_due_schedules in TICKS
    assert fire_due_schedules(mudline.service, first - timedelta(seconds=1)) == 0
    together = threading.Barrier(4)

    def tick(node, moment):
        together.wait()
        return fire_due_schedules(node, moment)

    with closing(connect(mudline.service.settings)) as other, ThreadPoolExecutor(4) as pool:
        for day in range(8):
            assert sum(pool.map(tick, [mudline.service, other] * 2, [first + day * DAY] * 4)) == 1
    assert due_times(mudline) == [first + day * DAY for day in range(8)]


def test_downtime_is_caught_up_with_one_report(mudline):
    first, _ = schedule(mudline)
    assert fire_due_schedules(mudline.service, first + 3.5 * DAY) == 1
    mudline.work()
    (report,) = mudline.get("/reports")["reports"]
    assert (report["status"], datetime.fromisoformat(report["missed_since"])) == ("done", first)
    assert due_times(mudline) == [first + 3 * DAY]
    assert schedule(mudline)[0] == first + 4 * DAY


def test_a_disabled_or_deleted_schedule_does_not_fire(embedded):
    first, _ = schedule(embedded)
    assert schedule(embedded, enabled=False)[0] is None
    assert fire_due_schedules(embedded.service, first) == 0
    schedule(embedded)
    assert embedded.client.delete("/schedules/daily").status_code == 204
    assert fire_due_schedules(embedded.service, first) == 0
    assert embedded.get("/schedules") == {"schedules": []}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"cron": "* * * * * *"}, "five fields"),
        ({"cron": "61 * * * *"}, "minute"),
        ({"cron": "0 0 30 2 *"}, "cron"),
        ({"cron": "* 2 * 3 0L", "time_zone": "Europe/Berlin"}, "never due"),
        ({"time_zone": "Mars/Olympus"}, "time_zone"),
        ({"turbine": "B09"}, "no turbine"),
        ({"webhook_url": "not an address"}, "http(s)://"),
    ],
)
def test_a_bad_schedule_is_refused(embedded, change, words):
    response = embedded.client.put("/schedules/daily", json=DAILY | change)
    assert response.status_code == 422 and words in response.json()["detail"]


def test_a_webhooks_host_must_be_allowed_and_carry_no_password(embedded, receiver):
    with_password = receiver.url.replace("//", "//me:word@")
    response = embedded.client.put("/schedules/daily", json=DAILY | {"webhook_url": with_password})
    assert "no user or password" in response.json()["detail"]
    embedded.service.settings = embedded.service.settings.model_copy(update={"webhook_hosts": ""})
    response = embedded.client.put("/schedules/daily", json=DAILY | {"webhook_url": receiver.url})
    assert "MUDLINE_WEBHOOK_HOSTS" in response.json()["detail"]


def test_an_announcement_is_signed_and_retried_but_not_redirected(mudline, receiver):
    receiver.answers = [500, 307]
    first, saved = schedule(mudline, webhook_url=receiver.url)
    fire_due_schedules(mudline.service, first)
    mudline.work()
    (report,) = mudline.get("/reports")["reports"]
    assert report["webhook"] == {"status": "delivered", "attempts": 3, "last_error": None}
    assert [path for path, _, _ in receiver.received] == ["/hook?token=private"] * 3
    for _, headers, body in receiver.received:
        event = verified_event(saved["webhook_secret"], headers, body)
        assert headers["webhook-id"] == report["id"]
        assert (event["type"], event["data"]["path"]) == ("report.done", report["path"])


def test_a_receiver_that_never_accepts_costs_no_report(embedded, receiver):
    receiver.answers = [503] * 99
    schedule(embedded, webhook_url=receiver.url)
    path = embedded.client.post("/schedules/daily/run").headers["Location"]
    embedded.work()
    report = embedded.get(path)
    assert (report["status"], report["webhook"]["status"]) == ("done", "failed")
    assert report["webhook"]["attempts"] == len(receiver.received) == WEBHOOK.max_attempts
    assert "answered 503" in report["webhook"]["last_error"] and "private" not in str(report)


def test_the_secret_is_shown_once_and_the_address_only_to_admins(embedded, receiver):
    secret = schedule(embedded, webhook_url=receiver.url)[1]["webhook_secret"]
    assert (
        schedule(embedded, webhook_url=receiver.url, cron="0 7 * * *")[1]["webhook_secret"] is None
    )
    for path in ("/schedules", "/schedules/daily", "/audit"):
        assert secret not in json.dumps(embedded.get(path))
    body = DAILY | {"webhook_url": receiver.url}
    rotated = embedded.put("/schedules/daily", body, rotate_secret=True).json()["webhook_secret"]
    assert rotated not in (None, secret)
    reader = create_key(embedded.service.database, "reader", "read", [], "a test")
    assert embedded.client.get("/schedules", headers={"X-API-Key": reader}).status_code == 403
