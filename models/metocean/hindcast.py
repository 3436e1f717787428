"""A site's long record of wind and waves, and the climate drawn from it."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from pydantic import ValidationError
from scipy import optimize

from mudline.models.arrays import BoolArray, FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.lifetime.site import Weibull

SeaName = Literal["total", "wind_sea", "swell"]
SEA_TITLES: dict[SeaName, str] = {"total": "total sea", "wind_sea": "wind sea", "swell": "swell"}

_STRONG_WIND_QUANTILE = 0.75
_WEIBULL_SHAPES = (0.8, 10.0)


@dataclass(frozen=True)
class Sea:
    """One wave system per row. NaN is missing; a calm (Hs = 0) needs no period."""

    hs_m: FloatArray
    tp_s: FloatArray
    from_deg: FloatArray | None = None


@dataclass(frozen=True)
class Hindcast:
    """Rows of equal weight. Directions are compass degrees that wind and waves come from."""

    wind_speed_m_s: FloatArray
    seas: dict[SeaName, Sea]
    wind_from_deg: FloatArray | None = None
    wind_height_m: float | None = None
    shear_exponent: float = 0.14

    def usable_rows(self, name: SeaName) -> BoolArray:
        sea = self.seas[name]
        has_waves = np.isfinite(sea.hs_m) & (np.isfinite(sea.tp_s) | (sea.hs_m == 0))
        return np.asarray(has_waves & np.isfinite(self.wind_speed_m_s))

    def sector_directions(self, name: SeaName) -> FloatArray | None:
        """What sorts a sea into sectors: its own direction, or else the wind's."""
        own = self.seas[name].from_deg
        return self.wind_from_deg if own is None else own

    def at_height(self, height_m: float) -> "Hindcast":
        """With the wind speeds moved to another height by the power law."""
        if self.wind_height_m is None:
            raise InvalidInputError("give the height of the wind speeds, to move them to the hub")
        factor = (height_m / self.wind_height_m) ** self.shear_exponent
        return replace(self, wind_speed_m_s=self.wind_speed_m_s * factor, wind_height_m=height_m)


def fit_weibull(wind_speed_m_s: FloatArray) -> Weibull | None:
    """The maximum-likelihood fit to the speeds above zero; None if it is no wind climate."""
    speeds = wind_speed_m_s[wind_speed_m_s > 0]
    logs = np.log(speeds)

    def likelihood_slope(shape: float) -> float:
        return float(1 / shape + logs.mean() - np.average(logs, weights=speeds**shape))

    lowest, highest = _WEIBULL_SHAPES
    if not speeds.size or likelihood_slope(lowest) < 0 or likelihood_slope(highest) > 0:
        return None
    shape = optimize.brentq(likelihood_slope, lowest, highest)
    scale = float(np.mean(speeds**shape) ** (1 / shape))
    try:
        return Weibull(scale_m_s=scale, shape=shape)
    except ValidationError:
        return None


def strong_wind_misalignment_deg(hindcast: Hindcast, name: SeaName) -> float | None:
    """The median angle between wind and waves in the windiest quarter of the rows.

    Strong wind makes its own waves, so an angle near 180° betrays a mistaken convention.
    """
    waves_from_deg = hindcast.seas[name].from_deg
    if waves_from_deg is None or hindcast.wind_from_deg is None:
        return None
    angle = abs((waves_from_deg - hindcast.wind_from_deg + 180) % 360 - 180)
    known = np.isfinite(angle) & np.isfinite(hindcast.wind_speed_m_s)
    if not known.any():
        return None
    speeds = hindcast.wind_speed_m_s[known]
    return float(np.median(angle[known][speeds >= np.quantile(speeds, _STRONG_WIND_QUANTILE)]))
