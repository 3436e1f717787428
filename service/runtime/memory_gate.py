"""A bound on the memory that uploads take together while they are read."""

import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from mudline.service.runtime.allocator import return_freed_memory

LARGE_BYTES = 16 * 2**20
"""Files that decode to more than this are read one at a time."""

_small_files = threading.Semaphore(4)
_large_files = threading.Semaphore(1)


@dataclass
class _Turn:
    lane: threading.Semaphore


_turn: ContextVar[_Turn | None] = ContextVar("turn", default=None)


@contextmanager
def turn_to_read() -> Iterator[None]:
    """Wraps the reading of one upload. It may wait, so hold no database lock meanwhile."""
    if _turn.get() is not None:
        yield
        return
    turn = _Turn(_small_files)
    turn.lane.acquire()
    token = _turn.set(turn)
    try:
        yield
    except Exception as error:
        # A refusal's traceback would keep the decoded file alive into the next one's turn.
        cause: BaseException | None = error
        while cause is not None:
            traceback.clear_frames(cause.__traceback__)
            cause = cause.__context__
        raise
    finally:
        _turn.reset(token)
        if turn.lane is _large_files:
            return_freed_memory()
        turn.lane.release()


def expect_memory(size_bytes: int) -> None:
    """Call before decoding this much. Within a turn, a large file waits for the one before it."""
    turn = _turn.get()
    if size_bytes > LARGE_BYTES and turn is not None and turn.lane is _small_files:
        turn.lane.release()
        turn.lane = _large_files
        turn.lane.acquire()
