"""A list of welds, as an engineer keeps it in a CSV file or a workbook."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import product

from mudline.models.errors import InvalidInputError
from mudline.models.fatigue import FatigueSettings
from mudline.models.fatigue.settings import Weld
from mudline.models.units import find_unit
from mudline.service.definitions.kinds import validate
from mudline.service.definitions.turbine import Turbine
from mudline.service.formats import ReadOptions, Table, read_named_table
from mudline.service.formats.headings import fold, is_stated
from mudline.service.formats.table import Column

# Each field's headings, without their units.
_HEADINGS = {
    "name": ("name", "weld", "weld_name", "weld_id", "weld_no", "id", "detail"),
    "z_m": ("z", "elevation", "height", "level"),
    "azimuth_deg": ("azimuth", "bearing"),
    "surface": ("surface", "side"),
    "curve": ("curve", "sn_curve", "s_n_curve", "class", "detail_category"),
    "environment": ("environment",),
    "stress_concentration_factor": ("stress_concentration_factor", "scf"),
    "design_fatigue_factor": ("design_fatigue_factor", "dff"),
    "thickness_below_m": ("thickness_below", "t_below", "wall_below"),
    "thickness_above_m": ("thickness_above", "t_above", "wall_above"),
    "misalignment_m": ("misalignment",),
    "step_surface": ("step_surface",),
    "taper": ("taper",),
    "ground_flush": ("ground_flush",),
    "thickness_correction": ("thickness_correction",),
    "effective_thickness_m": ("effective_thickness",),
    "design_damage": ("design_damage",),
}
_TEXTS = ("name", "curve", "environment")
_WORDS = ("surface", "step_surface", "ground_flush", "thickness_correction")
_SYNONYMS = {"inside": "inner", "outside": "outer"}
_KNOWN = [
    heading + unit
    for unit in ("", "_m", "_mm", "_deg")
    for headings in _HEADINGS.values()
    for heading in headings
]
# Passing over a column that was meant to give one of these would lengthen the life.
_LOOKALIKES = {
    "stress_concentration_factor": re.compile(r"\bs ?c ?f|concentration"),
    "design_fatigue_factor": re.compile(r"\bd ?f ?f|\bfdf|fatigue.* factor"),
    "curve": re.compile(r"curve|\b(detail|weld|fat|fatigue) (class|cat)"),
    "misalignment_m": re.compile(r"misalign|eccentricity"),
}
_MOST_ROWS = 2000


@dataclass(frozen=True)
class WeldTable:
    welds: tuple[Weld, ...]
    ignored_columns: list[str]

    def put_into(self, turbine: Turbine) -> Turbine:
        """The turbine with these welds in the place of its own."""
        fatigue = validate(FatigueSettings, dict(turbine.fatigue) | {"welds": self.welds})
        return turbine.model_copy(update={"fatigue": fatigue})


def read_welds(data: bytes, options: ReadOptions | None = None) -> WeldTable:
    """One weld a row. An empty cell leaves its field to the zone or the turbine."""
    table = read_named_table(data, _KNOWN, options)
    columns, ignored = _sorted_columns(table)
    names = columns["name"][0]
    if len(names.texts()) > _MOST_ROWS:
        raise InvalidInputError(f"the table has more than {_MOST_ROWS} rows; is it a weld list?")
    cells = {field: _cells(field, *found) for field, found in columns.items()}
    welds = []
    for row, values in enumerate(zip(*cells.values(), strict=True)):
        stated = {field: value for field, value in zip(cells, values, strict=True) if value != ""}
        if environment := stated.pop("environment", None):
            if "curve" not in stated or "/" in str(stated["curve"]):
                raise InvalidInputError(
                    f"{names.locate(row)}: an environment goes with a class such as D as its curve"
                )
            stated["curve"] = f"dnv-2016/{fold(str(environment))}/{stated['curve']}"
        try:
            welds += [validate(Weld, stated)] if stated else []
        except InvalidInputError as error:
            raise InvalidInputError(f"{names.locate(row)}: {error}") from None
    return WeldTable(tuple(welds), ignored)


def _sorted_columns(table: Table) -> tuple[dict[str, tuple[Column, str | None]], list[str]]:
    """Each field's column and unit, and the headings of the other columns."""
    found: dict[str, tuple[Column, str | None]] = {}
    ignored = []
    for column in table.columns:
        heading = fold(re.sub(r"[-./,]", " ", column.name))
        stem, _, suffix = heading.rpartition("_")
        unit = column.unit if is_stated(column.unit) else None
        if stem and find_unit(suffix):
            heading, unit = stem, unit or suffix
        field = next((field for field, known in _HEADINGS.items() if heading in known), None)
        if field is None:
            ignored += [column.heading] if any(column.texts()) else []
        elif field in found:
            raise InvalidInputError(
                f"both {found[field][0].heading!r} and {column.heading!r} could give {field}; "
                "rename one"
            )
        else:
            found[field] = column, unit
    for field in ("name", "z_m"):
        if field not in found:
            meaning = ", in m above mean sea level" if field == "z_m" else ""
            raise InvalidInputError(
                f"the table needs a column {field!r}{meaning}; it has {table.listing()}"
            )
    _refuse_lookalikes(ignored, found)
    return found, ignored


def _refuse_lookalikes(ignored: list[str], found: Collection[str]) -> None:
    for heading, (field, pattern) in product(ignored, _LOOKALIKES.items()):
        if field not in found and pattern.search(re.sub(r"[\W_]+", " ", heading.casefold())):
            raise InvalidInputError(
                f"column {heading!r} would not be used; call it {_HEADINGS[field][0]!r} if it "
                "gives that, with a row for each surface where they differ, or else remove it"
            )


def _cells(field: str, column: Column, unit: str | None) -> list[str | float]:
    """With "" where a cell is empty."""
    texts = ["" if text in ("-", "\N{EN DASH}") else text for text in column.texts()]
    if field in _TEXTS or not any(texts):
        return list(texts)
    if field in _WORDS:
        return [_SYNONYMS.get(text.lower(), text.lower()) for text in texts]
    numbers = (column.numbers() * _factor(field, column, unit)).round(12).tolist()
    for row, (text, number) in enumerate(zip(texts, numbers, strict=True)):
        # A record may have gaps, but a failed formula must not leave a weld with the default.
        if text and not math.isfinite(number):
            raise InvalidInputError(f"{column.describe_cell(row)}: {text[:40]!r} is not a number")
    return [number if text else "" for text, number in zip(texts, numbers, strict=True)]


def _factor(field: str, column: Column, unit: str | None) -> float:
    wanted = find_unit(field.rpartition("_")[2]) if field.endswith(("_m", "_deg")) else None
    if unit is None and wanted and field not in ("z_m", "azimuth_deg"):
        raise InvalidInputError(f"column {column.heading!r} needs its unit, as in [mm]")
    if unit is None:
        return 1.0
    # Heights are from mean sea level. Another datum, such as LAT, would move every weld.
    stated = find_unit(re.sub(r"(?i)\s*msl$", "", unit) or "m")
    if not (stated and wanted and stated.dimension == wanted.dimension):
        datum = "; heights are in m above mean sea level" if field == "z_m" else ""
        raise InvalidInputError(f"column {column.heading!r} cannot be in {unit!r}{datum}")
    return stated.si_factor / wanted.si_factor
