"""A misspelt parameter is refused: ignoring `yaw_deg=90` would give a wrong number in silence."""

from collections.abc import Iterator

from fastapi import Request
from fastapi.dependencies.models import Dependant
from pydantic import BaseModel

from mudline.api.access import is_public
from mudline.models.errors import InvalidInputError


async def refuse_unknown_parameters(request: Request) -> None:
    if not request.query_params or is_public(request):
        return
    known = set(_names(request.scope["route"].dependant))
    for name, value in request.query_params.multi_items():
        if name not in known:
            offered = ", ".join(sorted(known)) or "none"
            raise InvalidInputError(f"{name[:80]}: unknown parameter; this route takes {offered}")
        if "\x00" in value:
            raise InvalidInputError(f"{name}: text must not contain a NUL character")


def _names(dependant: Dependant) -> Iterator[str]:
    for field in dependant.query_params:
        group = field.field_info.annotation
        if isinstance(group, type) and issubclass(group, BaseModel):
            yield from (member.alias or name for name, member in group.model_fields.items())
        else:
            yield field.alias
    for dependency in dependant.dependencies:
        yield from _names(dependency)
