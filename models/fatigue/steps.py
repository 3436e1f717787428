"""The true step of the mean moments from one record to another, whatever befell the sensors.

A channel's change of mean is free of its zero. Changes that are missing, or that no load explains,
are predicted from the others, and the estimator's own steady operator is applied to the whole set.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mudline.models.arrays import BoolArray, FloatArray
from mudline.models.fatigue.datum import CHANNEL, SOUND, UNIQUE, SteadyReadings
from mudline.models.operator_cache import kept

# Steps of the load, as multiples of the usual one: from record to record, a stop, a reversal.
_LOAD_SCALES = np.array([0.25, 1.0, 3.0])
# The share of a reading that wrong gains, headings and walls leave unexplained.
_SHAPE_ERROR = 0.05
# Within a record the loads change less than between records, and the zeros hardly at all.
_LOAD_WITHIN_A_RECORD, _DRIFT_WITHIN_A_RECORD = 0.5, 0.1
# The natural logarithm of the odds against each explanation.
_ODDS_AGAINST_A_JUMP = 7.0
_ODDS_AGAINST_ALL_JUMPING = 9.0
_ODDS_AGAINST_A_REVISED_JUMP = 3.0
_ODDS_AGAINST_A_DECLARED_JUMP = 2.0


class Step(NamedTuple):
    """`moments_nm` (2, locations) is None if the records' own means are right as they stand."""

    moments_nm: FloatArray | float | None
    zero_jumped: bool = False


def step_between(earlier: SteadyReadings, later: SteadyReadings) -> Step:
    """With no channel in common nothing is known, and the step is taken as zero."""
    alike = earlier.key == later.key != UNIQUE
    if not len(later.channels):
        return Step(None if alike else 0.0)
    channels, now = later.channels, later.means
    before, known, revised = _earlier_means(earlier, later)
    if not known.any():
        return Step(0.0)
    changes = [now["gain"] * (now["reading"] - before["reading"])]
    if revised.any():
        # A new offset may correct a zero that was always there, or make up for a new one.
        calibrated = [each["gain"] * (each["reading"] - each["offset"]) for each in (now, before)]
        changes.append(np.where(revised, calibrated[0] - calibrated[1], changes[0]))
    explanations = _explanations(channels.tobytes(), known.tobytes(), revised.tobytes())
    change, best = explanations.likeliest(np.array(changes)[:, known])
    jumped = explanations.jumped[best]
    if alike and not jumped.any():
        return Step(None)
    shares = channels["weights"].T @ (explanations.completions[best] @ change)
    return Step(shares.T @ later.shapes_nm, bool((jumped & ~revised[known]).any()))


def jump_evidence(channels: NDArray[np.void], changes: FloatArray) -> FloatArray:
    """The logarithm of the odds that one channel's zero jumped, over those that none did.

    `changes` (times, channels) are those of the means within a record, where little drifts.
    """
    explanations = _single_jumps(channels.tobytes())
    squares = np.einsum("esit,ti->est", explanations.precisions @ changes.T, changes)
    costs = (explanations.costs[:, :, None] + squares / 2).min(axis=1)
    return np.asarray(costs[0] - costs[1:]).T


def _earlier_means(
    earlier: SteadyReadings, later: SteadyReadings
) -> tuple[NDArray[np.void], BoolArray, BoolArray]:
    """For each later channel: its earlier mean, whether both are sound, and if it was revised."""
    sound = later.means["state"] == SOUND
    unrevised = np.zeros(len(sound), dtype=bool)
    if earlier.channels.tobytes() == later.channels.tobytes():
        return earlier.means, sound & (earlier.means["state"] == SOUND), unrevised
    same = later.channels["name"][:, None] == earlier.channels["name"]
    if not same.any():
        return later.means, unrevised, unrevised
    rows = same.argmax(axis=1)
    known = same.any(axis=1) & sound & (earlier.means["state"][rows] == SOUND)
    revised = earlier.channels["definition"][rows] != later.channels["definition"]
    return earlier.means[rows], known, known & revised


@dataclass(frozen=True)
class _Explanations:
    """Each is a set of `jumped` zeros, with a normal distribution of changes for each load scale.

    `completions` (explanations, channels, known channels) lead to the changes of all channels.
    """

    jumped: BoolArray
    precisions: FloatArray
    costs: FloatArray
    completions: FloatArray

    def likeliest(self, changes: FloatArray) -> tuple[FloatArray, int]:
        """One of the ways to read the changes (ways, known channels), and an explanation of it."""
        costs = np.array([self.costs + (self.precisions @ each) @ each / 2 for each in changes])
        costs[1:] += _ODDS_AGAINST_A_DECLARED_JUMP
        way, best, _ = np.unravel_index(costs.argmin(), costs.shape)
        return changes[way], int(best)


@kept
def _explanations(table: bytes, known_rows: bytes, revised_rows: bytes) -> _Explanations:
    channels = np.frombuffer(table, CHANNEL)
    known, revised = (np.frombuffer(each, dtype=bool) for each in (known_rows, revised_rows))
    return _explain(
        channels, known, *_possible_jumps(channels["instrument"][known], revised[known])
    )


@kept
def _single_jumps(table: bytes) -> _Explanations:
    channels = np.frombuffer(table, CHANNEL).copy()
    channels["per_load"] *= _LOAD_WITHIN_A_RECORD
    for name in ("own_drift", "shared_drift"):
        channels[name] *= _DRIFT_WITHIN_A_RECORD
    count = len(channels)
    jumped = np.eye(count + 1, count, -1, dtype=bool)
    return _explain(channels, np.ones(count, dtype=bool), jumped, np.zeros(count + 1))


def _explain(
    channels: NDArray[np.void], known: BoolArray, jumped: BoolArray, odds: FloatArray
) -> _Explanations:
    from_load, from_drift = _covariances(channels)
    among = np.ix_(known, known)
    jumps = jumped[:, :, None] * np.diag(channels["jump"][known].astype(np.float64) ** 2)
    healthy = _LOAD_SCALES[:, None, None] ** 2 * from_load[among] + from_drift[among]
    covariances = healthy + jumps[:, None]
    # The channels' units differ by many orders of magnitude.
    sizes = np.sqrt(from_load.diagonal() + from_drift.diagonal())
    units = np.outer(sizes, sizes)
    costs = odds[:, None] + np.linalg.slogdet(covariances / units[among])[1] / 2
    correlation = (from_load + from_drift) / units
    completions = np.zeros((len(jumped), len(channels), known.sum()))
    for completion, lost in zip(completions, jumped, strict=True):
        rows = np.flatnonzero(known)[~lost]
        weights = np.linalg.solve(correlation[np.ix_(rows, rows)], correlation[rows])
        completion[:, ~lost] = weights.T * sizes[:, None] / sizes[rows]
    precisions = np.linalg.inv(covariances / units[among]) / units[among]
    return _Explanations(jumped, precisions, costs, completions)


def _covariances(channels: NDArray[np.void]) -> tuple[FloatArray, FloatArray]:
    """Of the channels' changes of mean: under a usual step of the load, and from drift."""
    per_load, direction, own, shared = (
        channels[name].astype(np.float64)
        for name in ("per_load", "direction", "own_drift", "shared_drift")
    )
    in_one_plane = per_load @ per_load.T
    from_load = in_one_plane * (direction @ direction.T)
    from_load += np.diag(_SHAPE_ERROR**2 * in_one_plane.diagonal())
    together = channels["instrument"][:, None] == channels["instrument"]
    return from_load, np.diag(own**2) + together * np.outer(shared, shared)


def _possible_jumps(
    instruments: NDArray[np.uint8], revised: BoolArray
) -> tuple[BoolArray, FloatArray]:
    """Sets of channels whose zeros may have jumped, the empty one first, and the odds against."""
    count = len(instruments)
    sets = [*np.eye(count, dtype=bool), *(instruments == each for each in np.unique(instruments))]
    odds = {(False,) * count: 0.0, (True,) * count: _ODDS_AGAINST_ALL_JUMPING}
    for members in [*sets, revised] if revised.any() else sets:
        expected = revised[members].all()
        against = _ODDS_AGAINST_A_REVISED_JUMP if expected else _ODDS_AGAINST_A_JUMP
        odds[tuple(members.tolist())] = against
    return np.array(list(odds)), np.array(list(odds.values()))
