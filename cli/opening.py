"""Opening the installation for a command that works on it directly."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from mudline.service.runtime.errors import NotFoundError

if TYPE_CHECKING:
    from mudline.service.runtime.context import Service


@contextmanager
def installation(data: Path | None, must_exist: bool = False) -> Iterator["Service"]:
    from mudline.service.runtime.settings import load_settings
    from mudline.service.wiring import open_service

    settings = load_settings(data=data)
    if must_exist and not settings.database_url and not settings.sqlite_file.exists():
        raise NotFoundError(f"{settings.data} is not a data folder; name one with --data")
    with closing(open_service(settings)) as service:
        yield service
