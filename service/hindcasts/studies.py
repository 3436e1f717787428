"""Condensing a stored hindcast, by itself or for a turbine."""

from typing import Literal

from pydantic import Field

from models.metocean import CondensationSettings, ProofSettings, SeaName, Study, study_hindcast
from service.context import Service
from service.definitions.history import get_history
from service.definitions.kinds import validate
from service.definitions.names import NAME_PATTERN
from service.hindcasts.climate import hub_height_m
from service.hindcasts.storing import reread


class StudyRequest(CondensationSettings, ProofSettings):
    turbine: str | None = Field(
        None, pattern=NAME_PATTERN, description="Proves it on this turbine's model, at hub height"
    )
    format: Literal["json", "csv", "svg"] = Field("json", description="CSV holds the sea states")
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
    from service.plots.canvas import render
    from service.plots.metocean import condensation_figure

    return render(condensation_figure(study, sea))
