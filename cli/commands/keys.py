"""`mudline keys`."""

import getpass
from typing import Annotated, Literal

import typer

from mudline.cli.opening import installation
from mudline.cli.options import DataFolder


def register(app: typer.Typer) -> None:
    keys = typer.Typer(help="Make, list and revoke API keys.", no_args_is_help=True)
    keys.command()(create)
    keys.command("list")(list_)
    keys.command()(revoke)
    app.add_typer(keys, name="keys")


def create(
    name: Annotated[str, typer.Argument(help="Who holds it; the audit log shows this.")],
    role: Annotated[Literal["ingest", "read", "admin"], typer.Option()],
    turbine: Annotated[
        list[str] | None, typer.Option(help="A turbine that an ingest key may feed; repeat it.")
    ] = None,
    data: DataFolder = None,
) -> None:
    """Print a new key. From then on the service answers only to keys."""
    from mudline.service.runtime.keys import create_key

    with installation(data) as service:
        typer.echo(create_key(service.database, name, role, turbine or [], _actor()))


def list_(data: DataFolder = None) -> None:
    """List the keys, without their secrets."""
    from mudline.service.runtime.keys import list_keys

    with installation(data, must_exist=True) as service:
        for key in list_keys(service.database):
            state = f"revoked {key.revoked_at:%Y-%m-%d}" if key.revoked_at else "active"
            typer.echo("\t".join((key.name, key.role, state, " ".join(key.turbines))).rstrip())


def revoke(name: str, data: DataFolder = None) -> None:
    """Refuse a key from now on, on every node."""
    from mudline.service.runtime.keys import revoke_key

    with installation(data, must_exist=True) as service:
        revoke_key(service.database, name, _actor())


def _actor() -> str:
    try:
        return f"command line ({getpass.getuser()})"
    except (KeyError, OSError):
        return "command line"
