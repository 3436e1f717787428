"""Raw records and reports, in a folder or an S3 bucket."""

import os
import uuid
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Protocol
from urllib.parse import urlsplit
from urllib.request import url2pathname

from mudline.models.errors import InvalidInputError
from mudline.service.runtime.errors import MissingObjectError, UnavailableError

_PARTIAL_SUFFIX = ".partial"


class ObjectStore(Protocol):
    def put(self, key: str, data: bytes) -> None:
        """Whole or not at all, and durable on return."""

    def get(self, key: str) -> bytes: ...

    def delete(self, keys: Sequence[str]) -> None:
        """Keys that are not there are no error."""

    def list_keys(self, folder: str = "") -> Iterator[str]: ...

    def has_folder(self, folder: str) -> bool: ...


class FolderStore:
    def __init__(self, root: Path) -> None:
        self.root = root
        # One of these that is gone was unmounted, and making it again would hide that.
        self._folders_seen: set[Path] = set()

    def put(self, key: str, data: bytes) -> None:
        path = self.root / key
        partial = path.with_name(f"{path.name}.{uuid.uuid4().hex}{_PARTIAL_SUFFIX}")
        try:
            self._make_folder(path.parent)
            with partial.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
            _sync_folder(path.parent)
        except OSError as error:
            with suppress(OSError):
                partial.unlink()
            raise UnavailableError(f"the store cannot be written: {error.strerror}") from error

    def get(self, key: str) -> bytes:
        try:
            return (self.root / key).read_bytes()
        except FileNotFoundError as error:
            raise MissingObjectError(key) from error
        except OSError as error:
            raise UnavailableError(f"the store cannot be read: {error.strerror}") from error

    def delete(self, keys: Sequence[str]) -> None:
        for key in keys:
            try:
                (self.root / key).unlink(missing_ok=True)
            except OSError as error:
                raise UnavailableError(f"the store cannot be written: {error.strerror}") from error
            # Emptied folders go too, but not the top one, which shows that the store is attached.
            with suppress(OSError):
                for folder in Path(key).parents[:-2]:
                    (self.root / folder).rmdir()

    def has_folder(self, folder: str) -> bool:
        try:
            if found := (self.root / folder).is_dir():
                self._folders_seen.add(self.root / folder)
            return found
        except OSError as error:
            raise UnavailableError(f"the store cannot be read: {error.strerror}") from error

    def list_keys(self, folder: str = "") -> Iterator[str]:
        for path in (self.root / folder).rglob("*"):
            if path.is_file() and path.suffix != _PARTIAL_SUFFIX:
                yield path.relative_to(self.root).as_posix()

    def _make_folder(self, folder: Path) -> None:
        if folder not in self._folders_seen and not folder.is_dir():
            self._make_folder(folder.parent)
            folder.mkdir(exist_ok=True)
            _sync_folder(folder.parent)


def open_store(url: str) -> ObjectStore:
    parts = urlsplit(url)
    if parts.scheme == "file" and parts.netloc in ("", "localhost"):
        return FolderStore(Path(url2pathname(parts.path)))
    if parts.scheme == "s3":
        from mudline.service.runtime.s3 import BucketStore

        return BucketStore(url)
    raise InvalidInputError("MUDLINE_STORE_URL must be file:///ABSOLUTE/PATH or s3://BUCKET/PREFIX")


def _sync_folder(folder: Path) -> None:
    """A new name survives a power cut only once its folder is flushed too."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
