"""The stress concentration at a girth weld between two cans (DNV-RP-C203, section 3.3.7.3).

The formulas are as the GitHub repository OWI-Lab/torque2026-ahmed-mujtaba-et-al states them in
`stress_factors.py`. The floor of 1 and the option of a weld ground flush are Mudline's own.
"""

import math

USUAL_TAPER = 4.0
# The welds behind the S-N curves were themselves misaligned by this share of their thickness.
_MISALIGNMENT_IN_CURVES = 0.05


def butt_weld_factors(
    diameter_m: float,
    thin_m: float,
    thick_m: float,
    misalignment_m: float,
    taper: float = USUAL_TAPER,
    ground_flush: bool = False,
) -> tuple[float, float]:
    """The factors on the thinner can's stress: at the surface with the step, and at the other.

    `taper` is the transition's length over the step. Neither factor is taken below 1.
    """
    step_m = thick_m - thin_m
    excess_m = misalignment_m - (0.0 if ground_flush else _MISALIGNMENT_IN_CURVES * thin_m)
    slenderness = math.log10(diameter_m / thin_m)
    beta = 1.5 - 1 / slenderness + 3 / slenderness**2
    thin_share = 1 / (1 + math.pow(thick_m / thin_m, beta))
    alpha = 1.82 * taper * step_m / math.sqrt(diameter_m * thin_m) * thin_share
    bending_per_m = 6 / thin_m * thin_share * math.exp(-alpha)
    return (
        max(1 + bending_per_m * (excess_m + step_m / 2), 1.0),
        max(1 + bending_per_m * (excess_m - step_m / 2), 1.0),
    )
