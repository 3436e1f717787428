"""What every use case needs: the settings, the database, the store and a way to wake workers."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass

from service.definitions.built_in import store_built_ins
from service.errors import UnavailableError
from service.settings import Settings
from service.storage.database import Database
from service.storage.migrate import migrate
from service.storage.objects import ObjectStore, open_store


@dataclass
class Service:
    settings: Settings
    database: Database
    store: ObjectStore
    # Only a hint, sent after a commit: workers also poll, so a lost one merely costs time.
    wake: Callable[[str], None] = lambda queue: None

    def close(self) -> None:
        self.database.close()


def connect(settings: Settings) -> Service:
    """A service on a database that is already prepared."""
    database = Database(settings.resolved_database_url)
    return Service(settings, database, open_store(settings.resolved_store_url))


def open_service(settings: Settings, patience_s: float = 0.0) -> Service:
    """A service whose database has been created or migrated as needed.

    A database server may be starting too, so it gets `patience_s` to answer.
    """
    service = connect(settings)
    deadline = time.monotonic() + patience_s
    while True:
        try:
            with service.database.write() as connection:
                migrate(connection)
                store_built_ins(connection)
        except UnavailableError as error:
            if service.database.is_sqlite or time.monotonic() >= deadline:
                raise
            logging.getLogger(__name__).warning("waiting: %s", error)
            time.sleep(1)
        else:
            return service
