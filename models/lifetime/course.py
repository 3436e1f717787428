"""How damage grows from today on, at a rate that changes from era to era."""

from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import FloatArray


@dataclass(frozen=True)
class Course:
    """Miner sums per point, per location, or per replicate and location.

    Era e begins `starts_years[e]` from now, the first at 0, and adds `pace · annual[e]` a year.
    """

    so_far: FloatArray
    starts_years: FloatArray
    annual: FloatArray
    age_years: float
    pace: FloatArray | float = 1.0

    def after(self, years: float | FloatArray) -> FloatArray:
        """`years` is one number, or one for each entry of the last axis."""
        lengths = np.diff(self.starts_years, append=np.inf)
        eras = zip(self.starts_years, lengths, self.annual, strict=True)
        added = sum(rate * np.clip(years - start, 0, length) for start, length, rate in eras)
        return np.asarray(self.so_far + self.pace * added)

    def years_until(self, allowed: FloatArray) -> FloatArray:
        """`allowed` has a row per era. Negative where, at the mean rate so far, it was passed."""
        years = np.full(np.broadcast(self.so_far, self.pace * self.annual[0]).shape, np.inf)
        ends = np.append(self.starts_years[1:], np.inf)
        damage = self.so_far
        for start, end, annual, limit in zip(
            self.starts_years, ends, self.annual, allowed, strict=True
        ):
            rate = np.maximum(self.pace * annual, 1e-100)
            overdue = 0.0 if start else self.age_years * (1 - limit / np.maximum(damage, limit))
            reached = start + np.maximum(limit - damage, 0) / rate - overdue
            years = np.minimum(years, np.where(reached < end, reached, np.inf))
            if end < np.inf:
                damage = damage + rate * (end - start)
        return years
