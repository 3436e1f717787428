"""What is kept of a stored hindcast, and what a turbine takes from it."""

from datetime import datetime

import numpy as np
from pydantic import BaseModel, Field
from sqlalchemy import Connection, select

from mudline.models.lifetime.site import Weibull
from mudline.models.metocean.condensation import SeaState
from mudline.models.structure import StructureModel
from mudline.service.intake.hindcasts.hindcast_file import HindcastLayout
from mudline.service.runtime.errors import NotFoundError
from mudline.service.runtime.tables import hindcasts

_RECORD_PERIODS_S = (1.0, 30.0)


class StoredHindcast(BaseModel):
    name: str
    sha256: str
    stored_at: datetime
    layout: HindcastLayout
    rows: int
    wind_height_m: float
    weibull: Weibull = Field(description="At `wind_height_m`")
    sea_states: list[SeaState] = Field(description="With median periods, as records are given")
    median_tp_s: float = Field(description="For records with no wind speed")
    notes: list[str]
    warnings: list[str]

    def hub_wind_factor(self, model: StructureModel) -> float:
        return float((hub_height_m(model) / self.wind_height_m) ** self.layout.shear_exponent)


def hub_height_m(model: StructureModel) -> float:
    """That of the rotor-nacelle assembly's centre of gravity."""
    return max(model.elements[-1].z_top_m + (model.rna.cog_m[2] if model.rna else 0.0), 1.0)


def load_hindcast(connection: Connection, name: str) -> StoredHindcast:
    summary = connection.scalar(select(hindcasts.c.summary).where(hindcasts.c.name == name))
    if summary is None:
        raise NotFoundError(f"there is no hindcast {name!r}; PUT it to /hindcasts/{name} first")
    return StoredHindcast.model_validate(summary)


def hub_weibull(connection: Connection, name: str, model: StructureModel) -> Weibull:
    """The power law scales every speed alike, so it moves the scale and leaves the shape."""
    stored = load_hindcast(connection, name)
    scale_m_s = stored.weibull.scale_m_s * stored.hub_wind_factor(model)
    return stored.weibull.model_copy(update={"scale_m_s": scale_m_s})


def wave_period_s(
    connection: Connection, name: str, model: StructureModel, hub_wind_m_s: float | None
) -> float:
    """The site's usual peak period at a wind speed, to a tenth of a second."""
    stored = load_hindcast(connection, name)
    period_s = stored.median_tp_s
    if hub_wind_m_s is not None:
        winds, periods = np.array([(s.wind_speed_m_s, s.tp_s) for s in stored.sea_states]).T
        period_s = float(np.interp(hub_wind_m_s / stored.hub_wind_factor(model), winds, periods))
    return round(float(np.clip(period_s, *_RECORD_PERIODS_S)), 1)
