"""The records in a folder, and when each one starts."""

import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from models.errors import InvalidInputError
from service.formats import ReadOptions, read_file, summarise
from service.formats.archives import companion_of

_NOT_RECORDS = (".tdms_index", ".tmp", ".part", ".partial", ".lock")
_TIME_IN_NAME = re.compile(
    r"(?<!\d)((?:19|20)\d\d)[-_./]?([01]\d)[-_./]?([0-3]\d)[-_T /]?([0-2]\d)[-_.:h]?([0-5]\d)"
    r"(?:[-_.:m]?([0-5]\d))?(?!\d)(Z|_?UTC|\+[01]\d:?[0-5]\d(?!\d))?",
    re.IGNORECASE,
)


def record_files(folder: Path, pattern: str) -> list[Path]:
    """In the order of their names. A HAWC2 pair counts once, under its .sel."""
    if not folder.is_dir():
        raise InvalidInputError(f"{folder} is not a folder")
    paths = {
        path
        for path in folder.rglob("*")
        if path.is_file()
        and path.match(pattern or "*")
        and path.suffix.lower() not in _NOT_RECORDS
        and not any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
    }
    return sorted(
        path for path in paths if path.suffix.lower() != ".dat" or companion_of(path) not in paths
    )


def start_in_name(relative: Path) -> str | None:
    """As ISO 8601. Without a zone in the name, the service takes the turbine's."""
    match = _TIME_IN_NAME.search(relative.name) or _TIME_IN_NAME.search(relative.as_posix())
    if match is None:
        return None
    year, month, day, hour, minute, second, zone = match.groups("")
    zone = "Z" if zone and not zone.startswith("+") else zone
    with suppress(ValueError):
        text = f"{year}-{month}-{day}T{hour}:{minute}:{second or '00'}{zone}"
        return datetime.fromisoformat(text).isoformat()
    return None


def states_its_start(payload: bytes, options: ReadOptions) -> bool:
    """False too for a file that cannot be read here: the service will say what is wrong."""
    with suppress(InvalidInputError):
        return summarise(read_file(payload, options)).start is not None
    return False
