"""Text in any encoding and with any line ends, as UTF-8 with line feeds."""

import codecs
import re

from mudline.models.errors import InvalidInputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "gb18030", "cp932", "cp949", "cp950", "cp1253", "cp1252"]
_SNIFFED_BYTES = 4096
_SAMPLE_BYTES = 2**16
_CONTROL_CHARACTER = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_WORD_IN_ANOTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}")
_CODE_FENCE = re.compile(rb"\A\s*```\w*(\n.*\n)```\s*\Z", re.DOTALL)
_STRAY_AS_WESTERN = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}


def to_utf8(data: bytes, encoding: str | None = None, expected: str = "text") -> bytes:
    encoding = _marked_encoding(data) or encoding
    if encoding is not None:
        try:
            data = data.decode(encoding).encode()
        except UnicodeError as error:
            raise InvalidInputError(
                f"the file is truncated or is not {encoding} text: {error}"
            ) from None
    _refuse_control_characters(data, expected)
    if b"\0" in data:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise InvalidInputError(f"line {line} holds NUL bytes: the file is truncated or damaged")
    if not data.isascii():
        # Loggers that append row by row write the byte-order mark again each time.
        data = decode_unmarked(data).encode().replace(codecs.BOM_UTF8, b"")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    fenced = _CODE_FENCE.match(data)
    return fenced[1] if fenced else data.removesuffix(b"\x1a")


def _refuse_control_characters(data: bytes, expected: str) -> None:
    """Many make a file binary; a stray one in text is named by its line."""
    head = data[:_SNIFFED_BYTES].rstrip(b"\0")
    found = [match.start() for match in _CONTROL_CHARACTER.finditer(head)]
    if not found:
        return
    line = head.count(b"\n", 0, found[0]) + 1
    if line == 1 or len({head[place] for place in found}) > 2:
        raise InvalidInputError(f"the file is not {expected}")
    if head[found[0]]:
        raise InvalidInputError(f"line {line} holds the control character {head[found[0]]:#04x}")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:64]
    for zeros, letters, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if len(head) >= 8 and not any(head[zeros::2]) and all(head[letters::2]):
            return encoding
    return None


def decode_unmarked(data: bytes) -> str:
    """UTF-8 if it is that, else the likeliest code page.

    Only names and units depend on the guess, and one that comes out wrong matches no sensor.
    """
    try:
        return data.decode()
    except UnicodeDecodeError:
        pass
    sample = data[:_SAMPLE_BYTES]
    mixed = sample.decode(errors="surrogateescape")
    strays = len(mixed) - len(sample.decode(errors="ignore"))
    if len(sample) - len(mixed) >= max(2 * strays, 1):
        return data.decode(errors="surrogateescape").translate(_STRAY_AS_WESTERN)
    if _WORD_IN_ANOTHER_SCRIPT.search(sample):
        from charset_normalizer import from_bytes

        lines = b"\n".join(line for line in sample.splitlines() if not line.isascii())
        if guess := from_bytes(lines, cp_isolation=_OTHER_SCRIPTS).best():
            return data.decode(guess.encoding, "replace")
    return data.decode("cp1252", "replace")


def line_in_unknown_script(data: bytes) -> int | None:
    """The first line, comments aside, whose meaning depends on guessing a code page."""
    if _marked_encoding(data) is None:
        for number, line in enumerate(data.splitlines(), 1):
            content = line.partition(b"#")[0]
            is_utf8 = "\ufffd" not in content.decode(errors="replace")
            if not is_utf8 and _WORD_IN_ANOTHER_SCRIPT.search(content):
                return number
    return None
