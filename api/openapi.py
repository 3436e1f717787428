"""The OpenAPI document: FastAPI's own, with our bodies and our errors."""

from typing import Any

from fastapi import FastAPI
from pydantic.json_schema import models_json_schema

from mudline.api.bodies import DOCUMENT_SCHEMAS
from mudline.api.parameters import example
from mudline.api.problems import PROBLEM_MEDIA_TYPE, Problem

DESCRIPTION = """\
Virtual sensing and fatigue monitoring for offshore wind turbines.

The examples work together: define turbine `A01` under **turbines**, send it the record under
**records**, and read the rest. A field's name ends in its unit. A range runs from trough to
peak. Every time is in UTC.
"""

_PROBLEM = {PROBLEM_MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}


def complete_document(app: FastAPI) -> None:
    generate = app.openapi

    def completed() -> dict[str, Any]:
        document = generate()
        if "Problem" not in document["components"]["schemas"]:
            _complete(document)
        return document

    app.openapi = completed  # type: ignore[method-assign]


def _complete(document: dict[str, Any]) -> None:
    added = sorted(DOCUMENT_SCHEMAS | {Problem}, key=lambda schema: schema.__name__)
    _, definitions = models_json_schema(
        [(schema, "validation") for schema in added], ref_template="#/components/schemas/{model}"
    )
    schemas = definitions["$defs"] | document["components"]["schemas"]
    for unused in ("HTTPValidationError", "ValidationError"):
        schemas.pop(unused, None)
    document["components"]["schemas"] = dict(sorted(schemas.items()))
    for operations in document["paths"].values():
        for operation in operations.values():
            for parameter in operation.get("parameters", []):
                # The members of a query model keep their examples where the page does not look.
                if stated := parameter["schema"].get("examples"):
                    parameter["examples"] = example(stated[0])
            responses = operation["responses"]
            responses.pop("422", None)
            responses["4XX"] = {"description": "Refused; see `detail`", "content": _PROBLEM}
            responses["503"] = {"description": "Try again after `Retry-After`", "content": _PROBLEM}
