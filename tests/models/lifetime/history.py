"""Small hand-made histories with two locations and two azimuths."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from mudline.models.fatigue import FatiguePlan, FatigueSettings, build_plan
from mudline.models.lifetime import Basis, CountedRecords, Era, Intervals, forecast_life, summarise
from mudline.models.lifetime.bins import state_row
from mudline.models.structure import IEA_15MW

START = datetime(2025, 1, 1, tzinfo=UTC)
RECORDS_PER_YEAR = 365.25 * 144
SHAPE = np.array([[1.0, 0.5], [0.1, 0.4]])


def plan(design_fatigue_factors=(1, 1)):
    locations = build_plan(FatigueSettings(), IEA_15MW).locations[9:11]
    pairs = zip(locations, design_fatigue_factors, strict=True)
    locations = tuple(replace(location, design_fatigue_factor=factor) for location, factor in pairs)
    return FatiguePlan(locations, np.array([0.0, 90.0]), 5.0)


def intervals(rows):
    """Rows start with (10-minute slot, state, wind speed)."""
    return Intervals(
        start_s=np.array([START.timestamp() + 600 * row[0] for row in rows]),
        duration_s=np.full(len(rows), 600.0),
        wind_speed_m_s=np.array([row[2] for row in rows], dtype=float),
        state_row=np.array([state_row(row[1]) for row in rows], dtype=int),
    )


def summary_of(rows, scada=()):
    """Rows are (slot, state, wind speed, damage at the worst point); DEL^5 equals the damage."""
    damage = np.array([row[3] for row in rows], dtype=float)[:, None, None]
    records = CountedRecords(
        ids=[f"r{row[0]}" for row in rows],
        intervals=intervals(rows),
        damage=damage * SHAPE,
        equivalents=damage**0.2 * np.ones((4, 2)),
    )
    return summarise(records, intervals(scada), 5.0)


def era_of(rows, scada=(), spanning=0.0, **fields):
    summary = summary_of(rows, scada)
    measured = summary.bins["damage"].sum(axis=0) + spanning * SHAPE
    return Era(**{"plan": plan(), "summary": summary, "joined_damage": measured, **fields})


def forecast_from(eras, **basis):
    measured = sum(era.joined_damage for era in eras)
    return forecast_life(eras, measured, Basis(**{"today": START, **basis}))


def forecast_of(rows, scada=(), spanning=0.0, **fields):
    of_era = {name: fields.pop(name) for name in ("plan", "site") if name in fields}
    return forecast_from([era_of(rows, scada, spanning, **of_era)], **fields)
