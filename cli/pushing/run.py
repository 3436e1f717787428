"""One pass over a folder."""

import time
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import httpx
import typer
from rich.progress import MofNCompleteColumn, Progress

from mudline.cli.pushing.folder import record_files
from mudline.cli.pushing.journal import Journal
from mudline.cli.pushing.sender import RefusedError, Sender
from mudline.cli.pushing.starts import start_in_name, states_its_start
from mudline.cli.terminal import plain_console
from mudline.models.errors import InvalidInputError
from mudline.service.formats import ReadOptions, load_payload

_TIMEOUT = httpx.Timeout(120, connect=10)
_ACKNOWLEDGED = ("sent", "already stored")
_OUTCOMES = (*_ACKNOWLEDGED, "sent before", "too recent", "refused")


@dataclass(frozen=True)
class Push:
    folder: Path
    pattern: str
    min_age_s: float
    address: str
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
    client, address = _connect(push)
    journal = Journal(push.journal, address, console.print)
    sender = Sender(client, address, push.retries, console.print)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    progress = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    outcomes = Counter[str]()
    try:
        with client, progress:
            for number, path in enumerate(progress.track(files, description="Sending"), 1):
                place = f"[{number}/{len(files)}] {path.relative_to(push.folder)}"
                try:
                    outcome = _push_file(push, path, journal, sender)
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


def _connect(push: Push) -> tuple[httpx.Client, str]:
    """The client, and the address without a proxy's password, which must not be shown or kept."""
    key = (push.key or "").strip()
    if not (key.isascii() and key.isprintable()):
        raise InvalidInputError("the API key holds characters that no key has")
    try:
        url = httpx.URL(push.address)
    except httpx.InvalidURL as error:
        raise InvalidInputError(f"--url: {error}") from None
    client = httpx.Client(
        headers={"X-API-Key": key} if key else {},
        auth=(url.username, url.password) if url.username else None,
        timeout=_TIMEOUT,
    )
    return client, str(url.copy_with(userinfo=b""))


def _push_file(push: Push, path: Path, journal: Journal, sender: Sender) -> str:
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
    is_new = sender.send(payload, {name: value for name, value in query.items() if value})
    journal.add(entry)
    return "sent" if is_new else "already stored"
