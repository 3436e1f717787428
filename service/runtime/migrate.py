"""Bringing a database to this release's schema."""

from importlib.resources import files

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import Connection

from mudline.service.runtime.database import lift_timeouts, lock_definitions
from mudline.service.runtime.errors import ConflictError


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(files("mudline.migrations")).replace("%", "%%"))
    return config


def migrate(connection: Connection) -> None:
    """Runs in the caller's transaction, so nodes may start together and a crash leaves no half."""
    lift_timeouts(connection)
    lock_definitions(connection)
    try:
        command.upgrade(alembic_config(connection), "head")
    except CommandError as error:
        raise ConflictError(
            f"the database was made by a newer release of Mudline ({error})"
        ) from error
