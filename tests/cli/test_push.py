from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from pathlib import Path
from unittest.mock import patch

import httpx
import pytest
from typer.testing import CliRunner

from mudline import Client
from mudline.api.examples import RECORD_CSV
from mudline.cli.main import build_app
from mudline.cli.pushing import run
from mudline.cli.pushing.folder import record_files
from mudline.cli.pushing.run import RefusedError
from mudline.cli.pushing.starts import start_in_name
from mudline.models.errors import InvalidInputError
from mudline.service.runtime.errors import UnavailableError
from mudline.service.runtime.keys import create_key

ACCEPTED = httpx.Response(202, json={"id": "x", "is_new": True})


@pytest.fixture
def push(embedded, monkeypatch, tmp_path):
    """Runs the command on a folder, against the real app in this process."""
    folder = tmp_path / "outbox"
    folder.mkdir()

    def forward(request):
        target = request.url.raw_path.decode()
        answer = embedded.client.post(
            target, content=request.content, headers=dict(request.headers)
        )
        return httpx.Response(answer.status_code, content=answer.content)

    client = httpx.Client
    monkeypatch.setattr(httpx, "Client", lambda **_: client(transport=httpx.MockTransport(forward)))

    def invoke(*flags):
        return CliRunner().invoke(build_app(), ["push", str(folder), "--turbine", "A01", *flags])

    invoke.folder = folder
    return invoke


def test_a_folder_is_sent_once_and_resumed(embedded, push):
    embedded.define(time_zone="Europe/Berlin")
    (push.folder / "A01_20260101_010000.csv").write_text(RECORD_CSV)
    (push.folder / "closed_20260101_0500.csv").write_text(
        "# start: 2026-01-01T00:10:00Z\n" + RECORD_CSV
    )
    (push.folder / "A01_20260101_012000.csv").write_text(RECORD_CSV[:-30])
    first = push()
    assert (first.exit_code, first.stdout) == (1, "2 sent, 1 refused\n")
    assert "A01_20260101_012000.csv: refused, 422" in first.stderr

    (push.folder / "A01_20260101_012000.csv").write_text(RECORD_CSV)
    assert push("--min-age", "600").stdout == "0 sent, 2 sent before, 1 too recent\n"
    second = push()
    assert (second.exit_code, second.stdout) == (0, "1 sent, 2 sent before\n")
    assert push("--again").stdout == "0 sent, 3 already stored\n"
    starts = [record["start"] for record in embedded.get("/turbines/A01/records")["records"]]
    assert starts == [f"2026-01-01T00:{minute}0:00Z" for minute in range(3)]


def test_the_key_is_sent_but_not_kept(embedded, push):
    embedded.define()
    key = create_key(embedded.service.database, "logger", "ingest", ("A01",), "test")
    (push.folder / "20260101T0000Z.csv").write_text(RECORD_CSV)
    assert "401" in str(push().exception)
    assert push("--key", key).stdout == "1 sent\n"
    assert key not in (push.folder / ".mudline-push").read_text()


def send(answers, retries=2):
    """The pauses taken while the service gives these answers in turn."""
    answers, pauses = iter(answers), []

    def answer(request):
        if isinstance(response := next(answers), Exception):
            raise response
        return response

    http = httpx.Client(transport=httpx.MockTransport(answer))
    with patch("mudline.api.client.connection.sleep", pauses.append):
        assert run._send(Client("http://localhost", retries=retries, http=http), "A01", b"", {})
    return pauses


def test_retries_back_off_and_honour_retry_after():
    busy = httpx.Response(429, headers={"Retry-After": "7"})
    soon = format_datetime(datetime.now(UTC) + timedelta(minutes=10), usegmt=True)
    assert send([busy] * 5 + [ACCEPTED]) == [7] * 5
    assert 300 < send([httpx.Response(503, headers={"Retry-After": soon}), ACCEPTED])[0] <= 600
    first, second = send([httpx.ConnectError("refused"), httpx.Response(502), ACCEPTED])
    assert first <= 1 < second <= 2


@pytest.mark.parametrize(
    ("answer", "error"),
    [
        (httpx.ReadTimeout("slow"), UnavailableError),
        (httpx.Response(500), RefusedError),
        (httpx.Response(409, json={"detail": "other data"}), RefusedError),
        (httpx.Response(404), InvalidInputError),
        (httpx.Response(200, text="<html>Please log in</html>"), InvalidInputError),
    ],
)
def test_giving_up(answer, error):
    with pytest.raises(error):
        send([answer] * 3)


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("owt_BB-C01_20200409_220000.tdms", "2020-04-09T22:00:00"),
        ("TOA5_6843.ts_Above_2012_06_07_1245.dat", "2012-06-07T12:45:00"),
        ("2026-01-02T03-10-00Z.csv", "2026-01-02T03:10:00+00:00"),
        ("2026-01-02T03:10:00+01:00.csv", "2026-01-02T03:10:00+01:00"),
        ("2026-01-02T03:10:00-05:00.csv", "2026-01-02T03:10:00-05:00"),
        ("A01_20260102T031000-0500.csv", "2026-01-02T03:10:00-05:00"),
        ("20260102_031000_UTC+1.csv", "2026-01-02T03:10:00+01:00"),
        ("20260102_031000UTC-0330.csv", "2026-01-02T03:10:00-03:30"),
        ("20260102_031000_UTC-0001.csv", "2026-01-02T03:10:00+00:00"),
        ("20260102T031000.000Z.csv", "2026-01-02T03:10:00+00:00"),
        ("20260102T032000-033000.csv", "2026-01-02T03:20:00"),
        ("2026-01-02T03:20:00-03:30:00.csv", "2026-01-02T03:20:00"),
        ("20260102T0320-0330.csv", "2026-01-02T03:20:00"),
        ("2026/01/02/0310.parquet", "2026-01-02T03:10:00"),
        ("20260102_0310-0320.csv", "2026-01-02T03:10:00"),
        ("20261302_0310.csv", None),
        ("record_17.csv", None),
    ],
)
def test_start_in_name(name, start):
    assert start_in_name(Path(name)) == start


def test_companions_and_hidden_files_are_not_records(tmp_path):
    for name in ("a.sel", "a.dat", "b.dat", "c.tdms", "c.tdms_index", ".hidden", "d.csv.part"):
        (tmp_path / name).touch()
    assert [path.name for path in record_files(tmp_path, "*")] == ["a.sel", "b.dat", "c.tdms"]
