"""No container engine is needed: the file's commands run as plain processes."""

import subprocess
import sys
from contextlib import ExitStack

import httpx
import pytest
import yaml

from mudline.api.examples import TURBINE
from tests.support.records import record_file
from tests.support.running import COMMAND, ROOT, Process, run_command, wait_until
from tests.support.servers import free_port, redis_url, scratch_database

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
SERVICES = COMPOSE["services"]


def test_every_lasting_service_has_a_health_check_and_its_references_exist():
    for name, service in SERVICES.items():
        assert name == "migrate" or service["healthcheck"]["test"]
        assert set(service.get("depends_on", ())) <= set(SERVICES)
        assert {each.split(":")[0] for each in service.get("volumes", ())} <= set(
            COMPOSE["volumes"]
        )


@pytest.mark.drill
def test_the_commands_and_health_checks_make_a_working_cluster(tmp_path):
    port = free_port()
    local = {"0.0.0.0": "127.0.0.1", "8000": str(port), "/tmp/heartbeat": str(tmp_path / "beat")}

    def here(words):
        for theirs, ours in local.items():
            words = [word.replace(theirs, ours) for word in words]
        return words

    def is_healthy(name):
        kind, *words = here(SERVICES[name]["healthcheck"]["test"])
        command = ["sh", "-c", *words] if kind == "CMD-SHELL" else [sys.executable, *words[1:]]
        return subprocess.run(command, capture_output=True, check=False).returncode == 0

    with ExitStack() as stack:
        env = {
            "MUDLINE_REDIS_URL": redis_url(),
            "MUDLINE_DATABASE_URL": stack.enter_context(scratch_database()),
            "MUDLINE_STORE_URL": (tmp_path / "store").as_uri(),
        }
        assert env.keys() <= SERVICES["api"]["environment"].keys()
        assert run_command(*SERVICES["migrate"]["command"][1:], env=env).returncode == 0
        key = run_command("keys", "create", "admin", "--role", "admin", env=env).stdout.strip()
        processes = []
        for name in ("api", "worker"):
            assert not is_healthy(name)
            command = [*COMMAND, *here(SERVICES[name]["command"][1:])]
            processes.append(Process(command, tmp_path / f"{name}.log", env))
            stack.callback(processes[-1].kill)
        wait_until(lambda: is_healthy("api") and is_healthy("worker"), "the health checks")
        client = stack.enter_context(
            httpx.Client(
                base_url=f"http://127.0.0.1:{port}", headers={"X-API-Key": key}, timeout=200
            )
        )
        client.put("/turbines/A01", json=TURBINE).raise_for_status()
        sent = client.post("/turbines/A01/records?start=2026-01-01", content=record_file())
        assert client.get(sent.headers["Location"] + "?wait=150").json()["status"] == "done"
        assert [process.stop() for process in processes] == [0, 0]
