"""The file in which a worker keeps the operators that do not fit its memory.

It has no name and ends with its process. So nothing in it can be stale, or another program's.
"""

import io
import logging
import shutil
import tempfile
from contextlib import suppress

from mudline.models.operator_cache import OPERATORS

_LARGEST_BYTES = 4 * 2**30
# The database may share the disk.
_SPARED_BYTES = 2**30
_log = logging.getLogger(__name__)


def keep_operators_on_disk() -> None:
    OPERATORS.use_shelf(OperatorFile())


class OperatorFile:
    """Opened at the first need. A fault costs only the time to build the operators again."""

    def __init__(self, largest_bytes: int = _LARGEST_BYTES) -> None:
        self._largest_bytes = largest_bytes
        self._file: io.FileIO | None = None
        self._has_warned = False

    def put(self, content: memoryview) -> int | None:
        try:
            self._file = self._file or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            place = self._file.seek(0, io.SEEK_END)
            if place + len(content) > self._largest_bytes:
                return None
            has_room = shutil.disk_usage(tempfile.gettempdir()).free > _SPARED_BYTES
            if has_room and self._file.write(content) == len(content):
                return place
            self._warn("it has less than 1 GiB free")
        except OSError as error:
            self._warn(str(error))
        return None

    def get(self, place: int, content: memoryview) -> bool:
        try:
            if self._file:
                self._file.seek(place)
                return self._file.readinto(content) == len(content)
        except OSError as error:
            self._warn(str(error))
        return False

    def clear(self) -> None:
        file, self._file = self._file, None
        if file:
            with suppress(OSError):
                file.close()

    def _warn(self, cause: str) -> None:
        if not self._has_warned:
            _log.warning(
                "the temporary folder (TMPDIR) cannot keep the turbines' operators, so their "
                "records take longer: %s",
                cause,
            )
        self._has_warned = True
