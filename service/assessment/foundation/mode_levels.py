"""The level of each mode's frequency and damping in each operating state, as a roll-up."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from pydantic import BaseModel

from mudline.models.conditions import State
from mudline.models.foundation import Level, level_of, pool
from mudline.models.modal import MODE_LABELS, IdentifiedMode, ModeLabel, sought_modes
from mudline.service.loads.analysed_records import AnalysedRecord
from mudline.service.loads.snapshot import Snapshot, json_rollup
from mudline.service.runtime.times import Span

_Key = tuple[ModeLabel, State | None]


class ModeLevel(BaseModel):
    label: ModeLabel
    state: State | None
    frequency_hz: Level
    damping_ratio: Level | None


class ModeLevels(BaseModel):
    records: int
    without_yaw: int
    levels: list[ModeLevel]


def modes_at_mean_sea_level(snapshot: Snapshot, record: AnalysedRecord) -> dict[ModeLabel, float]:
    """The record's frequencies, less what the model says that its tide did to them."""
    model = snapshot.history.at(record.start).setup.model
    tide_m = record.conditions.water_level_m or 0.0
    shifts = {mode.label: 1 + mode.per_metre_of_tide * tide_m for mode in sought_modes(model)}
    return {
        mode.label: mode.frequency_hz / shifts.get(mode.label, 1.0)
        for mode in record.findings.modes
    }


def levels_of_records(snapshot: Snapshot, records: Sequence[AnalysedRecord]) -> ModeLevels:
    found: dict[_Key, list[tuple[float, IdentifiedMode]]] = defaultdict(list)
    for record in records:
        frequencies_hz = modes_at_mean_sea_level(snapshot, record)
        for mode in record.findings.modes:
            found[mode.label, record.conditions.state].append((frequencies_hz[mode.label], mode))
    levels = [
        ModeLevel(
            label=label,
            state=state,
            frequency_hz=level_of([frequency_hz for frequency_hz, _ in modes]),
            damping_ratio=level_of([each.damping_ratio for _, each in modes if each.damping_ratio]),
        )
        for (label, state), modes in found.items()
    ]
    return ModeLevels(
        records=len(records),
        without_yaw=sum(record.findings.yaw_source == "assumed" for record in records),
        levels=_in_order(levels),
    )


def pool_levels(levels: Iterable[ModeLevel]) -> list[ModeLevel]:
    """One level for each mode and state."""
    groups: dict[_Key, list[ModeLevel]] = defaultdict(list)
    for level in levels:
        groups[level.label, level.state].append(level)
    return _in_order(
        ModeLevel(
            label=label,
            state=state,
            frequency_hz=pool([each.frequency_hz for each in group]),
            damping_ratio=pool([each.damping_ratio for each in group if each.damping_ratio]),
        )
        for (label, state), group in groups.items()
    )


def _in_order(levels: Iterable[ModeLevel]) -> list[ModeLevel]:
    return sorted(levels, key=lambda level: (MODE_LABELS.index(level.label), level.state or ""))


def _summarise(snapshot: Snapshot, span: Span) -> ModeLevels:
    done = [record for record in snapshot.records(span) if record.status == "done"]
    return levels_of_records(snapshot, done)


def _merge(_: Snapshot, parts: Sequence[ModeLevels]) -> ModeLevels:
    return ModeLevels(
        records=sum(part.records for part in parts),
        without_yaw=sum(part.without_yaw for part in parts),
        levels=pool_levels(level for part in parts for level in part.levels),
    )


MODES = json_rollup("modes-2", ModeLevels, _summarise, _merge)
