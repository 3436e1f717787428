import json

import pytest

from mudline.models.errors import InvalidInputError
from mudline.service.formats import parse_document
from mudline.service.runtime.errors import TooLargeError

DOCUMENT = {"name": "Tårn", "modulus": 2.1e11, "sensors": [{"channel": "NO", "z_m": -30}]}
YAML = "name: Tårn\nmodulus: 2.1e11\nsensors:\n  - {channel: NO, z_m: -30}  # north\n"


@pytest.mark.parametrize("text", [YAML, json.dumps(DOCUMENT, ensure_ascii=False, indent=1)])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_gives_the_same_definition(text, encoding, line_end):
    assert parse_document(text.replace("\n", line_end).encode(encoding)) == DOCUMENT


def test_brackets_within_text_are_not_nesting():
    document = {"a\\": '"[' * 100}
    assert parse_document(json.dumps(document).encode()) == document


def test_yaml_aliases_and_merges():
    text = b"- &first {unit: g, z_m: 1, on: true}\n- {<<: *first, z_m: 045, day: 2020-01-02}"
    assert parse_document(text)[1] == {"unit": "g", "z_m": "045", "on": True, "day": "2020-01-02"}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" \n", "empty"),
        (b'{"a": 1,\n}', "line 2.*trailing commas"),
        (b'{"a": 1, "a": 2}', "'a' is given twice"),
        (b'{"a": "\\ud800"}', "surrogate"),
        (b"a: 1\na: 2", "line 2.*'a' is given twice"),
        (b"a:\n\tb: 1", "line 2.*tabs"),
        (b"a: 1\n---\nb: 2", "2 definitions"),
        (b"a: &loop [*loop]", "no complete anchor"),
        ("a: 1\nb: Северный ряд".encode("cp1251"), "line 2.*UTF-8"),
    ],
)
def test_refusals_name_the_cause(data, message):
    with pytest.raises(InvalidInputError, match=message):
        parse_document(data)


@pytest.mark.parametrize(
    "text",
    [
        "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12)),
        "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(50)),
        f"a: &a {'x' * 10**5}\nb: [{'*a,' * 100}]",
        "a: " + "[" * 10_000,
        '{"a":' * 10_000,
        " " * 5 * 2**20,
    ],
    ids=["aliases", "deep aliases", "long aliases", "deep yaml", "deep json", "size"],
)
def test_limits(text):
    with pytest.raises(TooLargeError):
        parse_document(text.encode())
