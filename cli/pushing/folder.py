"""The records in a folder."""

from pathlib import Path

from mudline.models.errors import InvalidInputError
from mudline.service.formats.archives import companion_of

_NOT_RECORDS = (".tdms_index", ".tmp", ".part", ".partial", ".lock")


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
