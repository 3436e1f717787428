"""One worker: claims due jobs and runs them, keeping each one's lease alive."""

import faulthandler
import logging
import threading
from collections.abc import Callable, Sequence
from time import monotonic

from mudline.service.runtime.context import Service
from mudline.service.runtime.errors import UnavailableError
from mudline.service.runtime.job_queue import Job, claim, renew
from mudline.service.runtime.job_runner import run_job
from mudline.service.wiring import HANDLERS, TICKS

_TICK_INTERVAL_S = 2.0
_log = logging.getLogger(__name__)


class Worker:
    def __init__(
        self, service: Service, name: str, queues: Sequence[str], should_stop: Callable[[], bool]
    ) -> None:
        self._service = service
        self._name = name
        self._queues = queues
        self._should_stop = should_stop
        self._busy = threading.Lock()
        self._job: Job | None = None
        self._next_tick = 0.0
        self._closed = threading.Event()
        threading.Thread(target=self._keep_lease, name="lease", daemon=True).start()

    def drain(self) -> None:
        """Run jobs until none is due. The job table picks them, so live records go first."""
        with self._busy:
            try:
                while not self._should_stop() and self._run_next():
                    pass
            except UnavailableError as error:
                _log.warning("waiting: %s", error)

    def close(self) -> None:
        with self._busy:
            self._closed.set()

    def _run_next(self) -> bool:
        service, settings = self._service, self._service.settings
        self._tick()
        self._job = claim(service.database, self._name, self._queues, settings.lease_s)
        if self._job is None:
            return False
        # This timer needs no interpreter lock, so it also ends a job that hangs in native code.
        faulthandler.dump_traceback_later(settings.job_time_limit_s, exit=True)
        try:
            run_job(service, self._job, HANDLERS)
        finally:
            faulthandler.cancel_dump_traceback_later()
            self._job = None
        return True

    def _tick(self) -> None:
        if (started := monotonic()) < self._next_tick:
            return
        for tick in TICKS:
            try:
                tick(self._service)
            except UnavailableError as error:
                _log.warning("a periodic task waits: %s", error)
            except Exception:
                _log.exception("a periodic task failed")
        # However long the tasks waited for a lock, jobs get most of the worker's time.
        self._next_tick = monotonic() + max(_TICK_INTERVAL_S, 4 * (monotonic() - started))

    def _keep_lease(self) -> None:
        lease_s = self._service.settings.lease_s
        while not self._closed.wait(lease_s / 4):
            if job := self._job:
                try:
                    renew(self._service.database, job, lease_s)
                except UnavailableError as error:
                    _log.warning("the lease could not be renewed: %s", error)
