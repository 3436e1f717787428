"""Reference sensors against what the other sensors predict for them."""

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.expansion import Expansion, Sensor, strain_per_moment
from mudline.models.fatigue import count_cycles, equivalent_range
from mudline.models.units import si_factor
from mudline.service.definitions.setup import Setup
from mudline.service.loads.record_results import ReferenceCheck


def check_references(setup: Setup, expansion: Expansion) -> list[ReferenceCheck]:
    return [
        _check(setup, expansion, sensor)
        for sensor in setup.turbine.sensors
        if sensor.channel in expansion.references
    ]


def _check(setup: Setup, expansion: Expansion, sensor: Sensor) -> ReferenceCheck:
    def equivalent(history: FloatArray) -> float:
        exponent = setup.turbine.fatigue.wohler_exponent
        return equivalent_range(count_cycles(history), exponent, expansion.moments.duration_s)

    dels = np.array(list(map(equivalent, expansion.references[sensor.channel])))
    gauge = sensor.model_copy(update={"kind": "strain"})
    strain_per_nm = strain_per_moment(setup.model, gauge)
    if sensor.kind in ("strain", "moment"):
        dels_nm = dels / strain_per_moment(setup.model, sensor)
    else:
        dels_nm = equivalent(expansion.moment_at(sensor)) * dels / (dels[0] or np.inf)
    predicted, measured = dels / si_factor(sensor.unit)
    return ReferenceCheck(
        channel=sensor.channel,
        unit=sensor.unit,
        predicted_del=predicted,
        measured_del=measured,
        predicted_del_microstrain=dels_nm[0] * strain_per_nm * 1e6,
        measured_del_microstrain=dels_nm[1] * strain_per_nm * 1e6,
        predicted_del_nm=dels_nm[0],
        measured_del_nm=dels_nm[1],
        predicted_over_measured=predicted / measured if measured > 0 else None,
    )
