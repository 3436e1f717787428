"""Parsing JSON within the limits, with errors that name the line."""

import json
from collections import Counter
from contextlib import suppress
from typing import Any

import numpy as np
import orjson

from mudline.models.errors import InvalidInputError
from mudline.service.runtime import limits
from mudline.service.runtime.errors import TooLargeError

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_AS_STEPS = bytes.maketrans(b'[{]}"', b"\x01\x01\xff\xff\x00")


def check_json_limits(text: bytes, most_values: int) -> None:
    """Counts on the text, because the parsed values would be many times larger."""
    if text.count(b",") > most_values or text.count(b"[") + text.count(b"{") > most_values // 4:
        raise TooLargeError(f"the JSON holds more than the limit of {most_values:,} values")
    unescaped = text.replace(b"\\\\", b"").replace(b'\\"', b"")
    steps = np.frombuffer(unescaped.translate(_AS_STEPS, _NOT_STRUCTURE), np.int8)
    in_string = np.logical_xor.accumulate(steps == 0)
    # A depth that overflows eight bits has passed the limit on its way there.
    if np.cumsum(steps * ~in_string, dtype=np.int8).max(initial=0) > limits.MAX_NESTING:
        raise TooLargeError(f"the JSON is nested deeper than the limit of {limits.MAX_NESTING}")


def parse_json(text: bytes) -> Any:
    """Takes NaN, as Python writes it, and refuses a key given twice."""
    with suppress(orjson.JSONDecodeError):
        # orjson is several times quicker, but would let the second of two equal keys win.
        document = orjson.loads(text)
        if _count_keys(document) == text.translate(None, b" \t\n").count(b'":'):
            return document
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


def _count_keys(value: Any) -> int:
    if isinstance(value, dict):
        return len(value) + sum(map(_count_keys, value.values()))
    holds_objects = isinstance(value, list) and value and isinstance(value[0], dict)
    return sum(map(_count_keys, value)) if holds_objects else 0


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        twice = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InvalidInputError(f"the key {twice[:60]!r} is given twice in one JSON object")
    return entries
