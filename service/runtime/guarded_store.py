"""Telling a store that is not attached from one that has lost a file."""

from collections.abc import Iterator, Sequence

from sqlalchemy import select

from mudline.service.runtime.database import Database
from mudline.service.runtime.errors import MissingObjectError, UnavailableError
from mudline.service.runtime.object_store import ObjectStore
from mudline.service.runtime.tables import records

HAS_FILE = records.c.pruned_at.is_(None)
RECORDS_FOLDER = "records"


class GuardedStore:
    """Takes a store with no records, beside a database with some, for an outage.

    That is how an empty mount point or a wrong URL looks. Nothing is written there, because it
    would vanish under the mount, and nothing counts as lost or deleted for being absent there.
    """

    def __init__(self, store: ObjectStore, database: Database) -> None:
        self._store = store
        self._database = database

    def put(self, key: str, data: bytes) -> None:
        self._check_attached()
        self._store.put(key, data)

    def get(self, key: str) -> bytes:
        try:
            return self._store.get(key)
        except MissingObjectError:
            self._check_attached()
            # The store may have come back just before that check.
            return self._store.get(key)

    def delete(self, keys: Sequence[str]) -> None:
        self._check_attached()
        self._store.delete(keys)

    def list_keys(self, folder: str = "") -> Iterator[str]:
        self._check_attached()
        return self._store.list_keys(folder)

    def has_folder(self, folder: str) -> bool:
        return self._store.has_folder(folder)

    def _check_attached(self) -> None:
        if self._store.has_folder(RECORDS_FOLDER):
            return
        with self._database.autocommit() as connection:
            expected = connection.scalar(select(records.c.start).where(HAS_FILE).limit(1))
        # Asked again, because the very first record may have been stored in between.
        if expected and not self._store.has_folder(RECORDS_FOLDER):
            raise UnavailableError(
                f"the store has no folder {RECORDS_FOLDER!r}, though the database has records; "
                "mount it, or correct MUDLINE_STORE_URL"
            )
