"""A column of text, and the numbers that people mean by it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mudline.models.arrays import BoolArray, FloatArray
from mudline.models.errors import InvalidInputError
from mudline.service.formats import spellings
from mudline.service.formats.read_options import DecimalMark

# Names the place of a row in its file, for an error message.
Locator = Callable[[int], str]

_NUMBER_REWRITES = (
    (r"\x{2212}", "-"),
    (r"^\((.*)\)$|^([0-9.,]+)-$", r"-\1\2"),
    # Twice, because the matches of neighbouring groups overlap.
    *[(r"([0-9])[ ']([0-9]{3})", r"\1\2")] * 2,
    (r"([0-9.])d([-+]?[0-9]+)$", r"\1e\2"),
)


def to_mask(flags: Any) -> BoolArray:
    return np.asarray(flags.to_numpy(zero_copy_only=False), dtype=np.bool_)


def to_floats(numbers: Any) -> FloatArray:
    return np.asarray(pc.cast(numbers, pa.float64()).to_numpy(zero_copy_only=False))


@dataclass(frozen=True, eq=False)
class TextCells:
    """`strings` is an Arrow array without nulls. `decimal` is what the rest of the file uses."""

    strings: Any
    decimal: DecimalMark | None = None
    decimal_is_stated: bool = False

    def __len__(self) -> int:
        return len(self.strings)

    def texts(self) -> list[str]:
        return list(pc.utf8_trim_whitespace(self.strings).to_pylist())

    def text(self, row: int) -> str:
        return str(self.strings[row].as_py()).strip()[:60]

    @cached_property
    def tidy(self) -> Any:
        """Trimmed and in lower case, with full-width digits and odd spaces made plain."""
        strings = self.strings
        if not pc.all(pc.string_is_ascii(strings)).as_py():
            strings = pc.utf8_normalize(strings, "NFKC")
        return pc.utf8_lower(pc.utf8_trim(strings, ' \t"'))

    @cached_property
    def missing(self) -> BoolArray:
        return to_mask(pc.is_in(self.tidy, pa.array(sorted(spellings.MISSING))))

    def matching(self, pattern: str) -> BoolArray:
        return to_mask(pc.match_substring_regex(self.tidy, pattern))

    def mostly(self, pattern: str) -> bool:
        return bool(2 * self.matching(pattern).sum() >= (~self.missing).sum())

    @cached_property
    def is_numeric(self) -> bool:
        return self._plain_numbers is not None or self.mostly(spellings.ANY_NUMBER)

    @cached_property
    def _plain_numbers(self) -> FloatArray | None:
        try:
            return None if self.decimal == "comma" else to_floats(self.strings)
        except pa.ArrowInvalid:
            return None

    def numbers(self, locate: Locator) -> FloatArray:
        if self._plain_numbers is not None:
            return self._plain_numbers
        strings = self.tidy
        if not (self.matching(r"^[-+]?[0-9.,]+(e[-+]?[0-9]+)?$") | self.missing).all():
            for pattern, replacement in _NUMBER_REWRITES:
                strings = pc.replace_substring_regex(strings, pattern, replacement)
        strings = self._with_decimal_points(pc.if_else(self.missing, "0", strings), locate)
        valid = to_mask(pc.match_substring_regex(strings, spellings.PLAIN_NUMBER))
        if not valid.all():
            row = int(np.argmin(valid))
            raise InvalidInputError(f"{locate(row)}: {self.text(row)!r} is not a number")
        return np.where(self.missing, np.nan, to_floats(strings))

    def _with_decimal_points(self, strings: Any, locate: Locator) -> Any:
        has_comma = to_mask(pc.match_substring(strings, ","))
        has_point = to_mask(pc.match_substring(strings, "."))
        if not has_comma.any() and self.decimal != "comma":
            return strings
        by_commas = to_mask(pc.match_substring_regex(strings, spellings.GROUPED_BY_COMMAS))
        by_points = to_mask(pc.match_substring_regex(strings, spellings.GROUPED_BY_POINTS))
        only_comma_fits, only_point_fits = has_comma & ~by_commas, has_point & ~by_points
        decimal = self.decimal
        if not self.decimal_is_stated:
            if only_comma_fits.any() or only_point_fits.any():
                decimal = "comma" if only_comma_fits.sum() > only_point_fits.sum() else "point"
            elif has_point.any() and not has_comma.any():
                decimal = None
        unclear = {"comma": only_point_fits, "point": only_comma_fits, None: has_comma | has_point}
        if unclear[decimal].any():
            row = int(np.argmax(unclear[decimal]))
            raise InvalidInputError(
                f"{locate(row)}: the decimal mark of {self.text(row)!r} is unclear; write all "
                "numbers alike, and set the option decimal to point or comma"
            )
        if decimal == "comma":
            return pc.replace_substring(pc.replace_substring(strings, ".", ""), ",", ".")
        return pc.replace_substring(strings, ",", "")


def text_cells(strings: Any, decimal: DecimalMark | None = None) -> TextCells:
    """The cells of a list or an Arrow array of text, in which null is empty."""
    array = pa.array(strings, pa.string()) if isinstance(strings, list) else strings
    return TextCells(pc.fill_null(array, ""), decimal, decimal is not None)
