"""The loads of a period as damage, lifetime and reports read them, however they were obtained."""

from dataclasses import dataclass
from typing import Literal

from mudline.models.conditions import Conditions
from mudline.models.fatigue import Tally
from mudline.models.uncertainty import StressSpread
from mudline.service.definitions.turbine_history import TurbineHistory
from mudline.service.loads.analysed_records import AnalysedRecord
from mudline.service.runtime.times import Span

Source = Literal["measured", "inferred"]


@dataclass(frozen=True)
class PeriodLoads:
    id: str
    span: Span
    source: Source
    method_version: int
    conditions: Conditions
    tally: Tally
    degraded: bool = False
    yaw_assumed: bool = False
    caveats: tuple[str, ...] = ()
    spread: StressSpread | None = None


def measured_loads(record: AnalysedRecord, history: TurbineHistory) -> PeriodLoads:
    """The loads of a `done` record that was read with its tally."""
    yaw_channel = history.at(record.start).setup.turbine.yaw_channel
    spread = record.findings.stress_spread
    return PeriodLoads(
        id=record.id,
        span=record.span,
        source="measured",
        method_version=record.findings.method_version or record.row.method_version,
        conditions=record.conditions,
        tally=record.tally,
        degraded=record.degraded,
        yaw_assumed=record.conditions.yaw_deg is None and not yaw_channel,
        caveats=tuple(record.findings.caveats),
        spread=StressSpread.from_text(spread) if spread else None,
    )
