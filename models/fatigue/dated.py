"""Joining tallies that were counted with different curves or stress factors."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby

from mudline.models.fatigue.joining import in_layout_of, join_tallies
from mudline.models.fatigue.plan import FatiguePlan
from mudline.models.fatigue.tally import CLOSED, Tally


def join_dated(last_plan: FatiguePlan, parts: Iterable[tuple[FatiguePlan, Tally]]) -> Tally:
    """Join tallies in time order, each with the plan of its time.

    The damage done before a change stays as it was. Only what the later history adds to the
    cycles that were open then takes the later plan.
    """
    total: Tally | None = None
    for _, run in groupby(parts, key=lambda part: part[0].damage_key):
        plans, tallies = zip(*run, strict=True)
        earlier = [_carried_into(plans[0], total)] if total else []
        total = join_tallies(plans[0], [*earlier, *tallies])
    return total or join_tallies(last_plan, [])


def _carried_into(plan: FatiguePlan, tally: Tally) -> Tally:
    """The tally, with its closed damage making up for what `plan` changes in its open cycles."""
    tally = in_layout_of(plan, tally)
    by_point = tally.by_point.copy()
    by_point[CLOSED] += tally.damage - join_tallies(plan, [tally]).damage
    return replace(tally, by_point=by_point)
