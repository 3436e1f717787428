"""Dividing a turbine's life wherever its curves, its corrosion, its model or its site change."""

from dataclasses import replace
from datetime import UTC, datetime
from itertools import groupby

import numpy as np

from mudline.models.fatigue import FatiguePlan, Tally, in_layout_of
from mudline.models.fatigue.dated import join_dated
from mudline.models.lifetime import Era, LifetimeSummary
from mudline.models.lifetime.basis import YEAR
from mudline.models.lifetime.summary import bridged_part_s
from mudline.models.metocean.model_response import model_response
from mudline.service.assessment.damage.accumulation import accumulated_damage
from mudline.service.assessment.lifetime.binned_damage import lifetime_rollup, lifetime_summary
from mudline.service.assessment.lifetime.climate import resolved_site
from mudline.service.assessment.lifetime.inferred_gaps import inferred_gaps
from mudline.service.definitions.revisions import spans_of
from mudline.service.definitions.setup import Setup
from mudline.service.definitions.turbine_history import TurbineHistory
from mudline.service.loads.snapshot import Snapshot
from mudline.service.runtime.times import Span

# Years from this one at which corrosion to come steps. From the last on, the wall stays as it is.
_CORROSION_STEPS = (1, 2, 3, 6, 9, 12, 15, 20, 25, 30, 35, 40, 45, 50, 55, 70, 85, 100)


def eras_of(snapshot: Snapshot, today: datetime, horizon: datetime) -> list[Era]:
    """From the beginning of time. Data dated from `horizon` on are in eras of their own."""
    setups = _setups(snapshot.history, today)
    if _holds_data(snapshot, Span(horizon)):
        earlier = max(start for start in setups if start <= horizon)
        setups = dict(sorted((setups | {horizon: setups[earlier]}).items()))
    eras: list[Era] = []
    so_far: list[tuple[FatiguePlan, Tally]] = []
    for span in spans_of(list(setups)):
        era = era_of(snapshot, span, setups[span.start])
        if era.summary.records:
            own = in_layout_of(era.plan, accumulated_damage(snapshot, span)[1].tally)
            joined = join_dated(era.plan, [*so_far, (era.plan, own)]) if so_far else own
            # The cycles that span a change, and the gap that they bridge, go to the later era.
            added = joined.damage - sum(earlier.joined_damage for earlier in eras)
            era = replace(
                era,
                summary=_bridged(era.summary, eras),
                joined_damage=added,
                histogram=own.histogram,
            )
            so_far = [(era.plan, joined)]
        eras.append(replace(era, inferred=inferred_gaps(snapshot, span, era.plan, era.summary)))
    return eras


def era_of(snapshot: Snapshot, span: Span, setup: Setup) -> Era:
    """With each record closed on its own."""
    summary = lifetime_summary(snapshot, span)[1]
    return Era(
        setup.plan,
        summary,
        summary.bins["damage"].sum(axis=0),
        start=span.start,
        site=resolved_site(snapshot, setup),
        response=model_response(setup.model),
    )


def _bridged(summary: LifetimeSummary, earlier: list[Era]) -> LifetimeSummary:
    ends_s = [era.summary.record_extent.end_s for era in earlier if era.summary.records]
    gap_s = summary.record_extent.start_s - np.array(ends_s[-1:])
    return replace(summary, bridged_s=summary.bridged_s + bridged_part_s(gap_s))


def _holds_data(snapshot: Snapshot, span: Span) -> bool:
    days = snapshot.series(lifetime_rollup(snapshot), "day", span)
    return any(summary.data_extent.duration_s for _, summary in days)


def _setups(history: TurbineHistory, today: datetime) -> dict[datetime, Setup]:
    """By their starts, leaving out revisions that change nothing here, such as a new sensor."""
    steps: list[tuple[datetime, Setup]] = []
    for period in history.periods:
        starts = [period.span.start, *_corrosion_steps(period.setup, period.span, today)]
        for span in spans_of(starts):
            steps.append(
                (span.start, period.setup.changed(moment=_middle(span, period.span, today)))
            )

    def essentials(step: tuple[datetime, Setup]) -> tuple[object, ...]:
        setup = step[1]
        allowed = setup.plan.allowed_damage.tobytes()
        return setup.plan.damage_key, allowed, setup.model, setup.turbine.site

    runs = [list(run) for _, run in groupby(steps, essentials)]
    # The last of a run, so that design damages are as last stated.
    return {run[0][0]: run[-1][1] for run in runs}


def _corrosion_steps(setup: Setup, span: Span, today: datetime) -> list[datetime]:
    kept_years = {today.year + ahead for ahead in _CORROSION_STEPS}
    end = datetime(max(kept_years) + 1, 1, 1, tzinfo=UTC)
    steps = {
        step
        for corrosion in setup.turbine.fatigue.corrosion or ()
        for step in corrosion.steps_before(min(end, span.end))
        if step <= today or step.year in kept_years or step == corrosion.start
    }
    return sorted(step for step in steps if step > span.start)


def _middle(span: Span, period: Span, today: datetime) -> datetime:
    """The time whose corrosion stands for a step: its start, unless the step skips years."""
    end = min(span.end, period.end)
    if span.start <= today or end - span.start > 20 * YEAR:
        return span.start
    return span.start + (end - span.start) / 2
