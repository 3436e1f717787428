"""`mudline worker`."""

import signal
import time
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from mudline.cli.options import DataFolder
from mudline.models.errors import InvalidInputError
from mudline.service.runtime.allocator import loading_for_good
from mudline.service.runtime.job_kinds import QUEUES


def register(app: typer.Typer) -> None:
    app.command()(worker)


def worker(
    data: DataFolder = None,
    processes: Annotated[
        int | None, typer.Option(min=1, show_default="one per core up to 8")
    ] = None,
    queue: Annotated[
        list[str] | None, typer.Option(help=f"Only these: {', '.join(QUEUES)}.", show_default="all")
    ] = None,
    heartbeat_file: Annotated[
        Path | None, typer.Option(help="Touched while all processes live, for a health check.")
    ] = None,
) -> None:
    """Run a cluster worker, set up by the MUDLINE_*_URL settings."""
    with loading_for_good():
        from mudline.service.runtime.logs import configure_logs
        from mudline.service.runtime.settings import load_settings
        from mudline.service.wiring import open_service
        from mudline.workers.pool import WorkerPool, default_size

    if unknown := set(queue or ()) - set(QUEUES):
        raise InvalidInputError(f"--queue {unknown.pop()} is not one of {', '.join(QUEUES)}")
    settings = load_settings(data=data)
    configure_logs(settings.log_level)
    stop_signals: list[int] = []
    for stop_signal in (signal.SIGTERM, signal.SIGINT):
        signal.signal(stop_signal, lambda number, frame: stop_signals.append(number))
    with (
        closing(open_service(settings, patience_s=60)) as service,
        WorkerPool(service, processes or default_size(), queue or QUEUES) as pool,
    ):
        while not stop_signals:
            if heartbeat_file and pool.is_whole():
                heartbeat_file.touch()
            time.sleep(0.5)
