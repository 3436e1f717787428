"""Example bodies for the OpenAPI page. They work together, and a test sends them all."""

import math

_LEVELS_M = (45, 90, 135)
_DURATION_S = 60
_RATE_HZ = 2
_FIRST_MODE_HZ = 0.16

MODEL = {
    "elements": [
        {"z_bottom_m": bottom, "z_top_m": top, "outer_diameter_m": 8.0, "wall_thickness_m": wall}
        for bottom, top, wall in (
            (-60, -45, 0.08),
            (-45, -30, 0.08),
            (-30, 0, 0.07),
            (0, 50, 0.05),
            (50, 100, 0.03),
        )
    ],
    "rna": {"mass_kg": 500_000},
    "soil": [{"z_m": z_m, "stiffness_n_per_m2": 5e9} for z_m in (-30, -45, -60)],
    "water": {"depth_m": 30},
}

TURBINE = {
    "description": "An example with accelerometers at three levels",
    "model": "iea-15mw",
    "sensors": [
        {
            "channel": f"a{axis}_{z_m}",
            "kind": "acceleration",
            "z_m": z_m,
            "axis": axis,
            "unit": "m/s2",
        }
        for z_m in _LEVELS_M
        for axis in "xy"
    ],
    "fatigue": {"curve": "dnv-2016/seawater_cp/D"},
}


def _swaying_tower_csv() -> str:
    """Short and slow enough to read on the page: the tower swings in its first mode."""
    lines = ["time," + ",".join(f"a{axis}_{z_m}" for z_m in _LEVELS_M for axis in "xy")]
    for sample in range(_DURATION_S * _RATE_HZ):
        phase = 2 * math.pi * _FIRST_MODE_HZ * sample / _RATE_HZ
        readings = (
            f"{sway * share:.5f}"
            for share in (0.27, 0.63, 1.0)
            for sway in (0.1 * math.sin(phase), 0.04 * math.cos(phase))
        )
        lines.append(f"{sample / _RATE_HZ},{','.join(readings)}")
    return "\n".join(lines) + "\n"


RECORD_CSV = _swaying_tower_csv()
