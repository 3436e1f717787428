"""The part of a turbine's damage that rests on its leaders: its label, interval and warnings."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from mudline.models.arrays import FloatArray
from mudline.models.farm.transfer import Grounds
from mudline.models.fatigue import FatiguePlan, Tally
from mudline.service.loads.farm.inference import Inference, from_leaders, lacks_thrust, leaders_of
from mudline.service.loads.farm.inferred_loads import Inferred, inferred_rollup
from mudline.service.loads.snapshot import Rollup, Snapshot
from mudline.service.runtime.times import Span


class InferenceView(Grounds):
    inferred_share: float = Field(description="Of the damage at the critical point")


@dataclass(frozen=True)
class Trust:
    """`stress_log_std` is by location, and holds only what the inference adds."""

    view: InferenceView | None
    stress_log_std: FloatArray | None
    warnings: list[str]


def damage_inference(snapshot: Snapshot) -> Inference | None:
    """None where the turbine's own records make the whole of its damage."""
    history = snapshot.history
    if history.has_sensors and not any(lacks_thrust(each.setup) for each in history.periods):
        return None
    return from_leaders(snapshot) if leaders_of(history) else None


def damage_rollup(inference: Inference) -> Rollup[Inferred]:
    has_sensors = inference.snapshot.history.has_sensors
    return inferred_rollup(inference, "thrust" if has_sensors else "scada")


def trust_in(snapshot: Snapshot, span: Span, plan: FatiguePlan, total: Tally) -> Trust:
    """`total` is the whole damage of `span`."""
    inference = damage_inference(snapshot)
    if inference is None:
        return Trust(None, None, [])
    inferred, transfer = snapshot.total(damage_rollup(inference), span), inference.transfer
    warnings = [*inference.warnings, *_left_out(snapshot, inferred)]
    if transfer is None or not inferred.tally.records:
        return Trust(None, None, warnings)
    names = ", ".join(leader.id for leader in transfer.leaders)
    critical = int(total.damage.max(axis=1).argmax())
    log_std = inferred.evidence.stress_log_std(transfer, plan.z_m)
    if snapshot.history.has_sensors:
        label = f"The thrust that these sensors miss is inferred from the records of {names}"
        whole = np.maximum(total.damage.max(axis=1), 1e-300)
        shares = np.clip(inferred.tally.damage.max(axis=1) / whole, 0, 1)
        slopes = np.array([location.curve.steepest_slope for location in plan.locations])
        share, log_std = shares[critical], log_std * (1 - (1 - shares) ** (2 / slopes))
    else:
        label = f"This damage is inferred from SCADA and the records of {names}, not measured"
        share, warnings = 1.0, [*warnings, *inferred.evidence.warnings(critical)]
    view = InferenceView(**transfer.model_dump(), inferred_share=share)
    return Trust(view, log_std, [label, *warnings])


def _left_out(snapshot: Snapshot, inferred: Inferred) -> list[str]:
    intervals = inferred.intervals
    situations = {
        "SCADA intervals left out for want of a wind speed": intervals.without_wind,
        "SCADA intervals that took the last known yaw, or 0°": intervals.without_yaw,
    }
    if snapshot.history.has_sensors:
        situations = {"Records given no thrust for want of a wind speed": intervals.without_wind}
    elif not (intervals.first or intervals.without_wind) and from_leaders(snapshot).transfer:
        return ["This turbine has no sensors, and no SCADA in this time"]
    return [f"{what}: {count}" for what, count in situations.items() if count]
