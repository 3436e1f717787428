"""What a reader must know before acting on a forecast."""

from collections.abc import Iterator

from mudline.models.lifetime.basis import YEAR, Basis, time_at
from mudline.models.lifetime.bins import GRID, UNKNOWN_STATE, UNKNOWN_WIND
from mudline.models.lifetime.bootstrap import LONGEST_BLOCK_DAYS, REPLICATES
from mudline.models.lifetime.results import (
    LONGEST_LIFE_YEARS,
    Coverage,
    LifePeriod,
    LongTermMix,
    SectionLife,
)
from mudline.models.lifetime.site import Site
from mudline.models.lifetime.summary import SECONDS_PER_DAY, LifetimeSummary

NO_RECORDS = "No record has been counted yet, so there is no forecast."
ENOUGH_DAYS = 30
NEARLY_A_YEAR = 0.9 * YEAR
NOTABLE_SHARE = 0.05


def list_warnings(
    summary: LifetimeSummary,
    basis: Basis,
    critical: SectionLife,
    coverage: Coverage,
    mix: LongTermMix,
    periods: list[LifePeriod],
    is_spanning_inferred: bool,
) -> list[str]:
    """The gravest first."""
    return [
        *_about_the_result(critical, coverage),
        *_about_the_amount_of_data(summary, coverage, mix, is_spanning_inferred),
        *_about_the_bins(summary, mix),
        *_about_the_past(basis, coverage),
        *_about_the_changes(summary, basis, periods),
    ]


def list_assumptions(basis: Basis, site: Site) -> list[str]:
    return [
        "The future is like the past: each bin of operating state and wind speed keeps its "
        "measured loads, and with them the waves, turbulence and wind directions seen so far. "
        "Each period, past or planned, has its own S-N curves, corrosion and model.",
        f"The p5 to p95 interval comes from {REPLICATES} resamplings of the monitored days, in "
        f"blocks of up to {LONGEST_BLOCK_DAYS} days (seed {basis.seed}), widened where rates are "
        "borrowed or rest on few days. It includes the error of the sensors and the model that all "
        f"records share, and a mean wind speed that varies by {100 * site.wind_cov:g} % from year "
        "to year. It does not cover errors of the S-N curve or of the site's wind distribution.",
        *basis.scatter.assumptions(),
    ]


def _percent(share: float) -> str:
    return ">99 %" if 0.995 <= share < 1 - 1e-9 else f"{100 * share:.0f} %"


def _about_the_result(critical: SectionLife, coverage: Coverage) -> Iterator[str]:
    life = critical.remaining_life_years
    design_years_left = (coverage.design_life_end - coverage.as_of) / YEAR
    if critical.allowed_damage_used >= 1:
        yield f"The allowed damage is used up at z = {critical.z_m:g} m."
    elif life.p5 < design_years_left:
        verb = "is forecast to" if life.p50 < design_years_left else "may"
        yield f"The allowed damage {verb} be reached before the design life ends."
    if life.p50 >= LONGEST_LIFE_YEARS:
        yield (
            "The records show next to no damage, so the life is given as its upper limit of a "
            "million years. Check the sensors and their units."
        )


def _about_the_amount_of_data(
    summary: LifetimeSummary, coverage: Coverage, mix: LongTermMix, is_spanning_inferred: bool
) -> Iterator[str]:
    days = coverage.monitored_s / SECONDS_PER_DAY
    if days < ENOUGH_DAYS:
        amount = f"{days * 24:.2g} h" if days < 2 else f"{days:.1f} days"
        yield (
            f"Too little data for a decision: {amount} monitored, where {ENOUGH_DAYS} days are the "
            "least. The interval rests partly on assumed scatter."
        )
    elif coverage.last_record_end - coverage.first_record_start < NEARLY_A_YEAR:
        yield "The records span less than a year, so some seasons' waves and winds are not in them."
    is_scattered = summary.record_extent.duration_s > 3 * coverage.monitored_s
    if is_scattered and not is_spanning_inferred and mix.spanning_damage_share > NOTABLE_SHARE:
        yield (
            f"Cycles that span records make up {_percent(mix.spanning_damage_share)} of the annual "
            "damage. Taken from records this far apart, their rate is probably overstated."
        )
    observed_s = coverage.monitored_s + coverage.filled_scada_s
    if mix.wind_source == "observed" and observed_s < NEARLY_A_YEAR.total_seconds():
        yield (
            "The long-term wind is taken from less than a year of observation. Give the site's "
            "Weibull distribution, or send SCADA."
        )


def _about_the_bins(summary: LifetimeSummary, mix: LongTermMix) -> Iterator[str]:
    if max(mix.unmeasured_probability, mix.unmeasured_damage_share) > NOTABLE_SHARE:
        yield (
            f"{_percent(mix.unmeasured_probability)} of the long-term time and "
            f"{_percent(mix.unmeasured_damage_share)} of the annual damage fall in bins with no "
            "record, whose rates come from other bins or from the model."
        )
    shares = summary.per_bin("monitored_s").reshape(GRID)
    shares /= shares.sum()
    for lacking, share in (
        ("wind speed", shares[:, UNKNOWN_WIND].sum()),
        ("operating state", shares[UNKNOWN_STATE].sum()),
    ):
        if share > NOTABLE_SHARE:
            yield (
                f"{_percent(share)} of the monitored time has no {lacking}, so it cannot be "
                "weighted by it. Send it with the records or as SCADA."
            )


def _about_the_past(basis: Basis, coverage: Coverage) -> Iterator[str]:
    if basis.commissioned is None:
        yield (
            "The turbine has no commissioning date, so damage before "
            f"{coverage.start:%Y-%m-%d} is left out and the remaining life may be too long."
        )
    elif (basis.commissioned - coverage.start).days >= 1:
        yield f"Data begin on {coverage.start:%Y-%m-%d}, before commissioning; they are counted."
    share = coverage.filled_long_term_s / max((coverage.as_of - coverage.start).total_seconds(), 1)
    if share > NOTABLE_SHARE:
        yield (
            f"{_percent(share)} of the time since {coverage.start:%Y-%m-%d} has neither records "
            "nor SCADA and is filled from the long-term mix. If records are lost mostly in storms, "
            "the damage is understated."
        )
    silent_days = (coverage.as_of - coverage.last_record_end).days
    if silent_days > ENOUGH_DAYS:
        yield f"The last record is {silent_days} days old."


def _about_the_changes(
    summary: LifetimeSummary, basis: Basis, periods: list[LifePeriod]
) -> Iterator[str]:
    if (newest := time_at(summary.data_extent.end_s)) > basis.horizon:
        yield (
            f"Data reach into the future, to {newest:%Y-%m-%d}. Check their times. Such records "
            "count as damage done, and such SCADA fills no time."
        )
    for period, before in zip(periods, [None, *periods], strict=False):
        if period.loads_are_predicted and not (before and before.loads_are_predicted):
            yield (
                f"No record was taken under the model that holds from {period.start:%Y-%m-%d}, so "
                "its loads are predicted from its response to waves and thrust."
            )
