import re
import signal
import socket
from datetime import UTC, datetime

import httpx
import pytest

from mudline import Client
from mudline.cli.demo.feeding import DemoFeeder
from mudline.service.runtime.errors import ConflictError
from mudline.service.studies.demo.farm import FARM
from mudline.service.studies.demo.year import DemoYear
from tests.support.running import COMMAND, Process, run_command, wait_until


def test_the_demo_tells_its_three_stories_and_cleans_up(tmp_path):
    scratch, elsewhere = tmp_path / "scratch", tmp_path / "real.db"
    scratch.mkdir()
    env = {"TMPDIR": str(scratch), "MUDLINE_DATABASE_URL": f"sqlite:///{elsewhere}"}
    demo = Process([*COMMAND, "demo", "--port", 0, "--records", 3], tmp_path / "log", env)
    try:
        wait_until(
            lambda: "Ctrl-C" in demo.log.read_text() or demo.popen.poll() is not None, "it", 600
        )
        printed = demo.log.read_text()
        assert "Simulated data" in printed, printed
        assert len(re.findall(r"^SIM-0\d +3 ", printed, re.MULTILINE)) == 3
        report = re.search(r"(http://[\d.:]+)(/\S+/pdf)", printed)
        with httpx.Client(base_url=report[1], trust_env=False, timeout=200) as http:
            assert http.get(report[2]).content.startswith(b"%PDF")
            assert all(entry["simulated"] for entry in http.get("/turbines").json()["turbines"])
            assert http.get("/schedules/monthly").is_success
            healthy, scoured, faulty = (_results(http, turbine.id) for turbine in FARM)
        assert healthy[-1]["references"][0]["predicted_over_measured"] == pytest.approx(1, abs=0.05)
        assert not any(result["flags"] for result in healthy + scoured + faulty[:-1])
        assert faulty[-1]["excluded_channels"] == ["rx_90"]
        assert demo.stop(signal.SIGINT) == 0
    finally:
        demo.kill()
    assert not list(scratch.glob("mudline-demo-*"))
    assert not elsewhere.exists()


def _send(client, year):
    for record in year.records():
        client.send_record(record)


def _results(http, turbine_id):
    path = f"/turbines/{turbine_id}/records"
    return [http.get(f"{path}/{each['id']}").json() for each in http.get(path).json()["records"]]


def test_a_busy_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = run_command("demo", "--port", port)
    assert result.returncode == 1
    assert re.fullmatch(rf"error: cannot listen on .* port {port} .*--port.*\n", result.stderr)


def test_a_second_run_in_the_same_folder_adds_nothing(embedded, monkeypatch):
    client = DemoFeeder(Client("http://localhost", http=embedded.client))
    first = client.define_farm(2)
    _send(client, first[0])
    stored = embedded.get("/turbines/SIM-01/records")
    monkeypatch.setattr("mudline.cli.demo.feeding.now", lambda: datetime(2040, 1, 1, tzinfo=UTC))
    second = client.define_farm(2)
    _send(client, second[0])
    assert second == first
    assert embedded.get("/turbines/SIM-01/records") == stored


def test_simulated_turbines_are_kept_out_of_a_real_installation(embedded):
    embedded.define("SIM-01")
    with pytest.raises(ConflictError, match="turbines of its own"):
        DemoFeeder(Client("http://localhost", http=embedded.client)).define_farm(2)
    assert embedded.get("/turbines")["total"] == 1


def test_scour_shows_in_the_records(embedded):
    client = DemoFeeder(Client("http://localhost", http=embedded.client))
    client.define_farm(2)
    year = DemoYear(FARM[1], datetime(2026, 3, 1, tzinfo=UTC), 2)
    _send(client, year)
    embedded.work()
    factors = [each["foundation"]["soil_factor"] for each in _results(embedded.client, "SIM-02")]
    assert factors == pytest.approx([1.0, 0.55], rel=0.1)
