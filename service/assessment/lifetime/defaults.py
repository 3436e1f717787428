"""Saying when a life rests on fatigue settings that nobody chose."""

from mudline.models.fatigue import FatiguePlan
from mudline.models.lifetime import SectionLife


def defaults_in_use(plan: FatiguePlan, critical: SectionLife | None) -> list[str]:
    """The factors are judged at the critical point, or with none at every section and weld."""
    judged = [
        location
        for location in plan.locations
        if critical is None or (location.z_m, location.name) == (critical.z_m, critical.name)
    ]
    notes = []
    if all(location.design_fatigue_factor == 1 for location in judged):
        notes.append(
            "The design fatigue factor is the default of 1, so the life has no margin of safety. "
            "Set fatigue.design_fatigue_factor to that of the design."
        )
    if all(location.stress_concentration_factor == 1 for location in judged):
        notes.append(
            "The stress concentration factor is the default of 1, as for a perfect weld between "
            "equal cans. List the welds, or set fatigue.stress_concentration_factor."
        )
    protected_m = [
        location.z_m
        for location in plan.locations
        if location.z_m >= 0 and "/seawater_cp/" in (location.curve_name or "")
    ]
    if protected_m:
        notes.append(
            "The S-N curve for seawater with cathodic protection, which is the default, applies in "
            f"the splash zone and in air, from {min(protected_m):g} to {max(protected_m):g} m, "
            "where such protection does not work. Give these heights their curves in fatigue.zones."
        )
    return notes
