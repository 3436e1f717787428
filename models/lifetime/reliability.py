"""The probability that a detail has failed in fatigue (Kelma 2023, section 6.1.4)."""

import numpy as np
from pydantic import Field
from scipy import special

from mudline.models.arrays import FloatArray
from mudline.models.definition import Definition

CHARACTERISTIC_DEVIATIONS = 2


class Scatter(Definition):
    """The log-normal scatter of resistance and load."""

    log_n_std: float = Field(
        0.2, ge=0.01, le=1, description="Standard deviation of log10 of the cycles to failure"
    )
    miner_cov: float = Field(
        0.3, ge=0, le=1, description="Coefficient of variation of the Miner sum at failure"
    )
    stress_cov: float = Field(
        0.0,
        ge=0,
        le=1,
        description="Coefficient of variation of the stresses, on top of their known error",
    )

    def assumptions(self) -> list[str]:
        stress = (
            "The stress concentration factors are log-normal, with a coefficient of variation of "
            f"{self.stress_cov:g}."
            if self.stress_cov
            else "The stress concentration factors are taken as exact."
        )
        return [
            f"The cycles to failure are log-normal, with a standard deviation of {self.log_n_std:g}"
            f" in log10 N. The S-N curve lies {CHARACTERISTIC_DEVIATIONS} standard deviations "
            "below their mean (97.7 % survival), and its slopes are fixed.",
            "The Miner sum at failure is log-normal, with mean 1 and a coefficient of variation of "
            f"{self.miner_cov:g}. No design fatigue factor enters the probability.",
            stress,
            "The probability is that of one point, counted from commissioning. It takes no credit "
            "for inspections or for survival so far; that of the whole structure is higher.",
        ]


def failure_probability(
    damage: FloatArray,
    scatter: Scatter,
    slope: FloatArray | float,
    stress_log_std: FloatArray | float = 0.0,
) -> FloatArray:
    """P(Δ < D·X^m·N_characteristic/N), for a Miner sum D on the characteristic curve.

    Δ, X and N are log-normal, so the logarithm of the limit state is normal. The slope m is
    that of the S-N curve; X has the variance of `stress_log_std` and that of the scatter.
    """
    curve_std = scatter.log_n_std * np.log(10)
    miner_variance = np.log1p(scatter.miner_cov**2)
    stress_variance = slope**2 * (np.log1p(scatter.stress_cov**2) + stress_log_std**2)
    margin = CHARACTERISTIC_DEVIATIONS * curve_std - miner_variance / 2
    with np.errstate(divide="ignore"):
        excess = np.log(damage) - margin
    return np.asarray(
        special.ndtr(excess / np.sqrt(curve_std**2 + miner_variance + stress_variance))
    )
