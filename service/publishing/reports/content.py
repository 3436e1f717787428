"""What a report says: its JSON form, from which the pages are laid out."""

from datetime import datetime

from pydantic import BaseModel, Field

from mudline.models.lifetime import SectionLife
from mudline.models.lifetime.results import Coverage, LifeExtension, Percentiles
from mudline.service.assessment.alarms.alarm_store import Alarm, active_alarms
from mudline.service.assessment.calibration.calibration_store import (
    ADOPTED,
    LATEST,
    Calibration,
    find_row,
    view_of,
)
from mudline.service.assessment.damage.series import DamageSeries, series_in
from mudline.service.assessment.damage.totals import Damage, damage_in
from mudline.service.assessment.farm_extension import FarmExtension, farm_extension
from mudline.service.assessment.farm_overview import (
    Advice,
    Candidate,
    MapPoint,
    map_points,
    next_to_instrument,
)
from mudline.service.assessment.foundation.measured import (
    Foundation,
    FoundationInterval,
    foundation_in,
)
from mudline.service.assessment.lifetime.breakdowns import (
    Breakdown,
    Histogram,
    WorstRecords,
    breakdown_in,
    histogram_in,
    worst_records_in,
)
from mudline.service.assessment.lifetime.remaining_life import (
    ForecastOptions,
    Lifetime,
    lifetime_in,
)
from mudline.service.definitions.kinds import TURBINE
from mudline.service.definitions.position import Position
from mudline.service.definitions.revisions import Validity, list_names
from mudline.service.definitions.setup import Revisions
from mudline.service.definitions.turbine import Turbine
from mudline.service.intake.welds import FatigueDetail
from mudline.service.loads.locations import Place
from mudline.service.loads.period_loads import Source
from mudline.service.loads.snapshot import Snapshot, open_snapshot
from mudline.service.runtime.database import Database
from mudline.service.runtime.times import now
from mudline.service.runtime.version import SOFTWARE_VERSION


class DefinitionPeriod(Revisions, Validity, frozen=True):
    fingerprint: str


class TurbineVerdict(BaseModel):
    """A turbine's first page, and its row in a fleet report."""

    turbine: str
    description: str
    simulated: bool
    source: Source
    position: Position | None
    allowed_damage_used: float | None = Field(description="Where that is highest")
    damage_to_date: Percentiles | None = Field(description="At the critical point")
    extension: LifeExtension | None
    critical: SectionLife | None
    coverage: Coverage | None
    alarms: list[Alarm]
    warnings: list[str] = Field(description="The alarms first")
    defaults: list[str] = Field(description="Those of `warnings` that name a default in use")
    periods: list[DefinitionPeriod]


class _Stamped(BaseModel):
    id: str
    created_at: datetime = Field(default_factory=now)
    software_version: str = SOFTWARE_VERSION


class TurbineReport(TurbineVerdict, _Stamped):
    definition: Turbine
    mudline_z_m: float | None
    details: list[FatigueDetail]
    damage: Damage
    lifetime: Lifetime
    foundation: Foundation
    calibration: Calibration | None = Field(description="The adopted one, else the newest")
    monthly: DamageSeries
    by_state: Breakdown
    histogram: Histogram
    worst_records: WorstRecords

    @property
    def is_critical_local(self) -> bool:
        """Whether the critical point is a weld with a bearing of its own, such as a stub's."""
        name = self.critical and self.critical.name
        return any(each.name == name and each.bearing_deg is not None for each in self.details)


class FleetReport(_Stamped):
    extension: FarmExtension
    turbines: list[TurbineVerdict] = Field(description="The shortest remaining life first")
    map: list[MapPoint]
    next_to_instrument: Advice | None
    assumptions: list[str]


def gather_turbine(database: Database, report_id: str, turbine_id: str) -> TurbineReport:
    """Everything comes from one snapshot, so the pages agree with each other."""
    with open_snapshot(database, turbine_id) as snapshot:
        setup = snapshot.history.latest.setup
        lifetime = lifetime_in(snapshot, ForecastOptions())
        critical = lifetime.critical
        place, azimuth_deg = Place(), critical.azimuth_deg if critical else None
        if critical:
            place = Place(weld=critical.name) if critical.name else Place(critical.z_m)
        return TurbineReport(
            id=report_id,
            **dict(_verdict(snapshot, lifetime)),
            definition=setup.turbine,
            mudline_z_m=setup.model.mudline_z_m,
            details=[
                FatigueDetail.model_validate(location, from_attributes=True)
                for location in snapshot.history.at(now()).setup.plan.locations
            ],
            damage=damage_in(snapshot),
            lifetime=lifetime,
            foundation=foundation_in(snapshot, interval=_trend_interval(lifetime.coverage)),
            calibration=_calibration(snapshot),
            monthly=series_in(snapshot, "month", place, azimuth_deg=azimuth_deg),
            by_state=breakdown_in(snapshot, "state", "long-term"),
            histogram=histogram_in(snapshot, place, azimuth_deg),
            worst_records=worst_records_in(snapshot, place),
        )


def gather_fleet(database: Database, report_id: str) -> FleetReport:
    verdicts = []
    assumptions: list[str] = []
    for turbine_id in list_names(database, TURBINE):
        with open_snapshot(database, turbine_id) as snapshot:
            lifetime = lifetime_in(snapshot, ForecastOptions())
            verdicts.append(_verdict(snapshot, lifetime))
            assumptions += [each for each in lifetime.assumptions if each not in assumptions]
    verdicts.sort(key=_urgency)
    farm = farm_extension((each.turbine, each.source, each.extension) for each in verdicts)
    followers = {
        each.turbine: Candidate(each.critical.remaining_life_years, each.allowed_damage_used or 0)
        for each in verdicts
        if each.source == "inferred" and each.critical
    }
    return FleetReport(
        id=report_id,
        extension=farm,
        turbines=verdicts,
        map=map_points({each.turbine: each.position for each in verdicts if each.position}),
        next_to_instrument=next_to_instrument(followers),
        assumptions=assumptions,
    )


def _trend_interval(coverage: Coverage | None) -> FoundationInterval:
    is_long = coverage and (coverage.last_record_end - coverage.first_record_start).days > 2 * 365
    return "month" if is_long else "day"


def _calibration(snapshot: Snapshot) -> Calibration | None:
    rows = (find_row(snapshot.connection, snapshot.history, name) for name in (ADOPTED, LATEST))
    return next((view_of(row, snapshot.history) for row in rows if row), None)


def _urgency(verdict: TurbineVerdict) -> tuple[float, float]:
    if verdict.critical is None:
        return float("inf"), 0.0
    return verdict.critical.remaining_life_years.p50, -verdict.critical.allowed_damage_used


def _verdict(snapshot: Snapshot, lifetime: Lifetime) -> TurbineVerdict:
    turbine = snapshot.history.latest.setup.turbine
    alarms = active_alarms(snapshot.connection, snapshot.history.id)
    warnings = [*map(alarm_sentence, alarms), *lifetime.warnings]
    if lifetime.pending:
        warnings.append(f"Records still waiting to be analysed: {lifetime.pending}.")
    return TurbineVerdict(
        turbine=snapshot.history.id,
        description=turbine.description,
        simulated=turbine.simulated,
        source=lifetime.source,
        position=turbine.position,
        allowed_damage_used=max(
            (each.allowed_damage_used for each in (*lifetime.sections, *lifetime.welds)),
            default=None,
        ),
        damage_to_date=lifetime.projection[0].damage if lifetime.projection else None,
        extension=lifetime.extension,
        critical=lifetime.critical,
        coverage=lifetime.coverage,
        alarms=alarms,
        warnings=warnings,
        defaults=lifetime.defaults,
        periods=[
            DefinitionPeriod(
                fingerprint=period.fingerprint,
                **dict(Validity.of(period.span)),
                **dict(period.revisions),
            )
            for period in snapshot.history.periods
        ],
    )


def alarm_sentence(alarm: Alarm) -> str:
    seen = f", acknowledged by {alarm.acknowledged_by}" if alarm.acknowledged_by else ""
    return f"Alarm since {alarm.opened_at:%Y-%m-%d}{seen}. {alarm.detail.rstrip('.')}."
