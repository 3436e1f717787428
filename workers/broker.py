"""Dramatiq on Redis, as the cluster's doorbell.

A message only says that a queue has work. The job table holds the work, its order and its
attempts, so Redis may be down or come back empty, and nothing but a second is lost.
"""

import logging
import queue
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

import dramatiq
import redis
from dramatiq.brokers.redis import RedisBroker

_NAMESPACE = "mudline"
_LONGEST_SILENCE_MS = 15_000
_log = logging.getLogger(__name__)


def _broker(url: str) -> RedisBroker:
    # Given as a client, because the broker's own `url` drops the timeouts.
    client = redis.Redis.from_url(url, socket_timeout=2, socket_connect_timeout=2)
    # No middleware: the database counts attempts, and the worker enforces the time limit.
    return RedisBroker(
        client=client,
        middleware=[],
        namespace=_NAMESPACE,
        heartbeat_timeout=_LONGEST_SILENCE_MS,
        maintenance_chance=10_000,
    )


def _actor_name(queue_name: str) -> str:
    return f"drain_{queue_name}"


class Announcer:
    """Sends from a thread of its own, so that a stalled Redis never delays an acknowledgement."""

    def __init__(self, url: str) -> None:
        self._broker = _broker(url)
        self._waiting: queue.Queue[str] = queue.Queue(maxsize=16)
        threading.Thread(target=self._send_forever, name="announcer", daemon=True).start()

    def announce(self, queue_name: str) -> None:
        with suppress(queue.Full):
            self._waiting.put_nowait(queue_name)

    def _send_forever(self) -> None:
        while True:
            name = self._waiting.get()
            message: dramatiq.Message[None] = dramatiq.Message(
                queue_name=name, actor_name=_actor_name(name), args=(), kwargs={}, options={}
            )
            try:
                self._broker.enqueue(message)
            except (redis.RedisError, OSError) as error:
                _log.warning("Redis is not available, so workers must poll: %s", error)


@contextmanager
def listening(url: str, queues: Sequence[str], drain: Callable[[], None]) -> Iterator[None]:
    broker = _broker(url)
    for name in queues:
        dramatiq.actor(broker=broker, actor_name=_actor_name(name), queue_name=name)(drain)
    consumer = dramatiq.Worker(broker, worker_threads=1, worker_timeout=100)
    consumer.start()
    try:
        yield
    finally:
        with suppress(redis.RedisError, dramatiq.DramatiqError):
            consumer.stop(timeout=5_000)
