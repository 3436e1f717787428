"""What the damage of counted cycles would be with another S-N curve or stress factor.

A bin keeps its damage and not its cycles. They are taken to be those of all the era's records,
scaled in stress until they do that damage, and are then put through the other curve.
"""

from functools import lru_cache

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.fatigue import HISTOGRAM_EDGES_MPA, FatiguePlan, SnCurve

_EDGES_MPA = np.array(HISTOGRAM_EDGES_MPA)
# Three ranges stand for each bin of a histogram, so that a knee or a cut-off makes no large step.
_RANGES_MPA = _EDGES_MPA[:-1, None] + np.diff(_EDGES_MPA)[:, None] * np.array([1, 3, 5]) / 6
_STEP = 0.1
_UNSCALED = 40
_LOG_SCALES = np.arange(-_UNSCALED, 31) * _STEP
_FLOOR, _NO_DAMAGE = 1e-250, 1e-200
# For loads that come with no histogram: exponential ranges with a mean of 4 MPa, at 0.3 Hz.
_USUAL_CYCLES_PER_S = -0.3 * np.diff(np.exp(-_EDGES_MPA / 4))


def cycles_per_s(plan: FatiguePlan, histogram: FloatArray | None, duration_s: float) -> FloatArray:
    """Shaped (locations, azimuths, a histogram's bins), with usual cycles where none are known."""
    shape = (*plan.point_azimuths_deg.shape, len(_RANGES_MPA))
    counted = np.zeros(shape) if histogram is None else histogram / duration_s
    return np.where(counted.any(axis=2, keepdims=True), counted, _USUAL_CYCLES_PER_S)


def largest_cycles(plan: FatiguePlan, cycles: FloatArray, damage_share: FloatArray) -> FloatArray:
    """The part of a histogram, from its largest ranges down, that does a share of its damage."""
    per_cycle = np.array([_scaled_damage(each.curve)[:, _UNSCALED] for each in plan.locations])
    damage = cycles * per_cycle[:, None, :]
    above = np.cumsum(damage[:, :, ::-1], axis=2)[:, :, ::-1] - damage
    wanted = (damage_share * damage.sum(axis=2))[:, :, None]
    return np.asarray(cycles * np.clip((wanted - above) / np.maximum(damage, _FLOOR), 0, 1))


class Recounter:
    """A histogram of cycles, and the damage that they did when counted with `plan`."""

    def __init__(
        self, plan: FatiguePlan, cycles_per_s: FloatArray, damage_per_s: FloatArray
    ) -> None:
        self._plan, self._cycles_per_s = plan, cycles_per_s
        self._tables: dict[bytes, FloatArray] = {}
        # Scaling the histogram to the damage makes up for its coarse bins. With a cut-off, the
        # damage rests on too few cycles for that, or on none.
        has_cut_off = plan.curve_coefficients[:, -1:] > 0
        self._own_place = np.where(has_cut_off, _UNSCALED, self._solved(damage_per_s[None]))

    def places_of(self, damage_per_s: FloatArray) -> FloatArray:
        """Where rates shaped (any, locations, azimuths) lie among the scales, in steps."""
        places = self._solved(damage_per_s)
        return np.where(damage_per_s > 0, places, np.minimum(places, self._own_place))

    def rates_at(self, places: FloatArray, plan: FatiguePlan) -> FloatArray:
        rates = np.exp(self._log_rates_at(places, plan))
        return np.where(rates > _NO_DAMAGE, rates, 0.0)

    def mean_rate(self, plan: FatiguePlan) -> FloatArray:
        """The damage per second of all the cycles, had they been counted with `plan`."""
        return np.asarray(self.rates_at(self._own_place, plan)[0])

    def slopes(self, plan: FatiguePlan) -> FloatArray:
        """d ln(damage) / d ln(stress) with `plan`: the slope where these cycles do their damage."""
        lower, upper = (self._log_rates_at(self._own_place + by, plan)[0] for by in (-1, 1))
        steepest = plan.steepest_slopes[:, None]
        slopes = (upper - lower) / (2 * _STEP)
        # A cut-off steepens it without limit, and leaves none where no cycle passes it.
        return np.where(slopes < 0.99, steepest, np.minimum(slopes, 2 * steepest))

    def _solved(self, damage_per_s: FloatArray) -> FloatArray:
        table = self._table(self._plan)
        wanted = np.log(np.maximum(damage_per_s, _FLOOR))
        below = np.clip((table[:, None] <= wanted).sum(axis=0) - 1, 0, len(table) - 2)
        low, high = (np.take_along_axis(table, below + up, axis=0) for up in (0, 1))
        return np.asarray(below + (wanted - low) / np.maximum(high - low, 1e-9))

    def _log_rates_at(self, places: FloatArray, plan: FatiguePlan) -> FloatArray:
        table = self._table(plan)
        stress_ratio = plan.effective_mpa_per_nm / self._plan.effective_mpa_per_nm
        places = places + np.log(stress_ratio)[:, None] / _STEP
        below = np.clip(np.floor(places), 0, len(table) - 2).astype(np.int64)
        low, high = (np.take_along_axis(table, below + up, axis=0) for up in (0, 1))
        return np.asarray(np.minimum(low + (places - below) * (high - low), 100.0))

    def _table(self, plan: FatiguePlan) -> FloatArray:
        """ln(damage per second) with the plan's curves, shaped (scales, locations, azimuths)."""
        key = plan.curve_coefficients.tobytes()
        if key not in self._tables:
            per_cycle = np.array([_scaled_damage(each.curve) for each in plan.locations])
            rates = (self._cycles_per_s @ per_cycle).transpose(2, 0, 1)
            self._tables[key] = np.log(np.maximum(rates, _FLOOR))
        return self._tables[key]


@lru_cache(maxsize=128)
def _scaled_damage(curve: SnCurve) -> FloatArray:
    """The damage of one cycle, shaped (a histogram's bins, scales)."""
    ranges_mpa = _RANGES_MPA[:, :, None] * np.exp(_LOG_SCALES)
    return np.asarray(curve.damage_per_cycle(ranges_mpa).mean(axis=1))
