"""The dashboard's files, read once from the package."""

import hashlib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

# Nothing inline, nothing from elsewhere, and no way to turn a string into markup.
CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'"
)

# Not the `mimetypes` module: on Windows it follows the registry, which may call scripts plain text.
_MEDIA_TYPES = {
    "html": "text/html",
    "js": "text/javascript",
    "css": "text/css",
    "svg": "image/svg+xml",
}


@dataclass(frozen=True)
class Asset:
    content: bytes
    media_type: str
    etag: str


@cache
def assets() -> dict[str, Asset]:
    """By file name. A request only ever picks from these, so no path reaches the file system."""
    found = {}
    for file in (files(__package__) / "static").iterdir():
        if media_type := _MEDIA_TYPES.get(file.name.rpartition(".")[2]):
            content = file.read_bytes()
            found[file.name] = Asset(
                content, media_type, f'"{hashlib.sha256(content).hexdigest()}"'
            )
    return found
