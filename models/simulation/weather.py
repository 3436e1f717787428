"""The conditions of a simulated record, with typical values where none are given."""

import math
from dataclasses import dataclass

from mudline.models.conditions import Conditions, State

CUT_IN_M_S = 3.0
_CUT_OUT_M_S = 25.0
_DEFAULT_WIND_SPEED_M_S = 10.0


@dataclass(frozen=True)
class Weather:
    wind_speed_m_s: float
    yaw_deg: float
    state: State
    hs_m: float
    tp_s: float
    wind_std_m_s: float | None = None

    @classmethod
    def from_conditions(cls, given: Conditions) -> "Weather":
        wind = _DEFAULT_WIND_SPEED_M_S if given.wind_speed_m_s is None else given.wind_speed_m_s
        hs_m = usual_hs_m(wind) if given.hs_m is None else given.hs_m
        return cls(
            wind_speed_m_s=wind,
            yaw_deg=given.yaw_deg or 0.0,
            state=given.state or usual_state(wind),
            hs_m=hs_m,
            tp_s=given.tp_s or usual_tp_s(hs_m),
            wind_std_m_s=given.wind_std_m_s,
        )


def usual_state(wind_speed_m_s: float) -> State:
    return "production" if CUT_IN_M_S <= wind_speed_m_s <= _CUT_OUT_M_S else "idling"


def usual_hs_m(wind_speed_m_s: float) -> float:
    """A North Sea's typical height: a metre of swell, and what the wind raises on it."""
    return min(1.0 + 0.006 * wind_speed_m_s**2, 15.0)


def usual_tp_s(hs_m: float) -> float:
    """The period of waves of a typical, constant steepness."""
    return max(5.1 * math.sqrt(hs_m), 3.0)
