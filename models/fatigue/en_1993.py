"""The S-N curves of EN 1993-1-9 (2005) for direct stress, for ranges in MPa.

A detail category is the range that the detail bears for two million cycles. The slopes, the knee
and the cut-off are as in the `TriLinearEnduranceCurve` of the fatpack package.
"""

import math

_CATEGORIES_MPA = (160, 140, 125, 112, 100, 90, 80, 71, 63, 56, 50, 45, 40, 36)

CONSTANTS: dict[str, dict[str, float]] = {
    f"en1993-2005/{category}": {
        "m1": 3.0,
        "log_a1": math.log10(2e6 * category**3),
        "m2": 5.0,
        "knee_cycles": 5e6,
        "cut_off_cycles": 1e8,
        # The size effect of transverse butt welds, which a tower's girth welds are.
        "thickness_exponent": 0.2,
    }
    for category in _CATEGORIES_MPA
}
NAMING = f"en1993-2005/<category>, with the category one of {', '.join(map(str, _CATEGORIES_MPA))}"
