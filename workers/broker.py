"""Dramatiq on Redis, as the cluster's doorbell.

A message only says that a queue has work. The job table holds the work, its order and its
attempts, so Redis may be down or come back empty, and nothing but a second is lost.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

import dramatiq
import redis
from dramatiq.brokers.redis import RedisBroker

_NAMESPACE = "mudline"
_LONGEST_SILENCE_MS = 15_000
# A woken worker runs every due job, so a burst needs only a few messages.
_PAUSE_S = 0.25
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
        self._waiting: set[str] = set()
        self._rung = threading.Event()
        threading.Thread(target=self._send_forever, name="announcer", daemon=True).start()

    def announce(self, queue_name: str) -> None:
        self._waiting.add(queue_name)
        self._rung.set()

    def _send_forever(self) -> None:
        while self._rung.wait():
            self._rung.clear()
            for _ in range(len(self._waiting)):
                self._send(self._waiting.pop())
            time.sleep(_PAUSE_S)

    def _send(self, name: str) -> None:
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
    # No message is ever delayed, and each such queue would cost a polling thread.
    broker.delay_queues.clear()
    consumer = dramatiq.Worker(broker, worker_threads=1, worker_timeout=100)
    consumer.start()
    try:
        yield
    finally:
        with suppress(redis.RedisError, dramatiq.DramatiqError):
            consumer.stop(timeout=5_000)
