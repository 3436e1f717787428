import threading
import weakref

import pytest

from mudline.service.runtime import limits
from mudline.service.runtime.memory_gate import LARGE_BYTES, turn_to_read

PATIENCE_S = 60


def test_large_files_take_turns_while_small_ones_pass():
    announced, done = threading.Semaphore(0), []

    def read(size_bytes):
        with turn_to_read():
            announced.release()
            limits.check_size(size_bytes)
            done.append(size_bytes)

    large = [threading.Thread(target=read, args=[LARGE_BYTES + 1]) for _ in range(8)]
    small = threading.Thread(target=read, args=[LARGE_BYTES])
    with turn_to_read():
        limits.check_shape(10, LARGE_BYTES // 8)
        for thread in large:
            thread.start()
            assert announced.acquire(timeout=PATIENCE_S)
        small.start()
        small.join(PATIENCE_S)
        assert done == [LARGE_BYTES]
    for thread in large:
        thread.join(PATIENCE_S)
    assert len(done) == 9


def test_a_refusal_does_not_keep_the_file_alive():
    references = []

    def refuse():
        decoded = threading.Event()
        references.append(weakref.ref(decoded))
        raise ValueError("no table")

    with pytest.raises(ValueError, match="no table") as refusal, turn_to_read():
        refuse()
    assert refusal.value.__traceback__ is not None
    assert references[0]() is None
