"""Definitions written in JSON or YAML."""

import re
import unicodedata
from typing import Any

from mudline.models.errors import InvalidInputError
from mudline.service.formats.encoding import line_in_unknown_script, to_utf8
from mudline.service.formats.json_text import check_json_limits, parse_json
from mudline.service.runtime import limits
from mudline.service.runtime.errors import TooLargeError

_LOOKS_LIKE_JSON = re.compile(rb'\s*(?://|/\*|[\[\s]*+(?:\{\s*["}/]|\Z)|\[)')


def parse_document(data: bytes) -> object:
    """Plain dicts, lists, text and numbers, whatever the encoding."""
    if len(data) > limits.MAX_DOCUMENT_BYTES:
        raise TooLargeError(
            f"the definition is larger than the limit of {limits.MAX_DOCUMENT_BYTES // 2**20} MiB"
        )
    text = to_utf8(data, expected="a definition in JSON or YAML")
    if not data.isascii():
        if line := line_in_unknown_script(data):
            raise InvalidInputError(f"line {line} is in a legacy code page; save the file as UTF-8")
        text = unicodedata.normalize("NFC", text.decode()).replace("\xa0", " ").encode()
    if not text.strip():
        raise InvalidInputError("the definition is empty")
    if _LOOKS_LIKE_JSON.match(text):
        check_json_limits(text, limits.MAX_DOCUMENT_NODES)
        document = parse_json(text)
    else:
        from mudline.service.formats.yaml_text import parse_yaml

        document = parse_yaml(text)
    _refuse_broken_text(document)
    return document


def _refuse_broken_text(value: Any) -> None:
    """An escape such as \\ud800 parses, but can be neither stored nor shown."""
    if isinstance(value, str) and value.encode(errors="replace").decode() != value:
        raise InvalidInputError(f"the text {value[:40]!a} holds half of a surrogate pair")
    if isinstance(value, dict | list):
        for item in [*value, *value.values()] if isinstance(value, dict) else value:
            _refuse_broken_text(item)
