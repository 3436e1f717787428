"""When the channels disagree: which are at fault, and whether the fault can be undone."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.expansion import Sensor
from mudline.models.quality.agreement import Agreement, BandEvidence, compare
from mudline.models.quality.flags import Finding, Remedy
from mudline.models.quality.installation_errors import (
    InstallationError,
    Rows,
    families,
    likely_errors,
)

# In units of the tolerance. An explanation must leave the channels in clear agreement.
CONVINCING_MISFIT = 0.65
# A model that is merely rough does not put a channel this far out.
GROSS_MISFIT = 2.0
MOST_CHANNELS_TO_TRY_IN_PAIRS = 16


@dataclass(frozen=True)
class Diagnosis:
    findings: list[Finding]
    correction: FloatArray | None = None


def diagnose(sensors: Sequence[Sensor], bands: list[BandEvidence], rows: Rows) -> Diagnosis:
    """The simplest explanation that fits: a known error, else a faulty channel, else none."""
    found = compare(bands, rows)
    if found.worst <= 1:
        return Diagnosis([])
    errors = _fitting_errors(sensors, bands, rows, found)
    if len(errors) == 1:
        error = errors[0]
        findings = [Finding(row, error.kind, error.description, "repair") for row in error.rows]
        return Diagnosis(findings, error.correction)
    culprits = _culprits(sensors, bands, rows, found)
    gross = found.worst > GROSS_MISFIT
    if len(culprits) == 1 and not (errors and len(errors[0].rows) < len(culprits[0])):
        remedy: Remedy = "exclude" if gross else "exclude_or_keep"
        innocent = tuple(row for row in rows if row not in culprits[0])
        # A tolerably noisy channel spoils the predictions for its neighbours, and so shows up
        # here, though it passes when held against the sound ones alone.
        accused = (_accuse(bands, innocent, row, remedy, 1.0) for row in culprits[0])
        return Diagnosis([finding for findings in accused for finding in findings])
    if gross and (errors or culprits):
        options = [f"{_names(sensors, each.rows)} {each.description}" for each in errors]
        options = options or [f"{_names(sensors, each)} is faulty" for each in culprits]
        detail = f"the sensors contradict each other: either {', or '.join(options[:3])}"
        return Diagnosis([Finding(None, "disagreement", detail, "reject")])
    outliers = tuple(np.array(rows)[found.misfit > 1])
    detail = (
        f"{_names(sensors, outliers)} and the other channels do not move together as the model "
        "bends, and no single fault explains it: check heights, headings, units and the model"
    )
    return Diagnosis([Finding(None, "disagreement", detail, "keep")])


def check_gauge(bands: list[BandEvidence], trusted: Rows, row: int) -> list[Finding]:
    """A reference gauge is there to disagree, so it stays in, and only a gross misfit is noted."""
    return _accuse(bands, trusted, row, "keep", GROSS_MISFIT)


def _fitting_errors(
    sensors: Sequence[Sensor], bands: list[BandEvidence], rows: Rows, found: Agreement
) -> list[InstallationError]:
    """Of the errors whose undoing restores agreement, those that touch the fewest channels."""
    limit = min(CONVINCING_MISFIT, found.worst / 2)
    fitting = [
        error
        for error in likely_errors(sensors, rows)
        if compare(bands, rows, error.correction).worst < limit
    ]
    fewest = min((len(error.rows) for error in fitting), default=0)
    return [error for error in fitting if len(error.rows) == fewest]


def _culprits(
    sensors: Sequence[Sensor], bands: list[BandEvidence], rows: Rows, found: Agreement
) -> list[Rows]:
    """The smallest sets without which the rest agree, and are still enough to check each other."""
    suspects = set(families(sensors, rows))
    if 2 < len(rows) <= MOST_CHANNELS_TO_TRY_IN_PAIRS:
        suspects |= set(combinations(rows, 2))
    for size in sorted({len(suspect) for suspect in suspects}):
        misfits = {}
        for suspect in sorted(each for each in suspects if len(each) == size):
            staying = ~np.isin(rows, suspect)
            rest = compare(bands, tuple(np.array(rows)[staying].tolist()))
            if rest.worst < CONVINCING_MISFIT and (rest.checked >= found.checked[staying]).all():
                misfits[suspect] = rest.worst
        if misfits:
            best = min(misfits.values())
            return [each for each, misfit in misfits.items() if misfit <= 2 * best + 0.1]
    return []


def _accuse(
    bands: list[BandEvidence], trusted: Rows, row: int, remedy: Remedy, tolerated: float
) -> list[Finding]:
    found = compare(bands, (*trusted, row))
    if found.misfit[-1] <= tolerated:
        return []
    gain = found.gain[-1]
    detail = f"reads {gain:.3g} times what the other sensors predict for it"
    if abs(gain - 1) < 0.2:
        detail = "holds motion that the other sensors do not see"
    return [Finding(row, "disagreement", detail, remedy)]


def _names(sensors: Sequence[Sensor], rows: Rows) -> str:
    return " and ".join(sensors[row].channel for row in rows)
