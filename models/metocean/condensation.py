"""Condensing a hindcast to one sea state per wind speed, in all and by direction."""

from typing import Literal

import numpy as np
from pydantic import BaseModel, Field

from mudline.models.arrays import BoolArray, FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.metocean.bins import Bins, bin_index
from mudline.models.metocean.curves import PeriodCurve, hs_over_wind, tp_over_hs
from mudline.models.metocean.hindcast import SEA_TITLES, Hindcast, Sea, SeaName
from mudline.models.metocean.scatter import ScatterTable, scatter_table
from mudline.models.metocean.settings import CondensationSettings

_FEWEST_ROWS = 24
_TP_BIN_S = 1.0


class SeaState(BaseModel):
    wind_speed_m_s: float = Field(description="The middle of the bin")
    probability: float = Field(description="The share of all usable rows")
    hs_m: float
    tp_s: float
    rows: int


class PeriodPoint(BaseModel):
    hs_m: float
    tp_lower_s: float
    tp_median_s: float
    tp_upper_s: float
    tp_s: float = Field(description="The period chosen")


class Sector(BaseModel):
    from_deg: float = Field(description="The middle of the sector: compass degrees, coming from")
    probability: float
    states: list[SeaState]
    hs_by_tp: ScatterTable


class CondensedSea(BaseModel):
    omnidirectional: list[SeaState]
    rows: int = Field(description="Rows with a wind speed, a wave height and a period")
    energy_ratio: float = Field(description="Mean Hs² of the condensed states over the rows'")
    tp_over_hs: list[PeriodPoint]
    wind_by_hs: ScatterTable
    hs_by_tp: ScatterTable
    sectored_by: Literal["wave direction", "wind direction"] | None
    sectors: list[Sector] = Field(description="Those with any rows")


def sector_rows(hindcast: Hindcast, name: SeaName, sectors: int) -> dict[float, BoolArray]:
    """The usable rows of each occupied sector, by the sector's middle."""
    from_deg = hindcast.sector_directions(name)
    if from_deg is None:
        return {}
    known = hindcast.usable_rows(name) & np.isfinite(from_deg)
    width_deg = 360 / sectors
    sector = bin_index(np.nan_to_num(from_deg) + width_deg / 2, width_deg) % sectors
    return {float(i * width_deg): known & (sector == i) for i in np.unique(sector[known])}


def _period_curve(sea: Sea, rows: BoolArray, settings: CondensationSettings) -> PeriodCurve:
    with_period = rows & np.isfinite(sea.tp_s)
    return tp_over_hs(sea.hs_m[with_period], sea.tp_s[with_period], settings)


def _period_points(curve: PeriodCurve) -> list[PeriodPoint]:
    columns = curve.hs_m, curve.lower_s, curve.median_s, curve.upper_s, curve.chosen_s
    return [
        PeriodPoint(hs_m=hs, tp_lower_s=lower, tp_median_s=median, tp_upper_s=upper, tp_s=tp)
        for hs, lower, median, upper, tp in zip(*columns, strict=True)
    ]


def _sea_states(
    wind_speed_m_s: FloatArray,
    hs_m: FloatArray,
    periods: PeriodCurve,
    total_rows: int,
    settings: CondensationSettings,
) -> list[SeaState]:
    wind = Bins.of(wind_speed_m_s, settings.wind_bin_m_s)
    condensed_hs_m = hs_over_wind(wind, hs_m, settings)
    return [
        SeaState(
            wind_speed_m_s=(index + 0.5) * settings.wind_bin_m_s,
            probability=rows / total_rows,
            hs_m=hs * settings.hs_factor,
            tp_s=tp,
            rows=rows,
        )
        for index, rows, hs, tp in zip(
            wind.index, wind.rows, condensed_hs_m, periods.at(condensed_hs_m), strict=True
        )
    ]


def condense_sea(hindcast: Hindcast, name: SeaName, settings: CondensationSettings) -> CondensedSea:
    sea, wind_speed = hindcast.seas[name], hindcast.wind_speed_m_s
    usable = hindcast.usable_rows(name)
    total_rows, with_waves = int(usable.sum()), int((sea.hs_m[usable] > 0).sum())
    if with_waves < _FEWEST_ROWS:
        raise InvalidInputError(
            f"only {with_waves} rows give a wind speed with the height and period of the "
            f"{SEA_TITLES[name]}; condensing needs at least {_FEWEST_ROWS}"
        )

    def hs_by_tp(rows: BoolArray) -> ScatterTable:
        # Calms have no period, and stand in the first column.
        tp_s = np.nan_to_num(sea.tp_s[rows])
        return scatter_table(sea.hs_m[rows], settings.hs_bin_m, tp_s, _TP_BIN_S, total_rows)

    periods = _period_curve(sea, usable, settings)
    states = _sea_states(wind_speed[usable], sea.hs_m[usable], periods, total_rows, settings)
    sectors = []
    for from_deg, rows in sector_rows(hindcast, name, settings.sectors).items():
        own = _period_curve(sea, rows, settings) if sea.hs_m[rows].any() else periods
        sectors.append(
            Sector(
                from_deg=from_deg,
                probability=rows.sum() / total_rows,
                states=_sea_states(wind_speed[rows], sea.hs_m[rows], own, total_rows, settings),
                hs_by_tp=hs_by_tp(rows),
            )
        )
    energy = sum(state.probability * state.hs_m**2 for state in states)
    sectored_by: Literal["wave direction", "wind direction"]
    sectored_by = "wind direction" if sea.from_deg is None else "wave direction"
    return CondensedSea(
        omnidirectional=states,
        rows=total_rows,
        energy_ratio=energy / float(np.mean(sea.hs_m[usable] ** 2)),
        tp_over_hs=_period_points(periods),
        wind_by_hs=scatter_table(
            wind_speed[usable],
            settings.wind_bin_m_s,
            sea.hs_m[usable],
            settings.hs_bin_m,
            total_rows,
        ),
        hs_by_tp=hs_by_tp(usable),
        sectored_by=sectored_by if sectors else None,
        sectors=sectors,
    )
