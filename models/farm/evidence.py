"""What inferred damage rests on, and the interval and the warnings that follow from it."""

from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.farm.exposure import (
    CELL_COUNT,
    STATE_GROUPS,
    WIND_BIN_COUNT,
    Exposure,
)
from mudline.models.farm.lesson import Lesson
from mudline.models.farm.transfer import Transfer

# Of the logarithm of the stress, if all the damage has a weakness of `_WARNINGS`. A turbine's own
# records already hold the turbulence and the sea that are usual at its position.
_WEAKNESS_STDS = np.array([0.15, 0.1, 0.1, 0.06, 0.04])
_OWN_WEAKNESS_STDS = np.array([0.15, 0.1, 0.1, 0.02, 0.03])
# What a record counts for in the cells around its own, and in one that has none near it.
_NEIGHBOURS, _BORROWED_RECORDS = np.array([0.3, 0.7, 1.0, 0.7, 0.3]), 0.7
_BEYOND_SEEN = 1.3
_SHARE_WORTH_A_WARNING = 0.05
_WARNINGS = (
    "in states or at wind speeds that no leader has been recorded in",
    "in seas higher than any that a leader has been recorded in",
    "in turbulence stronger than any that a leader has been recorded in",
    "where the wind's standard deviation is missing from this SCADA or from the leaders', so the "
    "leaders' usual turbulence is taken and a wake goes unseen",
    "where the wave height is missing from this SCADA or from the leaders', so the usual sea at "
    "each wind speed is taken",
)


@dataclass(frozen=True, eq=False)
class Evidence:
    """Sums of damage by location: per cell, per weakness, and last of its square. They add up."""

    sums: FloatArray

    @classmethod
    def empty(cls, locations: int) -> "Evidence":
        return cls(np.zeros((CELL_COUNT + len(_WARNINGS) + 1, locations)))

    @classmethod
    def of(cls, lesson: Lesson, exposure: Exposure, damage: FloatArray) -> "Evidence":
        """`damage` is (intervals, locations)."""
        usual, seen, cells = lesson.loads.usual, lesson.exposure, exposure.cells()
        hs_m, turbulence = usual.sea(exposure)[0], usual.turbulence(exposure)
        weaknesses = [
            _records_near(lesson.records_by_cell)[cells] == 0,
            hs_m > _BEYOND_SEEN * usual.sea(seen)[0].max(),
            turbulence > _BEYOND_SEEN * usual.turbulence(seen).max(),
            ~((exposure.wind_std_m_s > 0) & usual.knows_turbulence),
            ~((exposure.hs_m >= 0) & usual.knows_sea),
        ]
        members = np.vstack([cells == np.arange(CELL_COUNT)[:, None], weaknesses])
        return cls(np.vstack([members.astype(np.float64) @ damage, (damage**2).sum(axis=0)]))

    @property
    def shares(self) -> FloatArray:
        total = np.maximum(self.sums[:CELL_COUNT].sum(axis=0), 1e-150)
        return np.vstack([self.sums[:-1] / total, self.sums[-1] / total**2]).clip(0, 1)

    def stress_log_std(self, transfer: Transfer, z_m: FloatArray) -> FloatArray:
        """The standard deviation of the logarithm of each location's damage-equivalent stress."""
        by_cell, by_weakness, (own_scatter,) = np.split(self.shares, [CELL_COUNT, -1])
        fixed = [transfer.method_std, transfer.measurement_std, transfer.structure_std]
        # The leaders' means and the turbine's own intervals are both of a limited number.
        near = _records_near(np.array(transfer.records_by_cell, np.float64))
        records = np.maximum(near, _BORROWED_RECORDS)
        sampled = (1 / records) @ by_cell**2 + own_scatter
        stds = _OWN_WEAKNESS_STDS if transfer.is_own else _WEAKNESS_STDS
        variance = np.interp(z_m, transfer.z_m, np.square(fixed).sum(axis=0))
        variance += np.interp(z_m, transfer.z_m, transfer.record_scatter) ** 2 * sampled
        return np.asarray(np.sqrt(variance + stds**2 @ by_weakness**2))

    def warnings(self, location: int) -> list[str]:
        return [
            f"{share:.0%} of the inferred damage falls {what}"
            for share, what in zip(self.shares[CELL_COUNT:-1, location], _WARNINGS, strict=True)
            if share >= _SHARE_WORTH_A_WARNING
        ]


def _records_near(records_by_cell: FloatArray) -> FloatArray:
    """The parked states teach each other, and so do neighbouring wind speeds."""
    by_state = records_by_cell.reshape(-1, WIND_BIN_COUNT)
    pooled = (STATE_GROUPS[:, None] == STATE_GROUPS) @ by_state
    return np.concatenate([np.convolve(row, _NEIGHBOURS, "same") for row in pooled])
