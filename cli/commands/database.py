"""`mudline migrate`, `backup` and `restore`."""

from pathlib import Path

import typer

from mudline.cli.opening import installation
from mudline.cli.options import DataFolder


def register(app: typer.Typer) -> None:
    for command in (migrate, backup, restore):
        app.command()(command)


def migrate(data: DataFolder = None) -> None:
    """Create the database, or bring it to this release's schema."""
    with installation(data):
        typer.echo("The database is up to date.")


def backup(folder: Path, data: DataFolder = None) -> None:
    """Copy the database and the store into FOLDER; the service may keep running."""
    from mudline.service.backup import back_up

    with installation(data, must_exist=True) as service:
        typer.echo(f"Backed up {back_up(service, folder)} records to {folder}.")


def restore(folder: Path, data: DataFolder = None) -> None:
    """Fill an empty installation from the backup in FOLDER."""
    from mudline.service import backup

    with installation(data) as service:
        typer.echo(f"Restored {backup.restore(folder, service)} records.")
