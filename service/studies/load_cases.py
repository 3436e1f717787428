"""Load-case reduction on plain tables: `case`, `probability`, then the damage per location."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
from pydantic import BaseModel, Field

from mudline.models.arrays import FloatArray, IntArray
from mudline.models.errors import InvalidInputError
from mudline.models.reduction import most_severe, ratio_scatter, scaled_total, share
from mudline.models.reduction.sampling import Sample, draw_sample
from mudline.service.formats import Column, Table
from mudline.service.formats.headings import fold
from mudline.service.formats.spellings import is_missing

_STARTS_AS_A_NUMBER = re.compile(r"[-+.,]*\d")
_SUMMARY_ROWS = {"total", "totals", "grand total", "sum", "mean", "average"}
# Leaves room for probabilities that were saved with three digits.
_PROBABILITY_TOLERANCE = 0.01
# Of the sample's scatter times the share of the damage that lies outside it.
_DOUBT_WORTH_A_NOTE = 0.1
_CASES_QUOTED = 10
_RECOMMENDATION = (
    "Use the sampled cases and their estimate. The most severe cases are partly those with unlucky "
    "seeds, so an estimate from them can be far too low."
)


@dataclass(frozen=True)
class LoadCases:
    """`damage` is (cases, locations), with NaN for an empty cell."""

    names: list[str]
    probability: FloatArray | None
    locations: list[str]
    damage: FloatArray
    text_columns: list[str]


@dataclass(frozen=True)
class Severities:
    """Probability times damage, in the base table's order; NaN where the new table has none."""

    names: list[str]
    locations: list[str]
    base: FloatArray
    new: FloatArray
    total_probability: float
    has_new_design: bool
    text_columns: list[str]

    @property
    def new_is_complete(self) -> bool:
        return self.has_new_design and not np.isnan(self.new).any()


class SampledReduction(BaseModel):
    cases: list[str] = Field(description="To be run for a new design, the most severe first")
    estimate: dict[str, float] | None = Field(description="If the new table holds these cases")
    standard_error: dict[str, float] | None
    seed: int


class Reduction(BaseModel):
    """The paper's selection of the most severe cases, and in `sampled` the recommended one."""

    cases: list[str] = Field(description="To be run for a new design, the most severe first")
    estimate: dict[str, float] | None = Field(
        description="Of the new design, if its table holds these cases; without one, the base total"
    )
    sampled: SampledReduction
    recommendation: str = _RECOMMENDATION
    k: int
    base_total: dict[str, float]
    sampled_share: dict[str, float] = Field(description="Of the base total")
    new_total: dict[str, float] | None = Field(description="If the new table holds every case")
    notes: list[str]


def read_load_cases(table: Table) -> LoadCases:
    case, probability = table.column("case"), table.find("probability")
    labels = {column.heading for column in (case, probability) if column}
    others = [column for column in table.columns if column.heading not in labels]
    locations = [column for column in others if any(map(_STARTS_AS_A_NUMBER.match, column.texts()))]
    if not locations:
        raise InvalidInputError("there is no damage column after `case` and `probability`")
    if not all(column.heading for column in locations):
        raise InvalidInputError("a column has no heading; name its location, or remove it")
    _refuse_repeats("location", [fold(_location(column)) for column in locations])
    cells = zip(*(column.texts() for column in table.columns), strict=False)
    rows = [row for row, texts in enumerate(cells) if not all(map(is_missing, texts))]
    return LoadCases(
        _case_names(case, rows),
        _probabilities(probability)[rows] if probability else None,
        [_location(column) for column in locations],
        np.column_stack([_amounts(column) for column in locations])[rows],
        [column.heading for column in others if column not in locations],
    )


def severities(base: LoadCases, new: LoadCases | None) -> Severities:
    if base.probability is None:
        raise InvalidInputError("the base table has no column 'probability'")
    for row, column in np.argwhere(np.isnan(np.column_stack([base.probability, base.damage])))[:1]:
        what = ["probability", *(f"damage at {name!r}" for name in base.locations)][column]
        raise InvalidInputError(f"the base table has no {what} for case {base.names[row]!r}")
    new_damage = base.damage if new is None else _aligned(new, base, base.probability)
    weights = base.probability[:, None]
    return Severities(
        base.names,
        base.locations,
        weights * base.damage,
        weights * new_damage,
        float(weights.sum()),
        new is not None,
        base.text_columns,
    )


def reduce_cases(severity: Severities, k: int, seed: int = 0) -> Reduction:
    """Both selections have the same number of cases. The new table must hold one of them."""
    cases = most_severe(severity.base, k)
    sample = draw_sample(severity.base, len(cases), seed)
    has_severe, has_sample = (not _lacking(severity, each) for each in (cases, sample.cases))
    if not (has_severe or has_sample):
        _refuse(severity, cases, sample, k)
    total, sampled = severity.base.sum(axis=0), severity.base[cases].sum(axis=0)

    def by_location(values: FloatArray) -> dict[str, float]:
        return dict(zip(severity.locations, values.tolist(), strict=True))

    estimate = scaled_total(total, sampled, severity.new[cases].sum(axis=0))
    error = sample.standard_error(severity.base, severity.new)
    return Reduction(
        cases=[severity.names[case] for case in cases],
        estimate=by_location(estimate) if has_severe else None,
        sampled=SampledReduction(
            cases=[severity.names[case] for case in sample.cases],
            estimate=by_location(sample.estimate(severity.base, severity.new))
            if has_sample
            else None,
            standard_error=by_location(error) if has_sample and error is not None else None,
            seed=seed,
        ),
        k=k,
        base_total=by_location(total),
        sampled_share=by_location(share(sampled, total)),
        new_total=by_location(severity.new.sum(axis=0)) if severity.new_is_complete else None,
        notes=_notes(severity, cases),
    )


def _notes(severity: Severities, cases: IntArray) -> list[str]:
    notes = [
        f"The column {heading!r} holds no numbers, and was left out."
        for heading in severity.text_columns
    ]
    if abs(severity.total_probability - 1) > _PROBABILITY_TOLERANCE:
        notes.append(f"The probabilities add up to {severity.total_probability:.4g}, not to 1.")
    sampled = severity.base[cases]
    held = share(sampled.sum(axis=0), severity.base.sum(axis=0))
    scatter = ratio_scatter(sampled, severity.new[cases])
    return notes + [
        f"At {severity.locations[column]!r} the most severe cases changed unevenly "
        f"(±{scatter[column]:.0%}) and hold {held[column]:.0%} of the damage, so the estimate may "
        "be far too low; use the sampled one."
        for column in np.flatnonzero(scatter * (1 - held) > _DOUBT_WORTH_A_NOTE)
    ]


def _location(column: Column) -> str:
    """`weld (inside)` is a name, whereas `mudline [-]` is a name and a unit."""
    return column.name if column.unit in (None, "-", "1") else column.heading


def _case_names(column: Column, rows: list[int]) -> list[str]:
    texts = column.texts()
    names = [texts[row] for row in rows]
    if not names:
        raise InvalidInputError("the table holds no load cases")
    for row, name in zip(rows, names, strict=True):
        if not name:
            raise InvalidInputError(f"{column.describe_cell(row)}: the case has no name")
        if name.casefold().rstrip(":") in _SUMMARY_ROWS:
            raise InvalidInputError(
                f"{column.describe_cell(row)}: {name!r} looks like a summary row; remove it"
            )
    _refuse_repeats("case", names)
    return names


def _refuse_repeats(what: str, names: list[str]) -> None:
    name, uses = Counter(names).most_common(1)[0]
    if uses > 1:
        raise InvalidInputError(f"the {what} {name!r} appears {uses} times")


def _amounts(column: Column) -> FloatArray:
    values = column.numbers()
    for row in np.flatnonzero(values < 0)[:1]:
        raise InvalidInputError(f"{column.describe_cell(int(row))}: {values[row]:g} is negative")
    return values


def _probabilities(column: Column) -> FloatArray:
    return _amounts(column) / (100 if column.unit == "%" else 1)


def _aligned(new: LoadCases, base: LoadCases, probability: FloatArray) -> FloatArray:
    """The new design's damage in the base table's rows and columns."""
    rows = _positions(new.names, base.names, "the new table's case {!r} is not in the base table")
    columns = _positions(
        [fold(name) for name in base.locations],
        [fold(name) for name in new.locations],
        "the new table has no column {!r}",
    )
    if new.probability is not None:
        differs = np.abs(new.probability - probability[rows]) > (
            _PROBABILITY_TOLERANCE * probability[rows]
        )
        for row in np.flatnonzero(differs)[:1]:
            raise InvalidInputError(
                f"case {new.names[row]!r} has the probability {probability[rows[row]]:g} in the "
                f"base table but {new.probability[row]:g} in the new one. The method needs the "
                "same site for both; the new table may leave the column out"
            )
    damage = np.full(base.damage.shape, np.nan)
    damage[rows] = new.damage[:, columns]
    return damage


def _positions(wanted: list[str], among: list[str], complaint: str) -> list[int]:
    position = {name: index for index, name in enumerate(among)}
    try:
        return [position[name] for name in wanted]
    except KeyError as missing:
        raise InvalidInputError(complaint.format(missing.args[0])) from None


def _lacking(severity: Severities, cases: IntArray) -> list[str]:
    return [severity.names[case] for case in cases if np.isnan(severity.new[case]).any()]


def _refuse(severity: Severities, severe: IntArray, sample: Sample, k: int) -> None:
    """Names what is missing from the selection that the new table comes nearer to."""
    lacking = min(_lacking(severity, severe), _lacking(severity, sample.cases), key=len)
    raise InvalidInputError(
        f"the new table lacks damage for {len(lacking)} of the {len(severe)} cases that k = {k} "
        f"selects: {', '.join(map(repr, lacking[:_CASES_QUOTED]))}"
        + (" ..." if len(lacking) > _CASES_QUOTED else "")
    )
