import os
import signal
import time
from dataclasses import replace

import pytest
import redis

from mudline.service.runtime.job_kinds import ANALYSE, ANALYSIS_QUEUE
from mudline.service.wiring import HANDLERS
from mudline.workers import process
from mudline.workers.broker import Announcer
from mudline.workers.pool import WorkerPool
from tests.support.running import wait_until
from tests.support.servers import redis_url

FIRST = "A01/20260101T000000Z"


def work_with(before_first_record, arguments):
    analyse = HANDLERS[ANALYSE.name].run

    def run(service, job):
        if job.key == FIRST:
            before_first_record()
        analyse(service, job)

    HANDLERS[ANALYSE.name] = replace(HANDLERS[ANALYSE.name], run=run)
    process.work(*arguments)


def work_and_die(*arguments):
    work_with(lambda: os.kill(os.getpid(), signal.SIGKILL), arguments)


def work_slowly(*arguments):
    work_with(lambda: time.sleep(3), arguments)


def work_only_when_woken(*arguments):
    process._POLL_S = 3600
    process.work(*arguments)


def finished(mudline, address):
    return wait_until(
        lambda: (result := mudline.get(address))["status"] != "queued" and result, address
    )


@pytest.mark.drill
def test_a_record_that_kills_its_worker_fails_and_blocks_no_other(embedded):
    embedded.define()
    deadly, harmless = embedded.send(0), embedded.send(1)
    with WorkerPool(embedded.service, 1, target=work_and_die):
        assert finished(embedded, harmless)["status"] == "done"
        result = finished(embedded, deadly)
    assert result["status"] == "failed"
    assert "died with exit code -9" in result["reason"]


@pytest.mark.drill
def test_a_slow_job_keeps_its_lease(embedded):
    embedded.service.settings = embedded.service.settings.model_copy(update={"lease_s": 1.0})
    embedded.define()
    address = embedded.send(0)
    with WorkerPool(embedded.service, 2, target=work_slowly):
        assert finished(embedded, address)["status"] == "done"


def test_redis_wakes_a_worker_that_does_not_poll(mudline):
    url = redis_url()
    service = mudline.service
    service.settings = service.settings.model_copy(update={"redis_url": url})
    mudline.define()
    with WorkerPool(service, 1, target=work_only_when_woken), redis.Redis.from_url(url) as client:
        finished(mudline, mudline.send(0))
        announcer = Announcer(url)
        address = mudline.send(1)

        def woken():
            # Again and again, since a test running beside this one may take the message.
            announcer.announce(ANALYSIS_QUEUE)
            return mudline.get(address)["status"] == "done"

        wait_until(woken, "the message to arrive")
        assert client.keys("mudline:*")
