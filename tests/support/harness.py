"""The real app and the real workers' code, driven step by step."""

from functools import cache

from fastapi.testclient import TestClient
from sqlalchemy import update

from mudline.api.app import create_app
from mudline.service.runtime.job_kinds import QUEUES
from mudline.service.runtime.job_queue import claim
from mudline.service.runtime.job_runner import run_job
from mudline.service.runtime.tables import jobs
from mudline.service.runtime.times import BEGINNING
from mudline.service.wiring import HANDLERS
from tests.support.records import TURBINE, record_file, start_time


@cache
def _app():
    return create_app(None, may_be_keyless=True)


class Harness:
    def __init__(self, service):
        self.service = service
        # Building the app takes longer than most tests, so all harnesses share one.
        app = _app()

        async def bound(scope, receive, send):
            app.state.service = service
            await app(scope, receive, send)

        self.client = TestClient(bound, base_url="http://localhost")

    def get(self, path, **params):
        """The JSON of a GET that must succeed."""
        response = self.client.get(path, params=params or None)
        assert response.status_code == 200, response.text
        return response.json()

    def put(self, path, body, **params):
        response = self.client.put(path, json=body, params=params)
        assert response.status_code in (200, 201), response.text
        return response

    def define(self, turbine_id="A01", **changes):
        return self.put(f"/turbines/{turbine_id}", TURBINE | changes)

    def post(self, content, start, turbine_id="A01", **params):
        """`start` is a time, or a number of 10-minute steps after the first of January 2026."""
        start = start_time(start) if isinstance(start, int | float) else start
        params = {"start": start, **params} if start else params
        return self.client.post(f"/turbines/{turbine_id}/records", content=content, params=params)

    def send(self, start, seed=0, turbine_id="A01", **params):
        """Post a simulated record that must be accepted; returns its address."""
        response = self.post(record_file(seed), start, turbine_id, **params)
        assert response.status_code == 202, response.text
        return response.headers["Location"]

    def claim(self, worker="test"):
        return claim(self.service.database, worker, QUEUES, lease_s=60)

    def run(self, job, handlers=HANDLERS):
        run_job(self.service, job, handlers)

    def skip_delays(self):
        """As if every retry's delay had passed and every lease had run out."""
        with self.service.database.write() as connection:
            connection.execute(update(jobs).values(run_after=BEGINNING))

    def work(self, handlers=HANDLERS):
        """Run jobs, delayed ones too, until none is left."""
        for _ in range(10_000):
            job = self.claim()
            if job is None:
                self.skip_delays()
                job = self.claim()
            if job is None:
                return
            self.run(job, handlers)
        raise AssertionError("the jobs never end")
