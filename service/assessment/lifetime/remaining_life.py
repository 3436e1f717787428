"""A turbine's forecast from its stored summaries and its latest definition."""

from pydantic import Field

from mudline.models.fatigue import in_layout_of
from mudline.models.lifetime import Basis, Forecast, Scatter, SectionLife, Site, forecast_life
from mudline.models.lifetime.results import Percentiles
from mudline.service.assessment.damage.accumulation import DAMAGE
from mudline.service.assessment.damage.totals import damage_in
from mudline.service.assessment.lifetime.binned_damage import lifetime_summary
from mudline.service.intake.hindcasts.climate import hub_weibull, load_hindcast
from mudline.service.loads.snapshot import Snapshot, open_snapshot
from mudline.service.runtime.database import Database
from mudline.service.runtime.rollup_tree import Node
from mudline.service.runtime.times import now


class ForecastOptions(Scatter):
    seed: int = Field(0, ge=0, le=2**31, description="Of the bootstrap")


class Lifetime(Forecast):
    turbine: str
    records: int
    pending: int = Field(description="Waiting to be analysed or reprocessed")
    design_life_years: float
    welds: list[SectionLife]

    @staticmethod
    def columns() -> list[str]:
        plain = [name for name in SectionLife.model_fields if name != "remaining_life_years"]
        return ["turbine", *plain, *(f"remaining_life_{p}_years" for p in Percentiles.model_fields)]

    def table(self) -> list[dict[str, object]]:
        """One flat row per section and weld."""
        return [
            {
                "turbine": self.turbine,
                **section.model_dump(exclude={"remaining_life_years"}),
                **{f"remaining_life_{p}_years": v for p, v in section.remaining_life_years},
            }
            for section in (*self.sections, *self.welds)
        ]


def get_lifetime(database: Database, turbine_id: str, options: ForecastOptions) -> Lifetime:
    with open_snapshot(database, turbine_id) as snapshot:
        return lifetime_in(snapshot, options)


def lifetime_in(snapshot: Snapshot, options: ForecastOptions) -> Lifetime:
    plan, summary = lifetime_summary(snapshot)
    turbine = snapshot.history.latest.setup.turbine
    basis = Basis(
        plan,
        # The day, not the instant, so that the same data give the same answer all day.
        today=Node.containing(now(), "day").start,
        commissioned=turbine.commissioned,
        design_life_years=turbine.design_life_years,
        site=resolved_site(snapshot),
        scatter=options,
        seed=options.seed,
    )
    forecast = forecast_life(
        summary, in_layout_of(plan, snapshot.total(DAMAGE).tally).damage, basis
    )
    damage = damage_in(snapshot)
    warnings = [*forecast.warnings, *(f"{warning}." for warning in damage.warnings)]
    if turbine.hindcast:
        hindcast = load_hindcast(snapshot.connection, turbine.hindcast)
        warnings += [f"Hindcast {hindcast.name}: {warning}." for warning in hindcast.warnings]
    if len({period.setup.turbine.fatigue for period in snapshot.history.periods}) > 1:
        warnings.append(
            "The fatigue settings change over time. The forecast continues the damage rates of "
            "all records, each as it was counted with the curves and factors of its time."
        )
    return Lifetime(
        **dict(forecast) | {"sections": forecast.sections[: plan.node_count], "warnings": warnings},
        welds=forecast.sections[plan.node_count :],
        turbine=snapshot.history.id,
        records=summary.records,
        pending=damage.pending,
        design_life_years=turbine.design_life_years,
    )


def resolved_site(snapshot: Snapshot) -> Site:
    """The turbine's site, with the Weibull fit of its hindcast if it names one."""
    setup = snapshot.history.latest.setup
    site = setup.turbine.site or Site()
    if site.hindcast is None:
        return site
    weibull = hub_weibull(snapshot.connection, site.hindcast, setup.model)
    return site.model_copy(update={"weibull": weibull})
