"""Remaining life."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Response

from mudline.api.parameters import ServiceDep, TurbineId
from mudline.api.responses import ALSO_CSV, WantsCsv, csv_download
from mudline.service.assessment.farm_extension import COLUMNS, FarmExtension, get_farm_extension
from mudline.service.assessment.lifetime.remaining_life import (
    ForecastOptions,
    Lifetime,
    get_lifetime,
)

router = APIRouter(tags=["lifetime"])

_DEFAULT = ForecastOptions()


def _parameter(name: str) -> Any:
    """A query parameter with the description and the limits of the option of that name."""
    schema = ForecastOptions.model_json_schema()["properties"][name]
    return Query(description=schema["description"], ge=schema["minimum"], le=schema["maximum"])


async def _options(
    log_n_std: Annotated[float, _parameter("log_n_std")] = _DEFAULT.log_n_std,
    miner_cov: Annotated[float, _parameter("miner_cov")] = _DEFAULT.miner_cov,
    stress_cov: Annotated[float, _parameter("stress_cov")] = _DEFAULT.stress_cov,
    seed: Annotated[int, _parameter("seed")] = _DEFAULT.seed,
) -> ForecastOptions:
    return ForecastOptions(
        log_n_std=log_n_std, miner_cov=miner_cov, stress_cov=stress_cov, seed=seed
    )


@router.get(
    "/turbines/{turbine_id}/lifetime",
    summary="Remaining life of every section",
    response_model=Lifetime,
    responses=ALSO_CSV,
)
def get_remaining_life(
    turbine_id: TurbineId,
    options: Annotated[ForecastOptions, Depends(_options)],
    service: ServiceDep,
    as_csv: WantsCsv,
) -> Lifetime | Response:
    """Measured, filled and forecast damage, and the probability of failure. Read `warnings`."""
    lifetime = get_lifetime(service.database, turbine_id, options)
    if not as_csv:
        return lifetime
    return csv_download(lifetime.table(), f"{turbine_id}-lifetime", lifetime.columns())


@router.get(
    "/life-extension",
    summary="The farm's years of extension",
    response_model=FarmExtension,
    responses=ALSO_CSV,
)
def get_life_extension(service: ServiceDep, as_csv: WantsCsv) -> FarmExtension | Response:
    """Each turbine against its design, with the detail that limits it."""
    farm = get_farm_extension(service)
    if not as_csv:
        return farm
    return csv_download([each.row() for each in farm.turbines], "life-extension", COLUMNS)
