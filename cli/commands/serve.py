"""`mudline serve`."""

from typing import Annotated

import typer

from mudline.cli.options import DataFolder, Port
from mudline.service.runtime.allocator import loading_for_good


def register(app: typer.Typer) -> None:
    app.command()(serve)


def serve(
    data: DataFolder = None,
    port: Port = 8000,
    host: Annotated[
        str, typer.Option(help="Anything but loopback needs an API key.")
    ] = "127.0.0.1",
    workers: Annotated[
        int | None,
        typer.Option(
            min=0, help="Worker processes.", show_default="one per core up to 8; 0 with Redis"
        ),
    ] = None,
    root_path: Annotated[
        str,
        typer.Option(
            envvar="MUDLINE_ROOT_PATH", help="The prefix behind a proxy, such as /mudline."
        ),
    ] = "",
) -> None:
    """Run the service."""
    with loading_for_good():
        from mudline.cli import server
        from mudline.service.runtime.settings import load_settings

    def announce(address: str) -> None:
        typer.echo(f"Mudline is at {address} (API pages at {address}/docs)")

    server.serve(load_settings(data=data), host, port, workers, announce, root_path)
