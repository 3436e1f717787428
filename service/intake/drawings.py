"""Turning a drawing into the model that is stored for it."""

from contextlib import suppress

from pydantic import Field

from mudline.models.structure import StructureModel
from mudline.models.structure.drawing import Drawing
from mudline.models.structure.model_warnings import model_warnings
from mudline.service.definitions.kinds import MODEL
from mudline.service.definitions.revisions import get_definition
from mudline.service.runtime.database import Database
from mudline.service.runtime.errors import NotFoundError
from mudline.service.runtime.times import ALL_TIME, Span


class StoredModel(StructureModel):
    warnings: tuple[str, ...] | None = Field(None, description="What is probably not meant")

    @classmethod
    def of(cls, model: StructureModel) -> "StoredModel":
        return cls(**dict(model), warnings=model_warnings(model) or None)


def model_of(
    database: Database, name: str, drawing: Drawing, validity: Span | None
) -> StructureModel:
    """A dated revision keeps the nodes that the model has, so that its damage can be added up."""
    if validity not in (None, ALL_TIME):
        with suppress(NotFoundError):
            return drawing.model(get_definition(database, MODEL, name)[0].node_z_m.tolist())
    return drawing.model()
