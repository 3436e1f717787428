"""A supervised pool of worker processes, inside `mudline serve` or as `mudline worker`."""

import logging
import multiprocessing
import os
import signal
import threading
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from time import monotonic
from typing import Self

from mudline.service.runtime.context import Service
from mudline.service.runtime.errors import UnavailableError
from mudline.service.runtime.job_kinds import QUEUES
from mudline.service.runtime.job_queue import release_dead_worker
from mudline.workers.process import work

_WATCH_INTERVAL_S = 0.25
GRACE_S = 25
_MOST_DEFAULT_WORKERS = 8
_log = logging.getLogger(__name__)


def default_size() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_DEFAULT_WORKERS)


class WorkerPool:
    def __init__(
        self,
        service: Service,
        size: int,
        queues: Sequence[str] = QUEUES,
        target: Callable[..., None] = work,
    ) -> None:
        self._service = service
        self._size = size
        self._queues = tuple(queues)
        self._target = target
        # Spawned, because a fork would inherit this process's threads and connections.
        self._context = multiprocessing.get_context("spawn")
        self._bell, self._button = self._context.Pipe(duplex=False)
        for end in (self._bell, self._button):
            os.set_blocking(end.fileno(), False)
        self._processes: list[BaseProcess] = []
        self._stopping = threading.Event()
        self._supervisor = threading.Thread(target=self._supervise, name="supervisor", daemon=True)

    def __enter__(self) -> Self:
        self._processes = [self._spawn() for _ in range(self._size)]
        self._supervisor.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._supervisor.join()
        for process in self._processes:
            process.terminate()
        self._button.close()
        deadline = monotonic() + GRACE_S
        for process in self._processes:
            process.join(max(deadline - monotonic(), 0))
            if process.is_alive():
                process.kill()
                process.join()

    def is_whole(self) -> bool:
        return not wait([process.sentinel for process in self._processes], timeout=0)

    def wake(self, queue: str) -> None:
        # A full pipe has rung often enough, and a closed one belongs to a stopped pool.
        with suppress(OSError):
            os.write(self._button.fileno(), b".")

    def _spawn(self) -> BaseProcess:
        name = f"worker-{uuid.uuid4().hex[:12]}"
        arguments = (self._service.settings, name, self._queues, self._bell)
        process = self._context.Process(target=self._target, args=arguments, name=name)
        # Ctrl-C reaches the whole process group, but only the pool may stop its workers. A blocked
        # signal stays blocked in the child; starting the tracker, though, would unblock it.
        resource_tracker.ensure_running()
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            process.start()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        return process

    def _supervise(self) -> None:
        while not self._stopping.wait(_WATCH_INTERVAL_S):
            for index, process in enumerate(self._processes):
                if process.is_alive():
                    continue
                cause = f"its worker process died with exit code {process.exitcode}"
                _log.warning("%s ended with exit code %s", process.name, process.exitcode)
                with suppress(UnavailableError):
                    release_dead_worker(self._service.database, process.name, cause)
                try:
                    self._processes[index] = self._spawn()
                except OSError as error:
                    _log.error("a worker could not be started: %s", error)
