"""The demonstration farm: three IEA 15 MW turbines, each with a story of its own."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from mudline.models.simulation.climate import WEIBULL_SCALE_M_S, WEIBULL_SHAPE
from mudline.service.definitions.turbine import Turbine

AGE = timedelta(days=3 * 365)

_LEVELS_M = (45, 90, 135)
_FATIGUE = {
    "curve": "dnv-2016/seawater_cp/C1",
    "design_fatigue_factor": 1.5,
    # The tower can be inspected, so it needs no design fatigue factor.
    "zones": [
        {"z_bottom_m": 15, "z_top_m": 144, "curve": "dnv-2016/air/C1", "design_fatigue_factor": 1}
    ],
    "welds": [
        {"name": "Girth weld 7", "z_m": -27, "stress_concentration_factor": 1.05},
        {"name": "Door frame", "z_m": 18, "curve": "dnv-2016/air/D"},
    ],
}


def _sensors(kind: str, prefix: str, unit: str, **more: Any) -> list[dict[str, Any]]:
    return [
        {"channel": f"{prefix}{axis}_{z_m}", "kind": kind, "z_m": z_m, "axis": axis, "unit": unit}
        | more
        for z_m in _LEVELS_M
        for axis in "xy"
    ]


_ACCELEROMETERS = _sensors("acceleration", "acc", "m/s2", noise_per_sqrt_hz=1e-4)
_GAUGE = {"channel": "strain_20", "kind": "strain", "z_m": 20, "unit": "microstrain"}


@dataclass(frozen=True)
class DemoTurbine:
    """`soil_factors` share the monitored time equally; `stuck_channel` sticks in its last tenth."""

    id: str
    story: str
    instruments: dict[str, Any]
    wind_factor: float = 1.0
    soil_factors: tuple[float, ...] = (1.0,)
    stuck_channel: str | None = None

    def definition(self, present: datetime) -> Turbine:
        weibull = {"scale_m_s": self.wind_factor * WEIBULL_SCALE_M_S, "shape": WEIBULL_SHAPE}
        common = {
            "description": self.story,
            "simulated": True,
            "model": "iea-15mw",
            "commissioned": present - AGE,
            "fatigue": _FATIGUE,
            "site": {"weibull": weibull},
        }
        return Turbine.model_validate(common | self.instruments)


FARM = (
    DemoTurbine(
        "SIM-01",
        "No faults; a strain gauge checks the estimate",
        {"sensors": [*_ACCELEROMETERS, _GAUGE | {"azimuth_deg": 240, "reference": True}]},
        wind_factor=0.92,
    ),
    DemoTurbine(
        "SIM-02",
        "Scour is softening its foundation",
        {"sensors": _ACCELEROMETERS},
        soil_factors=(1.0, 1.0, 1.0, 0.85, 0.7, 0.55),
    ),
    DemoTurbine(
        "SIM-03",
        "One of its twelve sensors is stuck",
        {
            "estimator": "multiband",
            "sensors": _sensors("displacement", "u", "mm") + _sensors("rotation", "r", "mrad"),
        },
        wind_factor=0.96,
        stuck_channel="rx_90",
    ),
)
