"""Parsing JSON within the limits, with errors that name the line."""

import json
import re
from collections import Counter
from typing import Any

import numpy as np

from models.errors import InvalidInputError
from service import limits
from service.errors import TooLargeError

_STRING = re.compile(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_AS_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")


def check_json_limits(text: bytes, most_values: int) -> None:
    """Counts on the text, because the parsed values would be many times larger."""
    if text.count(b",") > most_values or text.count(b"[") + text.count(b"{") > most_values // 4:
        raise TooLargeError(f"the JSON holds more than the limit of {most_values:,} values")
    steps = _STRING.sub(b"", text).translate(_AS_STEPS, _NOT_BRACKETS)
    if np.cumsum(np.frombuffer(steps, np.int8), dtype=np.int32).max(initial=0) > limits.MAX_NESTING:
        raise TooLargeError(f"the JSON is nested deeper than the limit of {limits.MAX_NESTING}")


def parse_json(text: bytes) -> Any:
    """Takes NaN, as Python writes it, and refuses a key given twice."""
    try:
        return json.loads(text.decode(), object_pairs_hook=_unique_keys)
    except json.JSONDecodeError as error:
        cut = error.pos >= len(error.doc.rstrip()) or error.msg.startswith("Unterminated")
        hint = "the file is truncated" if cut else "JSON allows no comments or trailing commas"
        raise InvalidInputError(
            f"invalid JSON at line {error.lineno}, column {error.colno}: {error.msg} ({hint})"
        ) from None
    except InvalidInputError:
        raise
    except ValueError:
        raise InvalidInputError("the JSON holds a number with too many digits") from None


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        twice = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InvalidInputError(f"the key {twice[:60]!r} is given twice in one JSON object")
    return entries
