"""Numba compiles a kernel on its first call and keeps it on disk; this makes those calls."""

from mudline.models.conditions import Conditions
from mudline.models.expansion import FOUR_BAND
from mudline.models.fatigue import count_cycles, join_tallies
from mudline.models.simulation import simulate_record
from mudline.models.structure import IEA_15MW
from mudline.service.definitions.setup import Setup
from mudline.service.definitions.turbine import Turbine
from mudline.service.formats import Signals
from mudline.service.loads.pipeline import analyse_signals

_RATE_HZ = 10.0


def compile_kernels() -> None:
    sensors = [
        {
            "channel": f"{axis}{z_m}",
            "kind": "acceleration",
            "z_m": z_m,
            "axis": axis,
            "unit": "m/s2",
        }
        for z_m in (45, 90, 135)
        for axis in "xy"
    ]
    for estimator, bands in (("interface-load", None), ("multiband", FOUR_BAND)):
        turbine = Turbine.model_validate({"model": "m", "estimator": estimator, "sensors": sensors})
        setup, weather = Setup(turbine, IEA_15MW, bands), Conditions(wind_speed_m_s=12)
        values = simulate_record(IEA_15MW, turbine.sensors, weather, 0, 600, _RATE_HZ).values
        count_cycles(values[0])
        if tally := analyse_signals(setup, Signals(None, _RATE_HZ, values), weather).tally:
            join_tallies(setup.plan, [tally, tally])
