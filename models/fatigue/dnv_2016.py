"""The S-N constants of DNV-RP-C203 (2016), for ranges in MPa."""

# Per detail class: m1; log a1 in air and in seawater with cathodic protection; log a2 and the
# thickness exponent of both; log a and the thickness exponent in free corrosion.
_CLASSES = {
    "B1": (4.0, 15.117, 14.917, 17.146, 0.00, 12.436, 0.00),
    "B2": (4.0, 14.885, 14.685, 16.856, 0.00, 12.262, 0.00),
    "C": (3.0, 12.592, 12.192, 16.320, 0.05, 12.115, 0.15),
    "C1": (3.0, 12.449, 12.049, 16.081, 0.10, 11.972, 0.15),
    "C2": (3.0, 12.301, 11.901, 15.835, 0.15, 11.824, 0.15),
    "D": (3.0, 12.164, 11.764, 15.606, 0.20, 11.687, 0.20),
    "E": (3.0, 12.010, 11.610, 15.350, 0.20, 11.533, 0.20),
    "F": (3.0, 11.855, 11.455, 15.091, 0.25, 11.378, 0.25),
    "F1": (3.0, 11.699, 11.299, 14.832, 0.25, 11.222, 0.25),
    "F3": (3.0, 11.546, 11.146, 14.576, 0.25, 11.068, 0.25),
    "G": (3.0, 11.398, 10.998, 14.330, 0.25, 10.921, 0.25),
    "W1": (3.0, 11.261, 10.861, 14.101, 0.25, 10.784, 0.25),
    "W2": (3.0, 11.107, 10.707, 13.845, 0.25, 10.630, 0.25),
    "W3": (3.0, 10.970, 10.570, 13.617, 0.25, 10.493, 0.25),
}


def _constants() -> dict[str, dict[str, float]]:
    curves: dict[str, dict[str, float]] = {}
    for detail, (m1, air, seawater, log_a2, k, corroding, corroding_k) in _CLASSES.items():
        shared = {"m1": m1, "m2": 5.0, "log_a2": log_a2, "thickness_exponent": k}
        curves |= {
            f"dnv-2016/air/{detail}": shared | {"log_a1": air, "knee_cycles": 1e7},
            f"dnv-2016/seawater_cp/{detail}": shared | {"log_a1": seawater, "knee_cycles": 1e6},
            f"dnv-2016/free_corrosion/{detail}": {
                "m1": 3.0,
                "log_a1": corroding,
                "thickness_exponent": corroding_k,
            },
        }
    return curves


CONSTANTS = _constants()
NAMING = (
    "dnv-2016/<environment>/<class>, with the environment air, seawater_cp or free_corrosion "
    f"and the class one of {', '.join(_CLASSES)}"
)
