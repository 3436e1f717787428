from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from mudline.service.loads import analysis_job
from mudline.service.runtime.errors import UnavailableError
from mudline.service.runtime.job_kinds import ANALYSE, ROLL_UP
from mudline.service.runtime.job_queue import enqueue
from mudline.service.wiring import HANDLERS
from tests.support.records import record_file

DAMAGE = "/turbines/A01/damage"


def analysis_raising(error):
    def run(service, job):
        raise error

    return HANDLERS | {ANALYSE.name: replace(HANDLERS[ANALYSE.name], run=run)}


def test_workers_claiming_at_once_get_different_jobs(mudline):
    with mudline.service.database.write() as connection:
        for number in range(40):
            enqueue(connection, ROLL_UP, str(number), {})
    with ThreadPoolExecutor(6) as pool:
        claimed = [job for job in pool.map(lambda _: mudline.claim(), range(60)) if job]
    assert sorted(int(job.key) for job in claimed) == list(range(40))


def test_a_write_is_flushed_to_disk_though_the_claim_before_it_was_not(embedded):
    normal, full = 1, 2
    database = embedded.service.database
    database.close()
    with database.write_unflushed() as connection:
        assert connection.exec_driver_sql("PRAGMA synchronous").scalar() == normal
    with database.write() as connection:
        assert connection.exec_driver_sql("PRAGMA synchronous").scalar() == full


def test_a_worker_that_lost_its_lease_commits_nothing(mudline):
    mudline.define()
    address = mudline.send(0)
    slow = mudline.claim("slow")
    mudline.skip_delays()
    successor = mudline.claim("successor")
    mudline.run(slow)
    assert mudline.get(address)["status"] == "queued"
    mudline.run(successor)
    assert mudline.get(DAMAGE)["records"] == 1


@pytest.mark.parametrize("change", ["replace", "withdraw", "redefine"])
def test_a_change_during_the_analysis_wins(mudline, monkeypatch, change):
    mudline.define()
    address = mudline.send(0)
    analyse = analysis_job.analyse_signals

    def analyse_then_change(*arguments):
        monkeypatch.undo()
        if change == "replace":
            mudline.send(0, seed=3, replace=True)
        elif change == "withdraw":
            mudline.client.delete(address)
        else:
            mudline.define(fatigue={"points": 12})
        return analyse(*arguments)

    monkeypatch.setattr(analysis_job, "analyse_signals", analyse_then_change)
    mudline.run(mudline.claim())
    damage = mudline.get(DAMAGE)
    assert (damage["records"], damage["pending"]) == (0, int(change != "withdraw"))
    mudline.work()
    assert mudline.get(DAMAGE)["records"] == int(change != "withdraw")


def test_a_record_that_keeps_raising_fails_with_its_cause_and_can_be_retried(mudline):
    mudline.define()
    address = mudline.send(0)
    mudline.work(analysis_raising(RuntimeError("out of luck")))
    assert "out of luck" in mudline.get(address)["reason"]
    assert (mudline.get(DAMAGE)["failed"], mudline.get(DAMAGE)["pending"]) == (1, 0)
    assert mudline.client.post("/turbines/A01/records/retry").json() == {"queued": 1}
    mudline.work()
    assert (mudline.get(DAMAGE)["failed"], mudline.get(DAMAGE)["records"]) == (0, 1)


def test_an_outage_uses_up_no_attempts(embedded):
    embedded.define()
    address = embedded.send(0)
    for _ in range(2 * ANALYSE.max_attempts):
        embedded.run(embedded.claim(), analysis_raising(UnavailableError("the store is away")))
        embedded.skip_delays()
    embedded.work()
    assert embedded.get(address)["status"] == "done"


def test_clients_racing_for_one_time_leave_one_record(mudline):
    mudline.define()
    files = [record_file(seed % 2) for seed in range(6)]
    with ThreadPoolExecutor(6) as pool:
        statuses = sorted(pool.map(lambda file: mudline.post(file, 0).status_code, files))
    assert statuses == [200, 200, 202, 409, 409, 409]
