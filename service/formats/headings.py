"""Column headings: the name, the unit written in it, and which spellings are the same name."""

import re
import unicodedata
from functools import lru_cache

from mudline.models.units import find_unit

MAX_HEADING_LENGTH = 300
_BRACKETED_UNIT = re.compile(r"(.+?)[\s_]*(?:\(([^()]*)\)|\[([^\[\]]*)\])")
_PLACEHOLDERS = ("-", "--", "?", "n/a", "na", "none", "unit", "units", "eu")
_SEPARATORS = re.compile(r"[\s_]+")


def is_stated(unit: str | None) -> bool:
    return unit is not None and unit.lower() not in _PLACEHOLDERS


@lru_cache(maxsize=4096)
def name_and_unit(heading: str, unit_apart: str | None) -> tuple[str, str | None]:
    """`ux_45 [mm]` is the name `ux_45` and the unit `mm`, unless another unit is stated apart."""
    apart = _bare_unit(unit_apart)
    match = _BRACKETED_UNIT.fullmatch(heading) if heading.endswith((")", "]")) else None
    if match is None:
        return heading, apart
    written = _bare_unit(match[2] or match[3])
    if not is_stated(apart):
        return match[1], written or apart
    same = (find_unit(written or "") or written) == (find_unit(apart or "") or apart)
    return match[1] if same else heading, apart


def _bare_unit(unit: str | None) -> str | None:
    text = (unit or "").strip()[:MAX_HEADING_LENGTH]
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1].strip()
    return text or None


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """The same for names that differ in letter case, or in spaces against underscores."""
    return _SEPARATORS.sub("_", unicodedata.normalize("NFKC", name).casefold().strip())


def unit_after(name: str, heading: str) -> str | None:
    """The `mm` of `ux_45_mm` or `ux_45 / mm`, given the name `ux_45`."""
    rest = fold(heading).removeprefix(fold(name))
    if rest == fold(heading) or not rest.startswith(("_", "/", ",")):
        return None
    unit = rest.lstrip("_/,").replace("_", "/")
    return unit if unit[:1].isalpha() and find_unit(unit) else None
