"""How long a client waits when the database stalls instead of crashing, on servers of our own."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

import psycopg

from benchmarks.local_cluster import Postgres
from mudline.service.runtime.errors import UnavailableError
from mudline.service.runtime.settings import Settings
from mudline.service.wiring import open_service
from tests.support.harness import Harness
from tests.support.records import TURBINE, record_file, start_time
from tests.support.running import serving

STUCK_UPLOADS = 30


def show(what: str, call) -> None:
    started = time.monotonic()
    outcome = call()
    answer = getattr(outcome, "status_code", outcome)
    print(f"| {what} | {answer} | {time.monotonic() - started:.1f} s |", flush=True)


@contextmanager
def own_postgres():
    with tempfile.TemporaryDirectory(prefix="mudline-faults-") as folder:
        postgres = Postgres(Path(folder))
        try:
            yield Path(folder), postgres
        finally:
            postgres.kill()


def stalled_lock_and_frozen_server() -> None:
    with (
        own_postgres() as (folder, postgres),
        serving(folder, "--workers", 1, env={"MUDLINE_DATABASE_URL": postgres.url}) as server,
        psycopg.connect(postgres.url) as stalled,
        ThreadPoolExecutor(STUCK_UPLOADS) as pool,
    ):

        def upload(turbine_id: str, step: int):
            address, query = f"/turbines/{turbine_id}/records", {"start": start_time(step)}
            return server.client.post(address, content=record_file(), params=query)

        def counted(turbine_id: str, step: int):
            address = upload(turbine_id, step).headers["Location"]
            return server.client.get(address, params={"wait": 120}).json()["status"]

        for turbine_id in ("A01", "A02"):
            server.client.put(f"/turbines/{turbine_id}", json=TURBINE).raise_for_status()
            counted(turbine_id, 0)
        show("No fault: a record, until it is counted", lambda: counted("A02", 1))
        list(pool.map(upload, ["A01"] * 20, range(1, 21)))
        stalled.execute("SELECT * FROM turbines WHERE id = 'A01' FOR UPDATE")
        stuck = [pool.submit(upload, "A01", 100 + step) for step in range(STUCK_UPLOADS)]
        time.sleep(0.5)
        show("A01 just locked: a record for A02, until it is counted", lambda: counted("A02", 2))
        print(
            f"| A01's {STUCK_UPLOADS} uploads | { ({f.result().status_code for f in stuck}) } | |"
        )
        show("A01 still locked: a record for A02, until it is counted", lambda: counted("A02", 3))
        show("A01 still locked: a record for A01", lambda: upload("A01", 99))
        show("A01 still locked: `/readyz`", lambda: server.client.get("/readyz"))
        stalled.rollback()
        show("Lock released: A01's records counted", lambda: server.settled_damage()["records"])

        # Each backend is in a process group of its own.
        backends = [row[0] for row in stalled.execute("SELECT pid FROM pg_stat_activity")]
        for process in (postgres.popen.pid, *backends):
            os.kill(process, signal.SIGSTOP)
        try:
            time.sleep(1)
            show("PostgreSQL frozen: a record", lambda: upload("A02", 4))
            show("PostgreSQL frozen: `/readyz`", lambda: server.client.get("/readyz"))
        finally:
            for process in (*backends, postgres.popen.pid):
                os.kill(process, signal.SIGCONT)
        show("PostgreSQL thawed: a record, until it is counted", lambda: counted("A02", 4))


def vanished_host() -> None:
    """Drops every packet, and so runs only in a network namespace that was made for it."""
    parents = Path(f"/proc/{os.getppid()}/ns/net").readlink()
    assert Path("/proc/self/ns/net").readlink() != parents, "this is not a namespace of our own"
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    with (
        own_postgres() as (folder, postgres),
        closing(open_service(Settings(data=folder / "data", database_url=postgres.url))) as service,
    ):
        mudline = Harness(service)
        mudline.define()
        mudline.send(0)

        def commit_as_the_host_vanishes() -> str:
            try:
                with service.database.write() as connection:
                    subprocess.run(["ip", "link", "set", "lo", "down"], check=True)
                    connection.exec_driver_sql("SELECT 1")
            except UnavailableError:
                return "unavailable"
            return "committed"

        show("Host vanished: a transaction under way", commit_as_the_host_vanishes)
        show("Host vanished: a record", lambda: mudline.post(record_file(), 1))
        subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
        show("Host back: a record", lambda: mudline.post(record_file(), 1))


def main() -> None:
    print("| Situation | Answer | Time |\n|---|---|--:|", flush=True)
    stalled_lock_and_frozen_server()
    if os.geteuid() == 0 and shutil.which("unshare") and shutil.which("ip"):
        inside = "from benchmarks.hanging_faults import vanished_host; vanished_host()"
        subprocess.run(["unshare", "--net", sys.executable, "-c", inside], check=True)
    else:
        print("\nThe vanished host was skipped: its network namespace needs root, unshare and ip.")


if __name__ == "__main__":
    main()
