"""Accumulated damage."""

from fastapi import APIRouter, Response

from mudline.api.parameters import PlaceDep, ServiceDep, TimeSpan, TurbineId
from mudline.api.responses import ALSO_CSV, WantsCsv, csv_download
from mudline.service.assessment.damage.series import DamageSeries, DamageStep, Interval, get_series
from mudline.service.assessment.damage.totals import Damage, SpotDamage, get_damage

router = APIRouter(prefix="/turbines/{turbine_id}/damage", tags=["damage"])


@router.get("", summary="Damage at every section", response_model=Damage, responses=ALSO_CSV)
def get_total(
    turbine_id: TurbineId, span: TimeSpan, service: ServiceDep, as_csv: WantsCsv
) -> Damage | Response:
    """Miner sums of the records that start in the span, before any design fatigue factor."""
    damage = get_damage(service.database, turbine_id, span)
    if not as_csv:
        return damage
    rows = (_flat(location, damage) for location in damage.sections + damage.welds)
    return csv_download(rows, f"{turbine_id}-damage")


@router.get(
    "/series", summary="Damage by day or month", response_model=DamageSeries, responses=ALSO_CSV
)
def get_damage_series(
    turbine_id: TurbineId,
    span: TimeSpan,
    service: ServiceDep,
    as_csv: WantsCsv,
    place: PlaceDep,
    interval: Interval = "day",
) -> DamageSeries | Response:
    """By default at the most damaged point."""
    series = get_series(service.database, turbine_id, interval, span, place)
    if not as_csv:
        return series
    return csv_download(series.series, f"{turbine_id}-{interval}", DamageStep.model_fields)


def _flat(location: SpotDamage, damage: Damage) -> dict[str, object]:
    low, high = location.damage_interval or (None, None)
    return {
        **location.model_dump(exclude={"damage_around", "damage_interval", "stress_log_std"}),
        "damage_interval_low": low,
        "damage_interval_high": high,
        "stress_log_std": location.stress_log_std,
        "wohler_exponent": damage.wohler_exponent,
    }
