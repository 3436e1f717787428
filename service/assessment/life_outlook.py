"""The few figures of a forecast that alarms and the fleet's list need, and when to renew them.

A forecast costs far more than a record, and one more record among thousands hardly changes it.
"""

from datetime import datetime

from pydantic import BaseModel
from sqlalchemy import and_, func, or_, select

from mudline.models.lifetime import SectionLife
from mudline.models.lifetime.basis import YEAR
from mudline.models.lifetime.results import LifeExtension, Percentiles
from mudline.service.assessment.damage.accumulation import Accumulated
from mudline.service.assessment.lifetime.remaining_life import ForecastOptions, lifetime_in
from mudline.service.loads.snapshot import Snapshot
from mudline.service.runtime.rollup_tree import Node
from mudline.service.runtime.tables import rollup_nodes

# The growth of the records, or of their damage, that calls for a new forecast.
_TOLERATED_GROWTH = 0.005


class _Grounds(BaseModel):
    """What a forecast rests on. `history` rises with any change outside the newest loads' day."""

    day: datetime
    revisions: str
    history: int
    version: int
    records: int
    damage: float

    def still_hold_in(self, present: "_Grounds") -> bool:
        unchanged = ("day", "revisions", "history")
        few = _TOLERATED_GROWTH * self.records
        return (
            all(getattr(self, name) == getattr(present, name) for name in unchanged)
            and max(present.version - self.version, abs(present.records - self.records)) <= few
            and abs(present.damage - self.damage) <= _TOLERATED_GROWTH * self.damage
        )


class LifeOutlook(BaseModel):
    """Shares are of the allowed damage, with measured and filled damage together."""

    allowed_damage_used: float
    most_used_place: str
    remaining_life_years: Percentiles
    critical_place: str
    used_at_design_life: float
    design_years_left: float
    extension: LifeExtension | None = None
    grounds: _Grounds


def life_outlook(
    snapshot: Snapshot,
    total: Accumulated,
    version: int,
    moment: datetime,
    earlier: LifeOutlook | None,
    is_reprocessing: bool,
) -> LifeOutlook | None:
    """`earlier` while it is close enough, or while today's reprocessing mixes revisions."""
    if total.counts.last is None:
        return None
    grounds = _Grounds(
        day=Node.containing(moment, "day").start,
        revisions=repr([(each.span, each.revisions) for each in snapshot.history.periods]),
        history=_version_without_day(snapshot, total.counts.last),
        version=version,
        records=total.tally.records,
        damage=float(total.tally.damage.max()),
    )
    if earlier and (
        earlier.grounds.still_hold_in(grounds)
        or (is_reprocessing and earlier.grounds.day == grounds.day)
    ):
        return earlier
    lifetime = lifetime_in(snapshot, ForecastOptions())
    if lifetime.critical is None or lifetime.coverage is None:
        return None
    places, coverage = [*lifetime.sections, *lifetime.welds], lifetime.coverage
    most_used = max(places, key=lambda place: place.allowed_damage_used)
    return LifeOutlook(
        allowed_damage_used=most_used.allowed_damage_used,
        most_used_place=_name(most_used),
        remaining_life_years=lifetime.critical.remaining_life_years,
        critical_place=_name(lifetime.critical),
        used_at_design_life=max(
            (place.damage + place.forecast_damage) / place.allowed_damage for place in places
        ),
        design_years_left=max((coverage.design_life_end - coverage.as_of) / YEAR, 0.0),
        extension=lifetime.extension,
        grounds=grounds,
    )


def _name(place: SectionLife) -> str:
    return f"{place.z_m:g} m" + (f" ({place.name})" if place.name else "")


def _version_without_day(snapshot: Snapshot, moment: datetime) -> int:
    node = rollup_nodes.c
    day, month = Node.containing(moment, "day"), Node.containing(moment, "month")
    of_turbine = node.turbine_id == snapshot.history.id
    in_month = (node.start >= month.start, node.start < month.span.end)
    others = or_(
        and_(of_turbine, node.level == "month", node.start != month.start),
        and_(of_turbine, node.level == "day", *in_month, node.start != day.start),
    )
    return int(snapshot.connection.scalar(select(func.sum(node.version)).where(others)) or 0)
