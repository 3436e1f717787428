"""A turbine's forecast from its stored summaries and its definitions over time."""

import numpy as np
from pydantic import Field

from mudline.models.fatigue import in_layout_of
from mudline.models.lifetime import Basis, Forecast, Scatter, SectionLife, forecast_life
from mudline.models.lifetime.results import Percentiles
from mudline.service.assessment.damage.accumulation import accumulated_damage
from mudline.service.assessment.damage.totals import damage_in
from mudline.service.assessment.lifetime.climate import usual_seas
from mudline.service.assessment.lifetime.defaults import defaults_in_use
from mudline.service.assessment.lifetime.eras import eras_of
from mudline.service.intake.hindcasts.climate import load_hindcast
from mudline.service.loads.period_loads import Source
from mudline.service.loads.snapshot import Snapshot, open_snapshot
from mudline.service.runtime.database import Database
from mudline.service.runtime.rollup_tree import Node
from mudline.service.runtime.times import ALL_TIME, latest_believable, now


class ForecastOptions(Scatter):
    seed: int = Field(0, ge=0, le=2**31, description="Of the bootstrap")


class Lifetime(Forecast):
    turbine: str
    records: int
    pending: int = Field(description="Waiting to be analysed or reprocessed")
    design_life_years: float
    welds: list[SectionLife]

    source: Source = Field(description="How the loads were obtained")
    defaults: list[str] = Field(description="Those of `warnings` that name a default in use")

    @staticmethod
    def columns() -> list[str]:
        return [
            "turbine",
            *(column for name in SectionLife.model_fields for column in _columns(name)),
        ]

    def table(self) -> list[dict[str, object]]:
        """One flat row per section and weld."""
        rows: list[dict[str, object]] = []
        for section in (*self.sections, *self.welds):
            rows.append({"turbine": self.turbine})
            for name, value in section.model_dump().items():
                values = value.values() if isinstance(value, dict) else [value]
                rows[-1].update(zip(_columns(name), values, strict=True))
        return rows


def _columns(field: str) -> list[str]:
    if not field.endswith("_years"):
        return [field]
    return [f"{field.removesuffix('_years')}_{each}_years" for each in Percentiles.model_fields]


def get_lifetime(database: Database, turbine_id: str, options: ForecastOptions) -> Lifetime:
    with open_snapshot(database, turbine_id) as snapshot:
        return lifetime_in(snapshot, options)


def lifetime_in(snapshot: Snapshot, options: ForecastOptions) -> Lifetime:
    turbine = snapshot.history.latest.setup.turbine
    # The day, not the instant, so that the same data give the same answer all day.
    today = Node.containing(now(), "day").start
    horizon = Node.containing(latest_believable(), "day").span.end
    eras = eras_of(snapshot, today, horizon)
    plan = snapshot.history.at(now()).setup.plan
    damage = damage_in(snapshot)
    basis = Basis(
        today,
        commissioned=turbine.commissioned,
        design_life_years=turbine.design_life_years,
        scatter=options,
        seed=options.seed,
        stress_log_std=np.array(
            [each.stress_log_std or 0.0 for each in (*damage.sections, *damage.welds)]
        ),
        usual_seas=usual_seas(snapshot),
        horizon=horizon,
    )
    measured = in_layout_of(plan, accumulated_damage(snapshot, ALL_TIME)[1].tally).damage
    forecast = forecast_life(eras, measured, basis)
    defaults = defaults_in_use(plan, forecast.critical)
    of_gaps = [each for era in eras if era.inferred for each in era.inferred.warnings]
    of_loads = dict.fromkeys([*damage.warnings, *of_gaps])
    warnings = [*forecast.warnings, *defaults, *(f"{warning}." for warning in of_loads)]
    if turbine.hindcast:
        hindcast = load_hindcast(snapshot.connection, turbine.hindcast)
        warnings += [f"Hindcast {hindcast.name}: {warning}." for warning in hindcast.warnings]
    return Lifetime(
        **dict(forecast) | {"sections": forecast.sections[: plan.node_count], "warnings": warnings},
        welds=forecast.sections[plan.node_count :],
        turbine=snapshot.history.id,
        records=sum(era.summary.records for era in eras),
        pending=damage.pending,
        design_life_years=turbine.design_life_years,
        source=damage.source,
        defaults=defaults,
    )
