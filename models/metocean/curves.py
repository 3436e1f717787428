"""The two curves of a condensation: Hs over wind speed, and Tp over Hs."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from mudline.models.arrays import FloatArray, IntArray
from mudline.models.metocean.bins import Bins
from mudline.models.metocean.settings import CondensationSettings


def _regress_sparse_tail(
    x: FloatArray, y: FloatArray, rows: IntArray, share: float, degree: int
) -> FloatArray:
    """`y`, with the top bins that hold `share` of the rows taken from a polynomial in `x`.

    The fit rests on the upper half of the rows, each bin weighted by its rows, and stays within
    the values that it rests on.
    """
    share_from_here_up = np.cumsum(rows[::-1])[::-1] / rows.sum()
    base = np.cumsum(rows) > rows.sum() / 2
    if base.sum() < degree + 2:
        return y
    fit = np.polynomial.Polynomial.fit(x[base], y[base], degree, w=np.sqrt(rows[base]))
    fitted = np.clip(fit(x), y[base].min(), y[base].max())
    return np.where(share_from_here_up <= share, fitted, y)


def hs_over_wind(wind: Bins, hs_m: FloatArray, settings: CondensationSettings) -> FloatArray:
    """The power mean of Hs per bin, before `hs_factor`, never falling as the wind rises."""
    exponent = settings.hs_exponent
    smoothed = _regress_sparse_tail(
        wind.mean,
        wind.power_mean(hs_m, exponent),
        wind.rows,
        settings.regression_share,
        settings.regression_degree,
    )
    # Pooling the bins that break the order keeps the power mean; a running maximum would raise it.
    pooled = isotonic_regression(smoothed**exponent, weights=wind.rows).x
    return np.asarray(pooled ** (1 / exponent))


@dataclass(frozen=True)
class PeriodCurve:
    """Per occupied bin of Hs: its mean Hs, three quantiles of Tp, and the Tp chosen."""

    hs_m: FloatArray
    lower_s: FloatArray
    median_s: FloatArray
    upper_s: FloatArray
    chosen_s: FloatArray

    def at(self, hs_m: FloatArray) -> FloatArray:
        return np.asarray(np.interp(hs_m, self.hs_m, self.chosen_s))


def tp_over_hs(hs_m: FloatArray, tp_s: FloatArray, settings: CondensationSettings) -> PeriodCurve:
    """The median Tp, moved towards the natural period's band as far as the outer quantiles."""
    bins = Bins.of(hs_m, settings.hs_bin_m)
    levels = [settings.lower_quantile, 0.5, settings.upper_quantile]
    grouped = np.split(tp_s[np.argsort(bins.of_row)], np.cumsum(bins.rows)[:-1])
    quantiles = np.array([np.quantile(periods, levels) for periods in grouped]).T
    # Waves of constant steepness have Tp ∝ √Hs.
    smoothed = [
        _regress_sparse_tail(np.sqrt(bins.mean), periods, bins.rows, settings.regression_share, 1)
        for periods in quantiles
    ]
    lower, median, upper = np.sort(smoothed, axis=0)
    band = settings.period_band_s
    chosen = median if band is None else np.clip(np.clip(median, *band), lower, upper)
    return PeriodCurve(bins.mean, lower, median, upper, chosen)
