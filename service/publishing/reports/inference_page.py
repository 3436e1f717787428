"""What a report says about damage that is inferred from other turbines."""

from mudline.models.farm.transfer import LeaderUse
from mudline.service.assessment.damage.totals import Damage
from mudline.service.publishing.reports import phrases as say
from mudline.service.publishing.reports.document import Block, Heading, Paragraph, Table

# The stations at the mudline and at two thirds of the tower.
_CHECKED = (0, 3)


def inference_blocks(damage: Damage) -> list[Block]:
    worst = max([*damage.sections, *damage.welds], key=lambda location: location.damage)
    if damage.inference is None or worst.damage_interval is None:
        return []
    low, high = map(say.number, worst.damage_interval)
    return [
        Heading("Loads inferred from other turbines"),
        Paragraph(
            "The loads of the rotor and the waves are learnt from the leaders below, and carried "
            "through this turbine's own model in the conditions of its own SCADA. They give "
            f"{say.percent(damage.inference.inferred_share)} of the damage at z = "
            f"{say.height(worst.z_m)} m, which is {say.number(worst.damage)} with a 90 % "
            f"interval of {low} to {high}. The method has been validated on simulations only."
        ),
        Table(
            "The leaders. An error is that of a leader's stress when it is predicted from the "
            "others, which takes two leaders or more.",
            ("Leader", "Records", "First frequency (Hz)", "Mudline error", "Tower error"),
            "lrrrr",
            [_row(leader) for leader in damage.inference.leaders],
        ),
    ]


def _row(leader: LeaderUse) -> list[str]:
    errors = leader.prediction_errors
    return [
        leader.id,
        f"{leader.records:,}",
        f"{leader.first_frequency_hz:.3f}",
        *(f"{100 * errors[station]:+.1f} %" if errors else "not checked" for station in _CHECKED),
    ]
