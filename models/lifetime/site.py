"""The long-term wind and operation that a turbine's forecast assumes."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from mudline.models.arrays import FloatArray
from mudline.models.conditions import STATES
from mudline.models.definition import Definition

SHARE_SUM_TOLERANCE = 0.01
USUAL_WIND_COV = 0.05


class Weibull(Definition):
    """The distribution of the 10-minute mean wind speed at hub height."""

    scale_m_s: float = Field(ge=1, le=30)
    shape: float = Field(ge=0.8, le=10)

    def exceedance(self, wind_speed_m_s: FloatArray) -> FloatArray:
        """exp(-(V/A)^k), the integral of Pedersen et al. 2026, eq. A2."""
        return np.exp(-((wind_speed_m_s / self.scale_m_s) ** self.shape))


class StateShares(Definition):
    """Shares of the time between cut-in and cut-out, as fractions that sum to 1."""

    production: float = Field(0, ge=0, le=1)
    idling: float = Field(0, ge=0, le=1)
    locked: float = Field(0, ge=0, le=1)
    startup: float = Field(0, ge=0, le=1)
    shutdown: float = Field(0, ge=0, le=1)
    fault: float = Field(0, ge=0, le=1)

    @model_validator(mode="after")
    def _sum_to_one(self) -> Self:
        total = sum(self.model_dump().values())
        if abs(total - 1) > SHARE_SUM_TOLERANCE:
            raise ValueError(f"the state shares sum to {total:g}, not 1")
        return self

    def fractions(self) -> FloatArray:
        """In the order of `STATES`, summing to exactly 1."""
        shares = np.array([getattr(self, state) for state in STATES], dtype=np.float64)
        return shares / float(shares.sum())


class Site(Definition):
    """Whatever is left out is taken from the turbine's own records and SCADA."""

    weibull: Weibull | None = None
    hindcast: str | None = Field(
        None,
        pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$",
        description="A stored hindcast, whose Weibull fit stands in for `weibull`",
    )
    state_shares: StateShares | None = None
    cut_in_m_s: float = Field(3, ge=0, le=15, description="With `state_shares`: idling below")
    cut_out_m_s: float = Field(25, gt=15, le=50, description="With `state_shares`: idling above")
    annual_wind_cov: float | None = Field(
        None,
        ge=0,
        le=0.3,
        description=f"The variation of the yearly mean wind speed; by default {USUAL_WIND_COV}",
    )

    @property
    def wind_cov(self) -> float:
        return USUAL_WIND_COV if self.annual_wind_cov is None else self.annual_wind_cov

    @model_validator(mode="after")
    def _one_wind_climate(self) -> Self:
        if self.weibull and self.hindcast:
            raise ValueError("give either weibull or hindcast, not both")
        return self
