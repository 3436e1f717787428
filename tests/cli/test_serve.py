import json
import random
import signal
import subprocess
import sys
import threading
import time

import httpx
import pytest

from mudline.api.examples import TURBINE
from tests.support.records import record_file, start_time
from tests.support.running import ROOT, run_command, serving, wait_until

RECORDS = "/turbines/A01/records"


@pytest.mark.drill
def test_kill_9_loses_no_acknowledged_record_and_counts_none_twice(tmp_path, embedded):
    files = [record_file(step % 4) for step in range(400)]
    acknowledged, chance = [], random.Random(1)
    worker_is_up = threading.Event()
    with serving(tmp_path, "--workers", 1, env={"MUDLINE_LEASE_S": "2"}) as server:
        server.client.put("/turbines/A01", json=TURBINE).raise_for_status()

        def send_until_cut_off():
            for step in range(len(acknowledged), len(files)):
                try:
                    server.client.post(
                        RECORDS, params={"start": start_time(step)}, content=files[step]
                    ).raise_for_status()
                except httpx.TransportError:
                    return
                acknowledged.append(step)
                time.sleep(0 if worker_is_up.is_set() else 0.5)

        for _ in range(2):
            worker_is_up.clear()
            counted = server.client.get("/turbines/A01/damage").json()["records"]
            sender = threading.Thread(target=send_until_cut_off)
            sender.start()
            wait_until(
                lambda before=counted: (
                    server.client.get("/turbines/A01/damage").json()["records"] > before
                    or len(acknowledged) == len(files)
                ),
                "work to be under way",
            )
            worker_is_up.set()
            time.sleep(chance.uniform(0.2, 0.6))
            server.kill()
            sender.join()
            server.start()
            server.wait_ready()
        damage = server.settled_damage()
    # The record in flight at the last kill may be stored without having been acknowledged.
    assert damage["records"] - len(acknowledged) in (0, 1)
    embedded.define()
    for step in range(damage["records"]):
        embedded.send(step, step % 4)
    embedded.work()
    assert damage == embedded.get("/turbines/A01/damage")


@pytest.mark.parametrize("stop_signal", [signal.SIGTERM, signal.SIGINT])
@pytest.mark.drill
def test_a_signal_stops_it_cleanly_and_the_log_is_json(tmp_path, stop_signal):
    with serving(tmp_path, "--workers", 1) as server:
        server.client.put("/turbines/A01", json=TURBINE)
        sent = server.client.post(RECORDS, params={"start": start_time(0)}, content=record_file())
        assert server.client.get(sent.headers["Location"] + "?wait=150").json()["status"] == "done"
        assert server.stop(stop_signal) == 0
    lines = [line for line in server.log.read_text().splitlines() if not line.startswith("Mudline")]
    traced = [
        e for e in map(json.loads, lines) if e.get("request_id") == sent.headers["X-Request-Id"]
    ]
    assert {"request", "job ran"} <= {entry["message"] for entry in traced}


def test_it_refuses_to_bind_beyond_loopback_without_a_key(tmp_path):
    refused = run_command("serve", "--data", tmp_path, "--host", "0.0.0.0", "--port", 0)
    assert refused.returncode == 1
    assert "mudline keys create" in refused.stderr


@pytest.mark.drill
def test_keys_take_effect_on_a_running_service(tmp_path):
    data = ("--data", tmp_path / "data")
    with serving(tmp_path, "--workers", 0) as server:
        secret = run_command("keys", "create", "viewer", "--role", "read", *data).stdout.strip()
        key = {"Authorization": f"Bearer {secret}"}
        assert server.client.get("/turbines").status_code == 401
        assert server.client.get("/turbines", headers=key).status_code == 200
        assert run_command("keys", "revoke", "viewer", *data).returncode == 0
        assert server.client.get("/turbines", headers=key).status_code == 401
        assert "revoked" in run_command("keys", "list", *data).stdout
        busy = run_command("serve", *data, "--port", server.address.rpartition(":")[2])
        assert "already in use" in busy.stderr


def test_help_loads_no_numerics():
    probe = (
        "import sys; from mudline.cli.main import build_app; build_app(); "
        "print(*(sys.modules.keys() & {'numpy', 'scipy', 'numba', 'sqlalchemy', 'pydantic'}))"
    )
    assert subprocess.check_output([sys.executable, "-c", probe], cwd=ROOT, text=True).split() == []
