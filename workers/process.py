"""The life of a worker process."""

import multiprocessing
import os
import signal
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection, wait

from mudline.service.runtime.allocator import keep_freed_memory, loading_for_good
from mudline.service.runtime.context import connect
from mudline.service.runtime.logs import configure_logs
from mudline.service.runtime.settings import Settings

# Wake-ups can be lost and leases run out, so an idle worker also looks for itself.
_POLL_S = 1.0


def work(settings: Settings, name: str, queues: Sequence[str], doorbell: Connection) -> None:
    """Until told to stop or orphaned; a job under way is finished first."""
    stop_signals: list[int] = []
    signal.signal(signal.SIGTERM, lambda number, frame: stop_signals.append(number))
    configure_logs(settings.log_level)
    keep_freed_memory()
    parent = multiprocessing.parent_process()

    def should_stop() -> bool:
        return bool(stop_signals) or not (parent and parent.is_alive())

    with loading_for_good():
        from mudline.service.loads.operator_file import keep_operators_on_disk
        from mudline.workers.loop import Worker

    keep_operators_on_disk()
    service = connect(settings)
    worker = Worker(service, name, queues, should_stop)
    with ExitStack() as stack:
        stack.callback(service.close)
        stack.callback(worker.close)
        if settings.redis_url:
            from mudline.workers.broker import Announcer, listening

            service.wake = Announcer(settings.redis_url).announce
            stack.enter_context(listening(settings.redis_url, queues, worker.drain))
        while not should_stop():
            worker.drain()
            if wait([doorbell], _POLL_S):
                with suppress(BlockingIOError):
                    os.read(doorbell.fileno(), 4096)
