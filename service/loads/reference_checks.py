"""Reference strain gauges against what the other sensors predict for them."""

from mudline.models.arrays import FloatArray
from mudline.models.expansion import Expansion, strain_per_moment
from mudline.models.fatigue import count_cycles, equivalent_range
from mudline.service.definitions.setup import Setup
from mudline.service.loads.record_results import ReferenceCheck


def check_references(
    setup: Setup, expansion: Expansion, excluded: frozenset[str]
) -> list[ReferenceCheck]:
    def equivalent_strain(strain: FloatArray) -> float:
        exponent = setup.turbine.fatigue.wohler_exponent
        return equivalent_range(count_cycles(strain), exponent, expansion.moments.duration_s)

    checks = []
    for sensor in setup.turbine.sensors:
        if not sensor.reference or sensor.channel in excluded:
            continue
        predicted, measured = map(equivalent_strain, expansion.reference_strains[sensor.channel])
        nm_per_strain = 1 / strain_per_moment(setup.model, sensor)
        checks.append(
            ReferenceCheck(
                channel=sensor.channel,
                predicted_del_microstrain=predicted * 1e6,
                measured_del_microstrain=measured * 1e6,
                predicted_del_nm=predicted * nm_per_strain,
                measured_del_nm=measured * nm_per_strain,
                predicted_over_measured=predicted / measured if measured > 0 else None,
            )
        )
    return checks
