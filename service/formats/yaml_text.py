"""YAML read as JSON's equal, within the limits.

The values are built from the parser's events: YAML 1.1 would read 2.1e11 as text, 045 as 37 and
a channel called NO as false, and a few aliases can stand for billions of values.
"""

import re
from collections.abc import Iterator
from typing import Any

import yaml

from mudline.models.errors import InvalidInputError
from mudline.service.runtime import limits
from mudline.service.runtime.errors import TooLargeError

_INTEGER = re.compile(r"[-+]?(?:0|[1-9][0-9]{0,30})")
_FLOAT = re.compile(
    r"[-+]?(?:(?:[0-9]+\.[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)"
)
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_TOO_DEEP = f"the YAML is nested deeper than the limit of {limits.MAX_NESTING}"
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def parse_yaml(text: bytes) -> object:
    try:
        documents = _Builder(yaml.parse(text, _LOADER)).documents()
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in str(error.problem):
            raise TooLargeError(_TOO_DEEP) from None
        mark = error.problem_mark
        place = f" at line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        tabs = " (indent with spaces, not tabs)" if re.search(rb"(?m)^ *\t", text) else ""
        raise InvalidInputError(f"invalid YAML{place}: {error.problem}{tabs}") from None
    except yaml.YAMLError as error:
        raise InvalidInputError(f"invalid YAML: {' '.join(str(error).split())}") from None
    if len(documents) != 1:
        raise InvalidInputError(f"the YAML holds {len(documents)} definitions instead of one")
    return documents[0]


class _Builder:
    def __init__(self, events: Iterator[Any]) -> None:
        self._events = events
        self._anchors: dict[str, tuple[Any, int, int, int]] = {}
        self._nodes = self._characters = self._deepest = 0

    def documents(self) -> list[Any]:
        values = (
            self._value(next(self._events), 0)
            for event in self._events
            if isinstance(event, yaml.DocumentStartEvent)
        )
        return [value for value in values if value is not None]

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise _fault(event, f"the alias *{event.anchor} has no complete anchor before it")
            value, nodes, characters, height = self._anchors[event.anchor]
            self._count(nodes, characters, depth + height)
            return value
        nodes, characters, deepest = self._nodes, self._characters, self._deepest
        self._deepest = 0
        self._count(1, len(getattr(event, "value", "")), depth)
        if isinstance(event, yaml.ScalarEvent):
            value = _scalar(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, depth + 1) for item in self._until(yaml.SequenceEndEvent)]
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            grown = (self._nodes - nodes, self._characters - characters, self._deepest - depth)
            self._anchors[event.anchor] = (value, *grown)
        self._deepest = max(deepest, self._deepest)
        return value

    def _mapping(self, depth: int) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        for event in self._until(yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise _fault(event, "a key must be plain text")
            if event.value in entries:
                raise _fault(event, f"the key {event.value[:60]!r} is given twice")
            self._count(0, len(event.value), depth)
            entries[event.value] = self._value(next(self._events), depth)
        merged = entries.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise InvalidInputError("invalid YAML: << can only merge mappings")
            entries = defaults | entries
        return entries

    def _until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self._events), end):
            yield event

    def _count(self, nodes: int, characters: int, depth: int) -> None:
        self._nodes += nodes
        self._characters += characters
        self._deepest = max(self._deepest, depth)
        if depth > limits.MAX_NESTING:
            raise TooLargeError(_TOO_DEEP)
        if self._nodes > limits.MAX_DOCUMENT_NODES or self._characters > limits.MAX_DOCUMENT_BYTES:
            raise TooLargeError(
                f"the YAML, with its aliases expanded, is past the limit of "
                f"{limits.MAX_DOCUMENT_NODES:,} values or {limits.MAX_DOCUMENT_BYTES:,} characters"
            )


def _scalar(event: Any) -> Any:
    text = event.value
    if event.style or event.tag == "tag:yaml.org,2002:str":
        return text
    if _INTEGER.fullmatch(text):
        return int(text)
    if len(text) < 100 and _FLOAT.fullmatch(text):
        return float(text)
    return _WORDS.get(text.lower(), text)


def _fault(event: Any, problem: str) -> InvalidInputError:
    return InvalidInputError(f"invalid YAML at line {event.start_mark.line + 1}: {problem}")
