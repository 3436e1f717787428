"""Compressed files, and the pair of files that makes one HAWC2 result."""

import gzip
import io
import shutil
import zipfile
from pathlib import Path, PurePosixPath

from mudline.models.errors import InvalidInputError
from mudline.service.formats.library_errors import reading
from mudline.service.formats.other_formats import refuse_by_members
from mudline.service.runtime import limits
from mudline.service.runtime.errors import TooLargeError
from mudline.service.runtime.memory_gate import LARGE_BYTES, turn_to_read

_GZIP, ZIP = b"\x1f\x8b", b"PK\x03\x04"
_MAX_LAYERS = 3
_MAX_ZIP_ENTRIES = 100
_MAX_WORKBOOK_PARTS = 2000
_CHUNK_BYTES = 2**20
_KEPT_WHILE_MEASURING_BYTES = 2**22
_ONE_RECORD = "send one file at a time, or a HAWC2 .sel with its .dat"


def is_hawc2_header(data: bytes) -> bool:
    head = data[:2000]
    return b"Scans" in head and b"Channels" in head and b"Version ID" in head


def unpack(data: bytes) -> list[bytes]:
    """The file inside gzip or zip, or the file itself; for HAWC2, the header and then the data.

    A workbook, which is a zip archive too, stays whole.
    """
    packed_bytes = len(data)
    limits.check_size(packed_bytes)
    for layers in range(_MAX_LAYERS + 1):
        if not data.startswith((_GZIP, ZIP)):
            return [data]
        if layers == _MAX_LAYERS:
            break
        members = (_gunzip if data.startswith(_GZIP) else _unzip)(data, packed_bytes)
        if len(members) != 1:
            return _as_pair(members)
        if members[0] is data:
            return members
        data = members[0]
    raise TooLargeError(f"the file is compressed more than {_MAX_LAYERS} times over")


def _gunzip(data: bytes, packed_bytes: int) -> list[bytes]:
    """A large file is measured before it is kept, so that a refusal costs little memory."""
    with reading("gzip"), gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
        head = stream.read(_KEPT_WHILE_MEASURING_BYTES)
        size = len(head)
        while chunk := stream.read(_CHUNK_BYTES):
            head, size = b"", size + len(chunk)
            limits.check_inflation(packed_bytes, size)
        limits.check_size(size)
        if size == len(head):
            return [head]
        stream.seek(0)
        return [stream.read(size)]


def _unzip(data: bytes, packed_bytes: int) -> list[bytes]:
    most_entries = _MAX_WORKBOOK_PARTS if b"xl/workbook." in data else _MAX_ZIP_ENTRIES
    if data.count(b"PK\x01\x02") > most_entries:
        raise TooLargeError(f"the zip archive holds many files; {_ONE_RECORD}")
    with reading("zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        refuse_by_members(archive.namelist())
        entries = [
            entry
            for entry in archive.infolist()
            if not entry.is_dir()
            and not PurePosixPath(entry.filename).name.startswith(".")
            and not entry.filename.lower().endswith(".tdms_index")
        ]
        size = sum(entry.file_size for entry in entries)
        limits.check_inflation(packed_bytes, size)
        limits.check_size(size)
        if any(entry.compress_type > zipfile.ZIP_DEFLATED for entry in archive.infolist()):
            raise InvalidInputError("the zip archive must use ordinary (deflate) compression")
        if "xl/workbook.xml" not in archive.namelist():
            return [_extract(archive, entry) for entry in entries]
        for entry in archive.infolist():
            limits.check_inflation(packed_bytes, entry.file_size)
            # The workbook's library trusts the stated size. One byte beyond it spoils the checksum.
            entry.file_size += 1
            with archive.open(entry) as part:
                while part.read(_CHUNK_BYTES):
                    pass
        return [data]


def _extract(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    """In steps, so that an entry that lies about its size cannot inflate past it."""
    with archive.open(entry) as source, io.BytesIO() as target:
        shutil.copyfileobj(source, target, _CHUNK_BYTES)
        return target.getvalue()


def _as_pair(files: list[bytes]) -> list[bytes]:
    if len(files) != 2 or is_hawc2_header(files[0]) == is_hawc2_header(files[1]):
        raise InvalidInputError(f"there are {len(files)} files; {_ONE_RECORD}")
    return sorted(files, key=is_hawc2_header, reverse=True)


def bundle_parts(parts: list[tuple[str, bytes]]) -> bytes:
    """One payload from named files: the same bytes whatever their names and order."""
    files = [data for name, data in parts if not name.lower().endswith(".tdms_index")]
    if len(files) == 1:
        return files[0]
    with turn_to_read():
        return _zipped_pair(files)


def _zipped_pair(sent: list[bytes]) -> bytes:
    files = [member for data in sent for member in unpack(data)] if len(sent) == 2 else sent
    size = sum(map(len, files))
    limits.check_size(size)
    # What came packed waits packed for its turn to be read.
    has_inflated = size > max(LARGE_BYTES, sum(map(len, sent)))
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in zip(("result.sel", "result.dat"), _as_pair(files), strict=True):
            entry = zipfile.ZipInfo(name)
            entry.create_system = 3
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED if has_inflated else None)
    return buffer.getvalue()


def companion_of(path: Path) -> Path | None:
    """The other half of a HAWC2 result, if it lies beside this one."""
    other = {".sel": ".dat", ".dat": ".sel"}.get(path.suffix.lower())
    candidates = [path.with_suffix(other), path.with_suffix(other.upper())] if other else []
    return next((candidate for candidate in candidates if candidate.is_file()), None)


def load_payload(path: Path | str) -> bytes:
    paths = [each for each in (Path(path), companion_of(Path(path))) if each is not None]
    limits.check_size(sum(each.stat().st_size for each in paths))
    return bundle_parts([(each.name, each.read_bytes()) for each in paths])
