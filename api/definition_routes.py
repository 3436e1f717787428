"""What the routes of models, band configurations and turbines have in common."""

from typing import Annotated

from fastapi import Query, Response

from mudline.api.parameters import LARGEST_SQL_INTEGER
from mudline.service.definitions.kinds import DefinitionT, Kind
from mudline.service.definitions.revisions import get_definition
from mudline.service.intake.revising import put_definition
from mudline.service.runtime.context import Service
from mudline.service.runtime.keys import ApiKey
from mudline.service.runtime.times import Span

Revision = Annotated[
    int | None, Query(ge=1, le=LARGEST_SQL_INTEGER, description="By default the latest")
]

_REVISION_HEADER = "Mudline-Revision"


def store(
    service: Service,
    kind: Kind[DefinitionT],
    name: str,
    definition: DefinitionT,
    caller: ApiKey,
    validity: Span | None,
    response: Response,
) -> DefinitionT:
    saved = put_definition(service, kind, name, definition, caller.name, validity)
    response.status_code = 201 if saved.created else 200
    response.headers[_REVISION_HEADER] = str(saved.revision)
    return definition


def fetch(
    service: Service, kind: Kind[DefinitionT], name: str, revision: int | None, response: Response
) -> DefinitionT:
    """The number goes in a header, so that the body can be PUT back as it is."""
    definition, number = get_definition(service.database, kind, name, revision)
    response.headers[_REVISION_HEADER] = str(number)
    return definition
