"""Where the damage comes from: by state and wind speed, and record by record."""

from datetime import datetime
from typing import Literal

import numpy as np
from pydantic import BaseModel, Field

from mudline.models.arrays import FloatArray
from mudline.models.conditions import State
from mudline.models.fatigue import FatiguePlan
from mudline.models.lifetime.basis import time_at
from mudline.models.lifetime.bins import (
    BIN_COUNT,
    GRID,
    UNKNOWN_STATE,
    UNKNOWN_WIND,
    row_state,
    wind_limits_m_s,
)
from mudline.models.lifetime.eras import Era
from mudline.models.lifetime.filling import plan_filling
from mudline.models.lifetime.pooling import Pool
from mudline.models.lifetime.rates import corrected, empty_parked_bins, ratio
from mudline.models.lifetime.seas import Seas
from mudline.models.lifetime.summary import EQUIVALENTS, RANKED_RECORDS, LifetimeSummary
from mudline.models.lifetime.wave_damage import CROSS_SHARE, wave_range_power_per_s

Grouping = Literal["state", "wind", "state-wind"]
Weighting = Literal["monitored", "long-term"]


class SectionShare(BaseModel):
    """DEL and DES at 1 Hz (Pedersen et al. 2026, eq. 28 and 29), each record closed on its own."""

    z_m: float
    name: str | None
    del_fa_nm: float
    del_ss_nm: float
    des_fa_mpa: float
    des_ss_mpa: float
    relative_damage_fa: float = Field(description="The share of Σ n·DEL^m (eq. 2)")
    relative_damage_ss: float
    relative_damage: float = Field(description="The share of the Miner sum at the worst point")


class ConditionShare(BaseModel):
    """What is not grouped by, or not known, is null."""

    state: State | None
    wind_from_m_s: float | None
    wind_to_m_s: float | None
    records: int
    monitored_s: float
    time_share: float
    sections: list[SectionShare]


class DamagingRecord(BaseModel):
    id: str
    start: datetime
    duration_s: float
    state: State | None
    wind_speed_m_s: float | None
    azimuth_deg: float
    damage: float = Field(description="At the section's worst point in this record")


def break_down(
    era: Era, by: Grouping, weighting: Weighting, usual_seas: Seas | None = None
) -> list[ConditionShare]:
    """The monitored time as it was, or the long term with its empty bins filled."""
    summary, plan = era.summary, era.plan
    if summary.records == 0:
        return []
    exponent = plan.wohler_exponent
    pool = Pool([era], usual_seas)
    rates = pool.rates(era).bins
    monitored_s, records = rates.monitored_s, summary.per_bin("records")
    shares = rates.probability if weighting == "long-term" else monitored_s / monitored_s.sum()
    powers = _filled_powers(era, pool.seas)
    powers *= shares[:, None, None]
    worst_azimuths = rates.damage_in(shares).argmax(axis=1)
    damage = rates.damage_per_s[:, np.arange(len(plan.locations)), worst_azimuths] * shares[:, None]

    rows, columns = np.divmod(np.arange(BIN_COUNT), GRID[1])
    rows = np.full_like(rows, UNKNOWN_STATE) if by == "wind" else rows
    columns = np.full_like(columns, UNKNOWN_WIND) if by == "state" else columns
    groups = rows * GRID[1] + columns
    result = []
    for group in np.unique(groups[shares > 0]):
        members = groups == group
        equivalents = (powers[members].sum(axis=0) / shares[members].sum()) ** (1 / exponent)
        relative_powers = ratio(powers[members].sum(axis=0), powers.sum(axis=0))
        relative_damage = ratio(damage[members].sum(axis=0), damage.sum(axis=0))
        row, column = divmod(int(group), GRID[1])
        wind_from_m_s, wind_to_m_s = wind_limits_m_s(column)
        result.append(
            ConditionShare(
                state=row_state(row),
                wind_from_m_s=wind_from_m_s,
                wind_to_m_s=wind_to_m_s,
                records=int(records[members].sum()),
                monitored_s=monitored_s[members].sum(),
                time_share=shares[members].sum(),
                sections=[
                    SectionShare(
                        z_m=location.z_m,
                        name=location.name,
                        relative_damage_fa=relative_powers[index, 0],
                        relative_damage_ss=relative_powers[index, 1],
                        relative_damage=relative_damage[index],
                        **dict(zip(EQUIVALENTS, equivalents[index], strict=True)),
                    )
                    for index, location in enumerate(plan.locations)
                ],
            )
        )
    return result


def _filled_powers(era: Era, seas: Seas | None) -> FloatArray:
    """DEL^m and DES^m in every bin, shaped (bins, locations, EQUIVALENTS)."""
    plan, monitored_s = era.plan, era.summary.per_bin("monitored_s")
    exponent = plan.wohler_exponent
    measured = ratio(era.summary.per_bin("equivalent_powers"), monitored_s[:, None, None])
    measured = measured.transpose(1, 0, 2)
    powers = [plan_filling(one, monitored_s, exponent).apply(one[:, :, None]) for one in measured]
    if era.response and seas and (along := wave_range_power_per_s(era.response, plan, seas)).any():
        across = along * CROSS_SHARE ** (exponent / 2)
        to_stress = plan.nominal_mpa_per_nm**exponent
        modelled = (along, across, along * to_stress, across * to_stress)
        empty = empty_parked_bins(monitored_s)
        for filled, model, records in zip(powers, modelled, measured, strict=True):
            filled[empty, :, 0] = corrected(model, records, monitored_s)[empty]
    return np.concatenate(powers, axis=2)


def most_damaging(
    summary: LifetimeSummary, plan: FatiguePlan, location: int
) -> list[DamagingRecord]:
    ranked = np.argsort(-summary.worst["damage"][:, location], kind="stable")[:RANKED_RECORDS]
    return [
        DamagingRecord(
            id=record["id"].decode(),
            start=time_at(record["start_s"]),
            duration_s=record["duration_s"],
            state=row_state(record["state_row"]),
            wind_speed_m_s=None if np.isnan(record["wind_speed_m_s"]) else record["wind_speed_m_s"],
            azimuth_deg=plan.point_azimuths_deg[location, record["azimuth"][location]],
            damage=record["damage"][location],
        )
        for record in summary.worst[ranked]
    ]
