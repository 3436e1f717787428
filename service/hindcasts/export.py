"""A study's sea states as one flat table, ready for a load-case list."""

from models.metocean import Study
from service.spreadsheet import to_csv


def sea_states_csv(study: Study) -> str:
    """`from_deg` is empty for the omnidirectional states."""
    return to_csv(
        {"sea": name, "from_deg": from_deg, **state.model_dump()}
        for name, sea in study.seas.items()
        for from_deg, states in (
            (None, sea.omnidirectional),
            *((sector.from_deg, sector.states) for sector in sea.sectors),
        )
        for state in states
    )
