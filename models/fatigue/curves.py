"""S-N curves: N = a·Δσ⁻ᵐ for stress ranges in MPa, with one slope or two, and a cut-off."""

import math
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from mudline.models.arrays import FloatArray
from mudline.models.definition import Definition
from mudline.models.errors import InvalidInputError
from mudline.models.fatigue import dnv_2016, en_1993, kernels

# Published constants are rounded, but a step of more than this at the knee is a wrong constant.
_LARGEST_LIFE_RATIO_AT_KNEE = 1.5
_BUILT_IN = dnv_2016.CONSTANTS | en_1993.CONSTANTS
_NAMES = {name.casefold(): name for name in _BUILT_IN}


class SnCurve(Definition):
    """log₁₀ N = log_a - m·log₁₀ Δσ, with Δσ the peak-to-peak range in MPa.

    A second slope needs `m2` and at least one of `log_a2` and `knee_cycles`.
    """

    m1: float = Field(ge=1, le=25, description="Slope of the large ranges")
    log_a1: float = Field(ge=1, le=80)
    m2: float | None = Field(default=None, ge=1, le=25, description="Slope beyond the knee")
    log_a2: float | None = Field(default=None, ge=1, le=80)
    knee_cycles: float | None = Field(default=None, ge=1e2, le=1e12)
    cut_off_cycles: float | None = Field(
        default=None, ge=1e4, le=1e14, description="Ranges with a longer life do no damage"
    )
    thickness_exponent: float = Field(default=0.0, ge=0, le=1)
    reference_thickness_m: float = Field(default=0.025, ge=0.001, le=0.2)

    @model_validator(mode="after")
    def _check_second_slope(self) -> Self:
        knee_is_placed = self.log_a2 is not None or self.knee_cycles is not None
        if (self.m2 is not None) != knee_is_placed:
            raise ValueError("a second slope needs m2 together with log_a2, knee_cycles or both")
        if self.m2 is None:
            return self
        if self.knee_cycles is None and self.m2 == self.m1:
            raise ValueError("m2 equals m1, so the slopes never meet; leave out m2 and log_a2")
        m2, log_a2, log_knee_mpa = self._second_slope()
        if not -3 <= log_knee_mpa <= 4:
            raise ValueError("the knee lies outside 0.001 to 10,000 MPa; ranges are in MPa")
        if self.cut_off_range_mpa > self.knee_range_mpa * (1 + 1e-3):
            raise ValueError("cut_off_cycles lies before the knee, so the second slope is unused")
        step = abs(self.log_a1 - log_a2 - (self.m1 - m2) * log_knee_mpa)
        if step > math.log10(_LARGEST_LIFE_RATIO_AT_KNEE):
            raise ValueError(
                f"the two slopes do not meet at knee_cycles: their lives differ by a factor of "
                f"{10**step:.3g} there; check the constants, or leave out log_a2 or knee_cycles"
            )
        return self

    def _second_slope(self) -> tuple[float, float, float]:
        """m₂, log a₂ and the log of the range at the knee; one slope has its knee at zero."""
        if self.m2 is not None and self.knee_cycles is not None:
            log_knee_mpa = (self.log_a1 - math.log10(self.knee_cycles)) / self.m1
            continuous = self.log_a1 + (self.m2 - self.m1) * log_knee_mpa
            return self.m2, self.log_a2 or continuous, log_knee_mpa
        if self.m2 is not None and self.log_a2 is not None:
            return self.m2, self.log_a2, (self.log_a2 - self.log_a1) / (self.m2 - self.m1)
        return self.m1, self.log_a1, -math.inf

    @property
    def knee_range_mpa(self) -> float:
        """The range below which the second slope applies; zero if there is none."""
        return math.pow(10, self._second_slope()[2])

    @property
    def cut_off_range_mpa(self) -> float:
        """The range below which a cycle does no damage; zero if there is none."""
        if self.cut_off_cycles is None:
            return 0.0
        m2, log_a2, _ = self._second_slope()
        return math.pow(10, (log_a2 - math.log10(self.cut_off_cycles)) / m2)

    @property
    def steepest_slope(self) -> float:
        return max(self.m1, self.m2 or 0.0)

    @property
    def coefficients(self) -> FloatArray:
        """(m₁, 1/a₁, m₂, 1/a₂, knee, cut-off), as the compiled Miner sum takes them."""
        m2, log_a2, _ = self._second_slope()
        limits_mpa = (self.knee_range_mpa, self.cut_off_range_mpa)
        return np.array([self.m1, 10.0**-self.log_a1, m2, 10.0**-log_a2, *limits_mpa])

    def thickness_factor(self, thickness_m: float) -> float:
        """(t / t_ref)ᵏ on the stress range, for walls thicker than t_ref only (DNV-RP-C203)."""
        return math.pow(max(thickness_m / self.reference_thickness_m, 1.0), self.thickness_exponent)

    def damage_per_cycle(self, ranges_mpa: ArrayLike) -> FloatArray:
        """1/N for each range, by the same code that sums a record's damage."""
        ranges = np.array(ranges_mpa, dtype=np.float64, order="C")
        if not (np.isfinite(ranges) & (ranges >= 0)).all():
            raise InvalidInputError("stress ranges must be finite and not negative")
        damage = np.empty_like(ranges)
        kernels.damage_of_each(ranges.reshape(-1), self.coefficients, damage.reshape(-1))
        return damage


def _proper_name(name: str) -> str:
    try:
        return _NAMES[name.strip().casefold()]
    except KeyError:
        raise InvalidInputError(
            f"unknown S-N curve {name!r}; use {dnv_2016.NAMING}; or {en_1993.NAMING}"
        ) from None


def resolve_curve(curve: str | SnCurve) -> SnCurve:
    """The constants behind a name such as `dnv-2016/seawater_cp/D`; constants pass through."""
    if isinstance(curve, SnCurve):
        return curve
    return SnCurve.model_validate(_BUILT_IN[_proper_name(curve)])


_CurveName = Annotated[
    str,
    Field(max_length=100, json_schema_extra={"enum": list(_BUILT_IN)}),
    AfterValidator(_proper_name),
]
# Told apart by type, so that a mistake gets one error and not one for each alternative.
CurveChoice = Annotated[
    Annotated[_CurveName, Tag("name")] | Annotated[SnCurve, Tag("constants")],
    Discriminator(lambda curve: "name" if isinstance(curve, str) else "constants"),
]
