"""What every use case needs: the settings, the database, the store and a way to wake workers."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from mudline.service.runtime.database import USUAL_TIMEOUTS, Database
from mudline.service.runtime.guarded_store import GuardedStore
from mudline.service.runtime.object_store import ObjectStore, open_store
from mudline.service.runtime.settings import Settings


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
    timeouts = replace(USUAL_TIMEOUTS, lock_s=settings.lock_timeout_s)
    database = Database(settings.resolved_database_url, timeouts)
    store = GuardedStore(open_store(settings.resolved_store_url), database)
    return Service(settings, database, store)
