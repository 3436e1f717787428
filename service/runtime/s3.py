"""The object store on S3, configured by the usual `AWS_*` environment variables."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta

from obstore.exceptions import BaseError
from obstore.store import S3Store

from mudline.service.runtime.errors import MissingObjectError, UnavailableError


class BucketStore:
    def __init__(self, url: str) -> None:
        endpoint = os.environ.get("AWS_ENDPOINT_URL") or os.environ.get("AWS_ENDPOINT", "")
        self._bucket = S3Store.from_url(
            url,
            client_options={"allow_http": endpoint.startswith("http://"), "timeout": "120s"},
            # A client is waiting, and it retries after a 503 anyway.
            retry_config={"max_retries": 2, "retry_timeout": timedelta(seconds=10)},
        )
        self._folders_seen: set[str] = set()

    def put(self, key: str, data: bytes) -> None:
        with _outages_named("written"):
            self._bucket.put(key, data)

    def get(self, key: str) -> bytes:
        with _outages_named("read"):
            try:
                return bytes(self._bucket.get(key).bytes())
            except FileNotFoundError as error:
                if "NoSuchBucket" in str(error):
                    raise
                self._folders_seen.clear()
                raise MissingObjectError(key) from error

    def delete(self, keys: Sequence[str]) -> None:
        if keys:
            with _outages_named("written"):
                self._bucket.delete(list(keys))

    def has_folder(self, folder: str) -> bool:
        """Asked before every upload, so a yes is remembered until a file turns out missing."""
        if folder not in self._folders_seen and next(self.list_keys(folder), None):
            self._folders_seen.add(folder)
        return folder in self._folders_seen

    def list_keys(self, folder: str = "") -> Iterator[str]:
        with _outages_named("listed"):
            for batch in self._bucket.list(folder or None):
                yield from (entry["path"] for entry in batch)


@contextmanager
def _outages_named(verb: str) -> Iterator[None]:
    try:
        yield
    except (BaseError, OSError) as error:
        cause = str(error).partition("\n")[0]
        raise UnavailableError(f"the store cannot be {verb}: {cause}") from error
