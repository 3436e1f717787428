"""When the channels disagree: which are at fault, and whether the fault can be undone."""

import math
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
    turns,
)

# In units of the tolerance. An explanation must leave the channels in clear agreement.
CONVINCING_MISFIT = 0.65
# A model that is merely rough does not put a channel this far out.
GROSS_MISFIT = 2.0
MOST_CHANNELS_TO_TRY_IN_PAIRS = 16
# An instrument's heading may be off by two such steps, which explains no misfit beyond the second.
HEADING_STEP_RAD = math.radians(4.0)
LARGEST_MISFIT_FROM_HEADINGS = 5.0


@dataclass(frozen=True)
class Diagnosis:
    findings: list[Finding]
    correction: FloatArray | None = None


def diagnose(sensors: Sequence[Sensor], bands: list[BandEvidence], rows: Rows) -> Diagnosis:
    """The simplest explanation that fits: a known error, else a faulty channel, else none."""
    if _misfit(sensors, bands, rows, enough=1.0) <= 1:
        return Diagnosis([])
    found = compare(bands, rows)
    errors = _fitting_errors(sensors, bands, rows, found)
    gross = found.worst > GROSS_MISFIT
    # Many things explain a slight misfit, and the wrong repair does far more harm than it.
    if len(errors) == 1 and gross:
        error = errors[0]
        findings = [Finding(row, error.kind, error.description, "repair") for row in error.rows]
        return Diagnosis(findings, error.correction)
    culprits = _culprits(sensors, bands, rows, found)
    if len(culprits) == 1 and not (gross and any(len(e.rows) < len(culprits[0]) for e in errors)):
        return Diagnosis(_accuse_all(bands, rows, culprits[0], gross))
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


def _misfit(
    sensors: Sequence[Sensor],
    bands: list[BandEvidence],
    rows: Rows,
    enough: float,
    correction: FloatArray | None = None,
) -> float:
    """The worst misfit, with the instruments turned a few degrees until it is small `enough`."""
    best = compare(bands, rows, correction)
    if not enough < best.worst < LARGEST_MISFIT_FROM_HEADINGS:
        return best.worst
    correction = np.eye(len(sensors)) if correction is None else correction
    steps = [turn for sign in (1, -1) for turn in turns(sensors, rows, sign * HEADING_STEP_RAD)]
    uses = [0] * len(steps)
    while best.worst > enough and (open_steps := [i for i, used in enumerate(uses) if used < 2]):
        tried = {index: compare(bands, rows, steps[index] @ correction) for index in open_steps}
        index = min(tried, key=lambda each: np.linalg.norm(tried[each].misfit, 4))
        if np.linalg.norm(tried[index].misfit, 4) >= np.linalg.norm(best.misfit, 4):
            break
        best, correction = tried[index], steps[index] @ correction
        uses[index] += 1
    return best.worst


def _fitting_errors(
    sensors: Sequence[Sensor], bands: list[BandEvidence], rows: Rows, found: Agreement
) -> list[InstallationError]:
    """Of the errors whose undoing restores agreement, those that touch the fewest channels.

    One instrument's swap counts as one channel. Like a reversed sign it mirrors the sway, and to
    repair the one where the other happened would multiply the damage.
    """
    limit = min(CONVINCING_MISFIT, found.worst / 2)
    # With the headings free, a reversed sign could pass for the cause of a slight misfit.
    enough = limit if found.worst > LARGEST_MISFIT_FROM_HEADINGS else math.inf
    fitting = [
        error
        for error in likely_errors(sensors, rows)
        if _misfit(sensors, bands, rows, enough, error.correction) < limit
    ]
    sizes = [len(error.rows) - (error.kind == "swapped_axes") for error in fitting]
    return [error for error, size in zip(fitting, sizes, strict=True) if size == min(sizes)]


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


def _accuse_all(
    bands: list[BandEvidence], rows: Rows, culprits: Rows, gross: bool
) -> list[Finding]:
    remedy: Remedy = "exclude" if gross else "exclude_or_keep"
    innocent = tuple(row for row in rows if row not in culprits)
    # A tolerably noisy channel spoils the predictions for its neighbours, and so shows up
    # here, though it passes when held against the sound ones alone.
    findings = [each for row in culprits for each in _accuse(bands, innocent, row, remedy, 1.0)]
    accused = {finding.row for finding in findings}
    if compare(bands, tuple(row for row in rows if row not in accused)).worst <= GROSS_MISFIT:
        return findings
    detail = "is one of several channels that contradict each other"
    return findings + [
        Finding(row, "disagreement", detail, remedy) for row in culprits if row not in accused
    ]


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
