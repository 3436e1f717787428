"""Alarms for a fatigue life that is used up, or that will end before the design life."""

from collections.abc import Iterator

from mudline.service.assessment.alarms.situation import Finding, Situation

# Shares of the allowed damage below which an open alarm closes.
_USED_UP_ENDS_BELOW = 0.98
_SHORT_LIFE_ENDS_BELOW = 0.9


def life_is_used_up(situation: Situation) -> Iterator[Finding]:
    life = situation.life
    if life and life.allowed_damage_used >= (_USED_UP_ENDS_BELOW if situation.is_open() else 1):
        how = "used up" if life.allowed_damage_used >= 1 else "nearly used up"
        yield Finding(
            f"The allowed damage is {how} at {life.most_used_place}: "
            f"{life.allowed_damage_used * 100:,.0f} %, measured and filled"
        )


def life_is_short(situation: Situation) -> Iterator[Finding]:
    """It does not open beside the alarm for a life that is used up, which says more."""
    life = situation.life
    if life is None or (life.allowed_damage_used >= 1 and not situation.is_open()):
        return
    if life.used_at_design_life >= (_SHORT_LIFE_ENDS_BELOW if situation.is_open() else 1):
        how = "shorter than" if life.used_at_design_life >= 1 else "barely longer than"
        yield Finding(
            f"The fatigue life is {how} the design life: {life.remaining_life_years.p50:.1f} "
            f"years remain at {life.critical_place}, and {life.design_years_left:.1f} are needed"
        )
