"""Changes of alarms reach webhooks and mailboxes, once each and in order."""

import json
import shutil
import ssl
import subprocess
from datetime import timedelta

import pytest
from aiosmtpd.smtp import AuthResult

from mudline.service.assessment.alarms import checking
from mudline.service.assessment.alarms.situation import AlarmKind, Finding
from mudline.service.publishing.alerts import delivery
from mudline.service.runtime.keys import create_key
from mudline.service.wiring import TICKS
from tests.support.problems import refusal
from tests.support.receivers import mail_server, mail_settings, verified_event, webhook_receiver


@pytest.fixture
def receiver():
    with webhook_receiver() as server:
        yield server


@pytest.fixture
def report(monkeypatch):
    """Makes a turbine's gauge alarms exactly these, by channel."""
    wanted, revisions = {}, iter(range(1, 100))

    def check(situation):
        details = wanted.get(situation.snapshot.history.id, {})
        return [Finding(detail, channel) for channel, detail in details.items()]

    def report(mudline, turbine_id="A01", **details):
        wanted[turbine_id] = details
        mudline.define(turbine_id, description=str(next(revisions)))
        return mudline.get("/alarms", turbine=turbine_id)["alarms"]

    monkeypatch.setattr(checking, "ALARM_KINDS", [AlarmKind("gauge", check)])
    return report


def deliver(mudline):
    assert delivery.queue_deliveries in TICKS
    delivery.queue_deliveries(mudline.service)
    mudline.work()


def attempt_once(mudline):
    delivery.queue_deliveries(mudline.service)
    while (job := mudline.claim()).kind != "alert":
        mudline.run(job)
    mudline.run(job)
    return mudline.get("/recipients/desk/alerts")["alerts"][0]


def test_each_change_is_signed_and_sent_once_in_order_despite_refusals(mudline, receiver, report):
    saved = mudline.put("/recipients/desk", {"webhook_url": receiver.url}).json()
    (alarm,) = report(mudline, north="30 % off")
    report(mudline, north="31 % off")
    for _ in range(2):
        mudline.client.post(f"/alarms/{alarm['id']}/acknowledge")
    report(mudline, south="40 % off")
    receiver.answers = [500, 204, 307]
    deliver(mudline)
    deliver(mudline)
    events = [verified_event(saved["webhook_secret"], *each[1:]) for each in receiver.received]
    assert [(event["type"], event["data"]["subject"]) for event in events] == [
        ("alarm.opened", "north"),
        ("alarm.opened", "south"),
        ("alarm.opened", "north"),
        ("alarm.opened", "north"),
        ("alarm.acknowledged", "north"),
        ("alarm.closed", "north"),
    ]
    assert events[3]["data"] == alarm
    assert len({headers["webhook-id"] for _, headers, _ in receiver.received}) == 4
    log = mudline.get("/recipients/desk/alerts")["alerts"]
    assert [(each["status"], each["attempts"]) for each in log] == [
        ("delivered", attempts) for attempts in (1, 1, 1, 3)
    ]


def test_a_recipient_hears_of_open_alarms_that_it_newly_asks_for(embedded, receiver, report):
    for turbine_id in ("A01", "A02"):
        report(embedded, turbine_id, north="off")
    heard = []
    for choice in ({"kinds": ["silence"]}, {"turbines": ["A02"]}, {"turbines": ["A02"]}, {}):
        embedded.put("/recipients/desk", {"webhook_url": receiver.url, **choice})
        deliver(embedded)
        heard.append([json.loads(body)["data"]["turbine"] for _, _, body in receiver.received])
    assert heard == [[], ["A02"], ["A02"], ["A02", "A01"]]


def test_a_dead_receiver_holds_one_job_until_its_alerts_expire(
    embedded, receiver, report, monkeypatch
):
    embedded.put("/recipients/desk", {"webhook_url": receiver.url})
    report(embedded, north="off", south="off")
    embedded.work()
    receiver.answers = [503] * 9
    attempt_once(embedded)
    delivery.queue_deliveries(embedded.service)
    assert embedded.claim() is None
    assert embedded.get("/recipients/desk")["pending_alerts"] == 2
    monkeypatch.setattr(delivery, "PATIENCE", timedelta(0))
    embedded.work()
    log = embedded.get("/recipients/desk/alerts")["alerts"]
    assert {(each["status"], each["last_error"]) for each in log} == {
        ("failed", "the receiver answered 503")
    }


def test_mail_is_retried_and_users_text_stays_in_its_body(embedded, report):
    text = "Måler σ\r\nBcc: other@farm.test\r\n.\r\n<b>off</b>"  # noqa: RUF001
    with mail_server() as mailbox:
        mail_settings(embedded, f"smtp://127.0.0.1:{mailbox.port}")
        embedded.put("/recipients/desk", {"email": "desk@farm.test"})
        (alarm,) = report(embedded, north=text)
        embedded.client.post(f"/alarms/{alarm['id']}/acknowledge", params={"note": "boat booked"})
        report(embedded)
        mailbox.answers = ["451 try later"]
        deliver(embedded)
    assert [(to, message["Subject"]) for to, message in mailbox.received] == [
        (["desk@farm.test"], f"[Mudline] A01: gauge alarm {change}")
        for change in ("opened", "acknowledged", "closed")
    ]
    assert text in mailbox.received[0][1].get_content()
    assert "boat booked" in mailbox.received[1][1].get_content()


@pytest.mark.skipif(not shutil.which("openssl"), reason="there is no openssl on the PATH")
@pytest.mark.parametrize("scheme", ["smtp", "smtps"])
def test_a_password_goes_only_to_a_trusted_server(embedded, tmp_path, monkeypatch, scheme):
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=mail"
    naming = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run(["openssl", *request.split(), *naming], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    passwords = []

    def log_in(server, session, envelope, mechanism, given):
        passwords.append(given.password)
        return AuthResult(success=True)

    tls = {"tls_context" if scheme == "smtp" else "ssl_context": context}
    with mail_server(authenticator=log_in, auth_require_tls=False, **tls) as mailbox:
        mail_settings(embedded, f"{scheme}://me:p%40ss@127.0.0.1:{mailbox.port}")
        embedded.put("/recipients/desk", {"email": "desk@farm.test"})
        assert embedded.client.post("/recipients/desk/test").status_code == 202
        assert "certificate is not trusted" in attempt_once(embedded)["last_error"]
        assert passwords == []
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        deliver(embedded)
    assert (passwords, mailbox.received[0][1]["Subject"]) == ([b"p@ss"], "[Mudline] Test alert")


def test_a_bad_recipient_is_refused(embedded, receiver):
    hook = {"webhook_url": receiver.url}
    for body, words in (
        ({}, "either webhook_url or email"),
        ({"email": "desk@farm.test"}, "MUDLINE_SMTP_URL"),
        ({"email": "a@farm.test, b@farm.test"}, "one plain address"),
        ({"email": "a@farm.test\nBcc: b@farm.test"}, "one plain address"),
        (hook | {"kinds": ["scour"]}, "foundation"),
        (hook | {"turbines": ["A1"]}, "no turbine 'A1'"),
    ):
        assert words in refusal(embedded.client.put("/recipients/desk", json=body), 422)
    embedded.service.settings = embedded.service.settings.model_copy(update={"webhook_hosts": ""})
    assert "WEBHOOK_HOSTS" in refusal(embedded.client.put("/recipients/desk", json=hook), 422)


def test_addresses_are_for_admins_and_a_deleted_recipient_hears_nothing(embedded, receiver):
    body = {"webhook_url": receiver.url}
    secret = embedded.put("/recipients/desk", body).json()["webhook_secret"]
    assert embedded.put("/recipients/desk", body).json()["webhook_secret"] is None
    assert secret not in json.dumps([embedded.get("/recipients"), embedded.get("/audit")])
    assert "private" not in json.dumps(embedded.get("/audit"))
    embedded.client.post("/recipients/desk/test")
    delivery.queue_deliveries(embedded.service)
    assert embedded.client.delete("/recipients/desk").status_code == 204
    deliver(embedded)
    assert receiver.received == []
    reader = create_key(embedded.service.database, "reader", "read", [], "a test")
    assert embedded.client.get("/recipients", headers={"X-API-Key": reader}).status_code == 403
