"""The object store on S3, configured by the usual `AWS_*` environment variables."""

import os
from collections.abc import Iterator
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

    def put(self, key: str, data: bytes) -> None:
        with _outages_named("written"):
            self._bucket.put(key, data)

    def get(self, key: str) -> bytes:
        with _outages_named("read"):
            try:
                return bytes(self._bucket.get(key).bytes())
            except FileNotFoundError as error:
                raise MissingObjectError(key) from error

    def list_keys(self) -> Iterator[str]:
        with _outages_named("listed"):
            for batch in self._bucket.list():
                yield from (entry["path"] for entry in batch)


@contextmanager
def _outages_named(verb: str) -> Iterator[None]:
    try:
        yield
    except (BaseError, OSError) as error:
        cause = str(error).partition("\n")[0]
        raise UnavailableError(f"the store cannot be {verb}: {cause}") from error
