"""The farm against its design: how much longer each turbine, and all of them, may run."""

from collections.abc import Iterable
from statistics import median

from pydantic import BaseModel, Field

from mudline.models.lifetime.results import LifeExtension, Percentiles
from mudline.service.assessment.fleet import catch_up
from mudline.service.assessment.turbine_status import ASSESSED, TurbineStatus
from mudline.service.loads.period_loads import Source
from mudline.service.runtime.context import Service


class TurbineExtension(LifeExtension):
    turbine: str
    source: Source

    def row(self) -> dict[str, object]:
        detail = self.limiting.model_dump()
        return {
            **self.model_dump(include=set(_OWN_COLUMNS)),
            **{f"extension_{name}_years": years for name, years in self.extension_years},
            **{name: detail[name] for name in _DETAIL_COLUMNS},
        }


_OWN_COLUMNS = ("turbine", "source", "age_years", "design_life_end", "end_of_life")
_DETAIL_COLUMNS = (
    *("z_m", "name", "azimuth_deg", "damage", "allowed_damage_used"),
    *("design_damage", "design_damage_to_date", "actual_over_design"),
)
COLUMNS = (
    *_OWN_COLUMNS,
    *(f"extension_{name}_years" for name in Percentiles.model_fields),
    *_DETAIL_COLUMNS,
)


class FarmExtension(BaseModel):
    """Turbines in `without_forecast` count in none of the figures."""

    limiting_turbine: str | None = Field(description="That with the least extension (p50)")
    extension_years: Percentiles | None = Field(description="The least of each percentile")
    median_extension_years: float | None = Field(description="Half of the turbines reach it (p50)")
    short_of_design_life: list[str] = Field(description="Those with a negative extension (p50)")
    without_forecast: list[str]
    turbines: list[TurbineExtension] = Field(description="The least extension first")


def farm_extension(found: Iterable[tuple[str, Source, LifeExtension | None]]) -> FarmExtension:
    turbines, without_forecast = [], []
    for turbine_id, source, extension in found:
        if extension:
            turbines.append(TurbineExtension(turbine=turbine_id, source=source, **dict(extension)))
        else:
            without_forecast.append(turbine_id)
    turbines.sort(key=lambda each: (each.extension_years.p50, each.turbine))
    years = [each.extension_years for each in turbines]
    least = {
        name: min((getattr(each, name) for each in years), default=0)
        for name in Percentiles.model_fields
    }
    return FarmExtension(
        limiting_turbine=turbines[0].turbine if turbines else None,
        extension_years=Percentiles(**least) if turbines else None,
        median_extension_years=median(each.p50 for each in years) if turbines else None,
        short_of_design_life=[each.turbine for each in turbines if each.extension_years.p50 < 0],
        without_forecast=sorted(without_forecast),
        turbines=turbines,
    )


def get_farm_extension(service: Service) -> FarmExtension:
    """From each turbine's stored status, like the fleet's list."""
    catch_up(service)
    with service.database.read() as connection:
        rows = connection.execute(ASSESSED).all()
    statuses = {row.id: TurbineStatus.model_validate_json(row.status or "{}") for row in rows}
    return farm_extension(
        (name, status.figures.source, status.life.extension if status.life else None)
        for name, status in statuses.items()
    )
