"""The demonstration farm: twelve IEA 15 MW turbines, of which three have sensors."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from mudline.models.simulation.climate import WEIBULL_SCALE_M_S, WEIBULL_SHAPE
from mudline.service.definitions.turbine import Turbine

AGE = timedelta(days=3 * 365)

_LEVELS_M = (45, 90, 135)
_SPACING_M = 1500
_COLUMNS = 4
_FATIGUE = {
    "curve": "dnv-2016/seawater_cp/C1",
    "design_fatigue_factor": 1.5,
    # From the splash zone up the steel is coated, and the tower can also be inspected.
    "zones": [
        {"z_bottom_m": -3, "z_top_m": 15, "curve": "dnv-2016/air/C1"},
        {"z_bottom_m": 15, "z_top_m": 144, "curve": "dnv-2016/air/C1", "design_fatigue_factor": 1},
    ],
    "welds": [
        {"name": name, "z_m": z_m, "stress_concentration_factor": scf, "design_damage": design}
        | more
        for name, z_m, scf, design, more in (
            ("Girth weld 5", -34, 1.1, 0.6, {}),
            ("Girth weld 7", -27, 1.1, 0.6, {}),
            ("Boat landing", 2, 1.1, 0.3, {"curve": "dnv-2016/air/D", "azimuth_deg": 135}),
            ("Door frame", 18, 1.05, 0.8, {"curve": "dnv-2016/air/D"}),
        )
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
# One calibration shows what it finds, and each takes seconds.
_UNCALIBRATED = {"automatic_calibration": "off"}
_GAUGE = {"channel": "strain_20", "kind": "strain", "z_m": 20, "unit": "microstrain"}


@dataclass(frozen=True)
class DemoTurbine:
    """`place` counts eastwards along each row, from the south-west corner that faces the wind.

    `soil_factors` share the last year equally, and `stuck_channel` sticks in its last tenth.
    """

    id: str
    story: str
    place: int
    instruments: dict[str, Any] | None = None
    water_depth_m: float = 30.0
    drawn_soil_factor: float = 1.0
    soil_factors: tuple[float, ...] = (1.0,)
    stuck_channel: str | None = None

    @property
    def wakes(self) -> int:
        """The number of turbines upwind, each of which slows the wind and stirs it up."""
        return sum(divmod(self.place, _COLUMNS))

    @property
    def wind_factor(self) -> float:
        return round(0.98 - 0.01 * self.wakes, 2)

    def wind_std_m_s(self, wind_speed_m_s: float) -> float:
        """The normal turbulence model of IEC 61400-1."""
        return round((0.115 + 0.004 * self.wakes) * (0.75 * wind_speed_m_s + 5.6), 2)

    def definition(self, present: datetime) -> Turbine:
        """On the built-in model. A follower's row of the farm's table then moves that."""
        weibull = {"scale_m_s": self.wind_factor * WEIBULL_SCALE_M_S, "shape": WEIBULL_SHAPE}
        row, column = divmod(self.place, _COLUMNS)
        common = {
            "description": self.story,
            "simulated": True,
            "model": "iea-15mw",
            "commissioned": present - AGE,
            "position": {
                "easting_m": _SPACING_M * (column + 0.3 * row),
                "northing_m": _SPACING_M * row,
            },
            "fatigue": _FATIGUE,
            "site": {"weibull": weibull},
        }
        following = {"sensors": [], "leaders": [leader.id for leader in LEADERS]}
        return Turbine.model_validate(common | (self.instruments or following))

    def table_row(self) -> dict[str, list[Any]]:
        return {
            "turbine": [self.id],
            "water_depth_m": [self.water_depth_m],
            "soil_factor": [self.drawn_soil_factor],
        }


def _follower(number: int, place: int, depth_m: float, soil_factor: float) -> DemoTurbine:
    soil = "soft" if soil_factor < 0.9 else "stiff" if soil_factor > 1.1 else "the usual"
    story = f"No sensors; {depth_m:g} m of water and {soil} soil"
    return DemoTurbine(f"SIM-{number:02}", story, place, None, depth_m, soil_factor)


LEADERS = (
    DemoTurbine(
        "SIM-01",
        "No faults; a strain gauge checks the estimate",
        1,
        {"sensors": [*_ACCELEROMETERS, _GAUGE | {"azimuth_deg": 240, "reference": True}]},
    ),
    DemoTurbine(
        "SIM-02",
        "Scour is softening its foundation",
        6,
        {"sensors": _ACCELEROMETERS, **_UNCALIBRATED},
        soil_factors=(1.0, 1.0, 1.0, 0.85, 0.7, 0.55),
    ),
    DemoTurbine(
        "SIM-03",
        "One of its twelve sensors is stuck",
        8,
        {
            "estimator": "multiband",
            "sensors": _sensors("displacement", "u", "mm") + _sensors("rotation", "r", "mrad"),
            **_UNCALIBRATED,
        },
        stuck_channel="rx_90",
    ),
)
FARM = (
    *LEADERS,
    _follower(4, 0, 26, 1.3),
    _follower(5, 2, 31, 1.0),
    _follower(6, 3, 33, 0.8),
    _follower(7, 4, 27, 1.4),
    _follower(8, 5, 29, 1.2),
    _follower(9, 7, 34, 0.7),
    _follower(10, 9, 31, 1.0),
    _follower(11, 10, 32, 0.8),
    _follower(12, 11, 35, 0.6),
)
