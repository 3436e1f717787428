"""One pass over a folder."""

import time
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import typer
from rich.progress import MofNCompleteColumn, Progress

from mudline.api.client import Client, ServiceError
from mudline.cli.pushing.folder import record_files
from mudline.cli.pushing.journal import Journal
from mudline.cli.pushing.starts import start_in_name, states_its_start
from mudline.cli.terminal import plain_console
from mudline.models.errors import InvalidInputError
from mudline.service.formats import ReadOptions, load_payload
from mudline.service.runtime.errors import UnavailableError

_REFUSES_THE_FILE = (400, 409, 413, 422, 500)
_ACKNOWLEDGED = ("sent", "already stored")
_OUTCOMES = (*_ACKNOWLEDGED, "sent before", "too recent", "refused")


class RefusedError(Exception):
    """This file cannot be taken; the others may."""


@dataclass(frozen=True)
class Push:
    folder: Path
    pattern: str
    min_age_s: float
    url: str = field(repr=False)
    turbine: str
    key: str | None = field(repr=False)
    retries: int
    journal: Path
    again: bool
    replace: bool
    sample_rate_hz: float | None
    options: ReadOptions


def push_folder(push: Push) -> Counter[str]:
    """How many files met each outcome. A refused file does not stop the rest."""
    files = [path for path in record_files(push.folder, push.pattern) if path != push.journal]
    console = plain_console(stderr=True)
    try:
        client = Client(push.url, push.key, retries=push.retries, on_retry=console.print)
    except ValueError as error:
        raise InvalidInputError(str(error)) from None
    journal = Journal(push.journal, f"{client.url}/turbines/{push.turbine}/records", console.print)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    progress = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    outcomes = Counter[str]()
    try:
        with client, progress:
            for number, path in enumerate(progress.track(files, description="Sending"), 1):
                place = f"[{number}/{len(files)}] {path.relative_to(push.folder)}"
                try:
                    outcome = _push_file(push, path, journal, client)
                except (RefusedError, OSError) as error:
                    outcome = "refused"
                    console.print(f"{place}: refused, {error}")
                if outcome in _ACKNOWLEDGED and not console.is_terminal:
                    console.print(f"{place}: {outcome}")
                outcomes[outcome] += 1
    finally:
        counts = (
            f"{outcomes[name]} {name}" for name in _OUTCOMES if outcomes[name] or name == "sent"
        )
        typer.echo(", ".join(counts))
    return outcomes


def _send(client: Client, turbine: str, payload: bytes, query: dict[str, Any]) -> bool:
    """Whether the record was new. Only a fault of this one file lets the others go on."""
    try:
        return bool(client.send_record(turbine, payload, **query)["is_new"])
    except ServiceError as error:
        if error.status in _REFUSES_THE_FILE:
            raise RefusedError(str(error)) from None
        if error.may_pass:
            raise UnavailableError(f"{error}; run the command again to resume") from None
        raise InvalidInputError(f"{client.url} answered {error}") from None


def _push_file(push: Push, path: Path, journal: Journal, client: Client) -> str:
    entry = journal.entry_for(push.folder, path)
    if entry in journal and not push.again:
        return "sent before"
    if push.min_age_s and time.time() - path.stat().st_mtime < push.min_age_s:
        return "too recent"
    try:
        payload = load_payload(path)
    except InvalidInputError as error:
        raise RefusedError(str(error)) from None
    start = start_in_name(path.relative_to(push.folder))
    query = {
        "start": None if start is None or states_its_start(payload, push.options) else start,
        "replace": push.replace,
        "sample_rate": push.sample_rate_hz,
        **push.options.model_dump(exclude_unset=True),
    }
    is_new = _send(
        client, push.turbine, payload, {name: value for name, value in query.items() if value}
    )
    journal.add(entry)
    return "sent" if is_new else "already stored"
