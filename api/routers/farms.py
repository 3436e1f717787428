"""Defining a whole farm at once."""

from typing import Annotated

from fastapi import APIRouter, Query

from mudline.api.access import Caller
from mudline.api.bodies import named_files, named_files_body
from mudline.api.parameters import ServiceDep
from mudline.api.read_options import ReadOptionsDep
from mudline.service.intake.farms.farm_store import DefinedFarm, define_farm

router = APIRouter(tags=["turbines"])


@router.post(
    "/turbines",
    summary="Define a farm's turbines from a table",
    openapi_extra=named_files_body(
        turbine="The base turbine as JSON or YAML, which names the base model",
        positions="A CSV file or workbook with one row for each position",
    ),
)
def post_farm(
    files: Annotated[list[bytes], named_files("turbine", "positions")],
    options: ReadOptionsDep,
    service: ServiceDep,
    caller: Caller,
    replace: Annotated[bool, Query(description="Correct turbines that are stored")] = False,
) -> DefinedFarm:
    """Stores all of the turbines, or none. Sending the same table again changes nothing."""
    base, table = files
    return define_farm(service, base, table, options, replace, caller.name)
