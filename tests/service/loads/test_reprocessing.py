from contextlib import closing

from sqlalchemy import update

from mudline.service.loads import reprocessing_job
from mudline.service.runtime.job_kinds import ANALYSE, REPROCESS
from mudline.service.runtime.tables import records, turbines
from mudline.service.runtime.version import METHOD_VERSION
from mudline.service.wiring import open_service
from tests.support.harness import Harness

DAMAGE = "/turbines/A01/damage"
REPROCESSING = "/turbines/A01/reprocessing"


def test_an_upgrade_reprocesses_behind_live_records_and_says_so(mudline, settings):
    mudline.define()
    old = mudline.send(0)
    mudline.run(mudline.claim())
    with mudline.service.database.write() as connection:
        for table in (turbines, records):
            connection.execute(update(table).values(method_version=METHOD_VERSION - 1))
    with closing(open_service(settings)) as service:
        upgraded = Harness(service)
        live = upgraded.send(1, seed=1)
        upgraded.run(upgraded.claim())
        assert (upgraded.get(old)["outdated"], upgraded.get(live)["status"]) == (True, "done")
        during = upgraded.get(DAMAGE)
        assert during["method_versions"] == [METHOD_VERSION - 1, METHOD_VERSION]
        assert (during["records"], during["pending"], during["mixed_revisions"]) == (2, 1, True)
        assert f"older than version {METHOD_VERSION}: 1" in " ".join(during["warnings"])
        upgraded.work()
        after = upgraded.get(DAMAGE)
        assert (after["method_versions"], after["pending"]) == ([METHOD_VERSION], 0)
        assert upgraded.get(old)["method_version"] == METHOD_VERSION
    with closing(open_service(settings)) as service:
        assert not Harness(service).get(REPROCESSING)["running"]


def test_reprocessing_on_request_analyses_every_record_again(embedded):
    embedded.define()
    embedded.send(0)
    embedded.work()
    before = embedded.get(DAMAGE)
    response = embedded.client.post(REPROCESSING)
    assert (response.status_code, response.headers["Location"]) == (202, REPROCESSING)
    assert response.json()["remaining"] == embedded.get(DAMAGE)["pending"] == 1
    embedded.work()
    assert embedded.get(DAMAGE) == before
    assert before["source"] == "measured"
    assert embedded.client.post("/turbines/B02/reprocessing").status_code == 404


def test_other_workers_have_records_while_the_next_batch_is_found(mudline, monkeypatch):
    monkeypatch.setattr(reprocessing_job, "_BATCH", 2)
    mudline.define()
    for step in range(3):
        mudline.send(step, seed=step)
    mudline.work()
    before = mudline.get(DAMAGE)
    mudline.client.post(REPROCESSING)
    mudline.run(mudline.claim())
    claimed = [mudline.claim() for _ in range(3)]
    assert [job.kind for job in claimed] == [ANALYSE.name, REPROCESS.name, ANALYSE.name]
    for job in claimed:
        mudline.run(job)
    mudline.work()
    assert mudline.get(DAMAGE) == before
