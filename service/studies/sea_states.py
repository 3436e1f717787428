"""Condensing a stored hindcast to sea states, by itself or for a turbine."""

from typing import Literal

from pydantic import Field

from mudline.models.metocean import (
    CondensationSettings,
    ProofSettings,
    SeaName,
    Study,
    study_hindcast,
)
from mudline.service.definitions.kinds import validate
from mudline.service.definitions.turbine_history import get_history
from mudline.service.formats.csv_export import DIALECT_DESCRIPTION, Dialect, to_csv
from mudline.service.intake.hindcasts.climate import hub_height_m
from mudline.service.intake.hindcasts.hindcast_store import reread
from mudline.service.runtime.context import Service
from mudline.service.runtime.names import NAME_PATTERN


class StudyRequest(CondensationSettings, ProofSettings):
    turbine: str | None = Field(
        None, pattern=NAME_PATTERN, description="Proves it on this turbine's model, at hub height"
    )
    format: Literal["json", "csv", "svg"] = Field("json", description="CSV holds the sea states")
    dialect: Dialect | None = Field(None, description=DIALECT_DESCRIPTION)
    sea: SeaName = Field("total", description="Which one the SVG shows")


def study_stored(service: Service, name: str, request: StudyRequest) -> Study:
    settings = request.model_dump(include=set(CondensationSettings.model_fields))
    model = None
    if request.turbine:
        model = get_history(service.database, request.turbine).latest.setup.model
        settings["hub_height_m"] = request.hub_height_m or hub_height_m(model)
    return study_hindcast(
        *reread(service, name),
        validate(CondensationSettings, settings),
        model,
        validate(ProofSettings, request.model_dump(include=set(ProofSettings.model_fields))),
    )


def draw_study(study: Study, sea: SeaName) -> bytes:
    from mudline.service.formats.figures import render
    from mudline.service.studies.sea_state_figure import condensation_figure

    return render(condensation_figure(study, sea))


def sea_states_csv(study: Study, dialect: Dialect | None = None) -> str:
    """`from_deg` is empty for the omnidirectional states."""
    rows = (
        {"sea": name, "from_deg": from_deg, **state.model_dump()}
        for name, sea in study.seas.items()
        for from_deg, states in (
            (None, sea.omnidirectional),
            *((sector.from_deg, sector.states) for sector in sea.sectors),
        )
        for state in states
    )
    return to_csv(rows, dialect=dialect)
