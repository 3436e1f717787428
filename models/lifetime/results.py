"""The forecast as the API and the reports give it."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from mudline.models.conditions import State
from mudline.models.fatigue import SnCurve
from mudline.models.lifetime.filling import RateSource
from mudline.models.lifetime.site import Weibull

LONGEST_LIFE_YEARS = 1e6


class Percentiles(BaseModel):
    p5: float
    p50: float
    p95: float


class SectionLife(BaseModel):
    """At the point of the section that reaches its allowed damage first."""

    z_m: float
    name: str | None = Field(description="Set for a named weld")
    azimuth_deg: float
    design_fatigue_factor: float
    allowed_damage: float = Field(description="1 / design_fatigue_factor")
    measured_damage: float = Field(description="Of the records, with the cycles that span them")
    filled_scada_damage: float = Field(description="Of unmonitored time that SCADA describes")
    filled_long_term_damage: float = Field(description="Of all other unmonitored time")
    damage: float = Field(description="Measured and filled")
    allowed_damage_used: float = Field(description="damage / allowed_damage")
    annual_damage: float = Field(description="With the curve, wall and model of today")
    forecast_damage: float = Field(description="From `as_of` to the end of the design life")
    failure_probability: float
    failure_probability_at_design_life: float
    remaining_life_years: Percentiles = Field(
        description=f"Until the allowed damage is reached; at most {LONGEST_LIFE_YEARS:g}"
    )
    # These have defaults, as stored reports may lack them.
    extension_years: Percentiles | None = Field(
        None,
        description="From the end of the design life until the allowed damage is reached; "
        "negative if that comes first",
    )
    design_damage: float | None = Field(None, description="As stated, over the whole design life")
    design_damage_to_date: float | None = Field(None, description="Its share for the turbine's age")
    actual_over_design: float | None = Field(None, description="damage / design_damage_to_date")
    inferred_damage: float = Field(
        0.0, description="The part of `filled_scada_damage` that is inferred, not taken from bins"
    )
    sn_slope: float | None = Field(None, description="The power of stress by which damage grows")
    stress_log_std: float = Field(0.0, description="The error in ln(stress) that all records share")


class LifeExtension(BaseModel):
    """How much longer than designed the turbine may run, and which detail limits that."""

    age_years: float
    design_life_years: float
    design_life_end: datetime
    end_of_life: datetime | None = Field(description="The median; null if centuries away")
    extension_years: Percentiles = Field(description="Negative where the design life is not met")
    limiting: SectionLife
    furthest_over_design: SectionLife | None = Field(
        description="That with the highest `actual_over_design`; null if none states its design"
    )


class LifePeriod(BaseModel):
    """The critical point while its curve, its wall and the model stay the same."""

    start: datetime
    end: datetime | None
    records: int
    curve: str | SnCurve
    stress_concentration_factor: float
    wall_thickness_m: float
    loads_are_predicted: bool = Field(description="No record was taken under this model")
    annual_damage: float
    measured_damage: float
    filled_damage: float


class Coverage(BaseModel):
    """Monitored and filled time add up to the time from `start` to `as_of`."""

    start: datetime = Field(description="Commissioning, or the first data if that is earlier")
    as_of: datetime
    design_life_end: datetime
    records: int
    first_record_start: datetime
    last_record_end: datetime
    monitored_s: float
    filled_scada_s: float
    filled_long_term_s: float
    monitored_share: float


class BinLife(BaseModel):
    """A null state, or null for both wind speeds, means that the data do not say."""

    state: State | None
    wind_from_m_s: float | None
    wind_to_m_s: float | None
    records: int
    monitored_s: float
    filled_scada_s: float
    probability: float
    rate_source: RateSource
    damage_per_hour: float = Field(description="At the critical point, each record on its own")
    annual_damage: float


class FilledBins(BaseModel):
    rate_source: RateSource
    rule: str
    probability: float


class LongTermMix(BaseModel):
    wind_source: Literal["site", "hindcast", "observed"]
    state_source: Literal["site", "observed"]
    weibull: Weibull | None
    unmeasured_probability: float = Field(description="The share of time in bins with no record")
    unmeasured_damage_share: float = Field(description="Their share of the critical annual damage")
    spanning_damage_share: float = Field(description="That of the cycles that span records")
    filled_bins: list[FilledBins]
    bins: list[BinLife]


class ProjectedYear(BaseModel):
    """The critical point, some years after `as_of`."""

    years_ahead: int
    time: datetime
    damage: Percentiles
    failure_probability: float
    annual_failure_probability: float = Field(description="In the next year, having survived")


class Forecast(BaseModel):
    """With no record counted, only `warnings` has content."""

    critical: SectionLife | None = Field(None, description="The section with the shortest life")
    extension: LifeExtension | None = None
    sections: list[SectionLife] = Field(default_factory=list)
    coverage: Coverage | None = None
    mix: LongTermMix | None = None
    periods: list[LifePeriod] = Field(default_factory=list)
    projection: list[ProjectedYear] = Field(default_factory=list)
    warnings: list[str]
    assumptions: list[str] = Field(default_factory=list)
