import re
import signal
import socket
from datetime import UTC, datetime, timedelta

import httpx
import pytest

from mudline import Client
from mudline.cli.demo import feeding
from mudline.cli.demo.feeding import DemoFeeder
from mudline.cli.demo.run import fill_service
from mudline.service.runtime.errors import ConflictError
from mudline.service.studies.demo import farm
from tests.support.running import COMMAND, Process, run_command, wait_until


@pytest.fixture
def client(embedded, monkeypatch):
    """For a farm that is ten days old, where any read first lets the workers finish."""
    for module in (farm, feeding):
        monkeypatch.setattr(module, "AGE", timedelta(days=10))
    embedded.client.event_hooks = {
        "request": [lambda each: each.method == "GET" and embedded.work()]
    }
    return Client("http://localhost", http=embedded.client)


def test_the_demo_tells_its_stories(client, monkeypatch, capsys):
    monkeypatch.setattr(feeding, "FARM", (*farm.LEADERS, farm.FARM[-1]))
    fill_service(client, "", 2, lambda: None)
    printed = capsys.readouterr().out
    assert "Simulated data" in printed
    rows = dict(re.findall(r"^SIM-(\d+) +(\w+) +[\d.]+ % +\d+ \(", printed, re.MULTILINE))
    assert rows == {"01": "measured", "02": "measured", "03": "measured", "12": "inferred"}
    assert client.request("GET", re.search(r"\S+/pdf", printed)[0]).content.startswith(b"%PDF")
    assert client.request("GET", "/schedules/monthly").json()["next_due_at"]
    fleet = client.request("GET", "/turbines").json()
    assert all(entry["simulated"] for entry in fleet["turbines"])
    assert (len(fleet["map"]), fleet["next_to_instrument"]["turbine"]) == (4, "SIM-12")
    assert client.model(client.turbine("SIM-12")["model"])["water"]["depth_m"] == 35

    healthy, scoured, faulty = (
        [client.record(leader.id, each["id"]) for each in client.records(leader.id)]
        for leader in farm.LEADERS
    )
    assert healthy[-1]["references"][0]["predicted_over_measured"] == pytest.approx(1, abs=0.05)
    assert not any(result["flags"] for result in healthy + scoured)
    assert scoured[-1]["foundation"]["soil_factor"] == pytest.approx(0.55, rel=0.1)
    assert faulty[-1]["excluded_channels"] == ["rx_90"]


@pytest.mark.drill
def test_the_demo_keeps_to_its_scratch_folder_and_removes_it(tmp_path):
    scratch, elsewhere = tmp_path / "scratch", tmp_path / "real.db"
    scratch.mkdir()
    env = {"TMPDIR": str(scratch), "MUDLINE_DATABASE_URL": f"sqlite:///{elsewhere}"}
    demo = Process([*COMMAND, "demo", "--port", 0, "--records", 2], tmp_path / "log", env)
    try:
        wait_until(lambda: "appear" in demo.log.read_text() or demo.popen.poll() is not None, "it")
        address = re.search(r"12 turbines; they will appear at (\S+)", demo.log.read_text())
        assert address, demo.log.read_text()
        assert httpx.get(f"{address[1]}/turbines/SIM-12", trust_env=False).json()["leaders"]
        assert list(scratch.glob("mudline-demo-*"))
        assert demo.stop(signal.SIGINT) == 0
    finally:
        demo.kill()
    assert not list(scratch.glob("mudline-demo-*"))
    assert not elsewhere.exists()


def test_a_busy_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = run_command("demo", "--port", port)
    assert result.returncode == 1
    assert re.fullmatch(rf"error: cannot listen on .* port {port} .*--port.*\n", result.stderr)


def test_a_second_run_in_the_same_folder_adds_nothing(embedded, monkeypatch):
    monkeypatch.setattr(feeding, "FARM", (farm.FARM[0],))
    feeder = DemoFeeder(Client("http://localhost", http=embedded.client))

    def run():
        [history] = feeder.define_farm(2)
        for record in history.records():
            feeder.send_record(record)
        return history, embedded.get("/turbines/SIM-01/records")

    first = run()
    monkeypatch.setattr(feeding, "now", lambda: datetime(2040, 1, 1, tzinfo=UTC))
    assert run() == first


def test_simulated_turbines_are_kept_out_of_a_real_installation(embedded):
    embedded.define("SIM-01")
    with pytest.raises(ConflictError, match="turbines of its own"):
        DemoFeeder(Client("http://localhost", http=embedded.client)).define_farm(2)
    assert embedded.get("/turbines")["total"] == 1
