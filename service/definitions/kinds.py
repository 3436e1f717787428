"""The three kinds of definition, and their text form."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Generic, TypeVar, cast

from pydantic import BaseModel, ValidationError

from mudline.models.definition import Definition
from mudline.models.errors import InvalidInputError
from mudline.models.expansion import BandConfig
from mudline.models.operator_cache import KEPT_TURBINES
from mudline.models.structure import StructureModel
from mudline.service.definitions.turbine import Turbine
from mudline.service.formats import parse_document

DefinitionT = TypeVar("DefinitionT", bound=Definition)
ModelT = TypeVar("ModelT", bound=BaseModel)

_PROBLEMS_SHOWN = 5


@dataclass(frozen=True)
class Kind(Generic[DefinitionT]):
    name: str
    path: str
    schema: type[DefinitionT]

    def load(self, body: str) -> DefinitionT:
        return cast(DefinitionT, _load(self.schema, body))


MODEL = Kind("model", "/models", StructureModel)
BANDS = Kind("band configuration", "/band-configs", BandConfig)
TURBINE = Kind("turbine", "/turbines", Turbine)
DELETED_TURBINE = Kind("deleted turbine", "/deleted-turbines", Turbine)


def dump(definition: Definition) -> str:
    """With the defaults written out, so that a later release's defaults cannot change it."""
    return definition.model_dump_json(exclude_none=True)


def read_document(schema: type[ModelT], data: bytes) -> ModelT:
    """A user's JSON or YAML."""
    return validate(schema, parse_document(data))


def validate(schema: type[ModelT], document: object) -> ModelT:
    try:
        return schema.model_validate(document)
    except ValidationError as error:
        raise InvalidInputError(describe_problems(error.errors())) from None


def describe_problems(errors: Iterable[Mapping[str, Any]]) -> str:
    """Pydantic's findings as one sentence each, led by the field."""
    problems = []
    for error in errors:
        steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in error["loc"])
        place = "".join(steps).lstrip(".")[:200]
        message = str(error["msg"]).removeprefix("Value error, ")
        if error["type"] == "extra_forbidden":
            message = "unknown field"
        elif error["type"] == "literal_error":
            message += f", not {str(error.get('input'))[:60]!r}"
        problems.append(f"{place}: {message}" if place else message)
    hidden = len(problems) - _PROBLEMS_SHOWN
    return "; ".join(problems[:_PROBLEMS_SHOWN]) + (f"; and {hidden} more" if hidden > 0 else "")


@lru_cache(maxsize=2 * KEPT_TURBINES)
def _load(schema: type[Definition], body: str) -> Definition:
    return schema.model_validate_json(body)
