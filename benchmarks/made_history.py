"""Up to ten years of results and SCADA, written straight to the database.

Real results for ten years would be 20 GB. So most days have one, and 143 rows without, which give
the indexes their full size. The lifetime summaries, whose size depends on the variety of the
records, are made from all of each day's.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np
from sqlalchemy import insert, select

from benchmarks.lifetime_years import (
    PER_DAY,
    RECORD_S,
    RECORD_SCATTER,
    is_operable,
    persistent_wind_m_s,
)
from mudline.models.conditions import STATES, Conditions, State
from mudline.models.fatigue import Tally, count_record
from mudline.models.lifetime import CountedRecords, Intervals, LifetimeSummary, summarise
from mudline.models.lifetime.bins import state_row
from mudline.models.lifetime.summary import EQUIVALENTS
from mudline.models.simulation import simulate_record
from mudline.service.assessment.lifetime.binned_damage import lifetime_rollup
from mudline.service.definitions.setup import Setup
from mudline.service.definitions.turbine_history import get_history
from mudline.service.loads.snapshot import Snapshot, open_snapshot
from mudline.service.runtime.context import Service
from mudline.service.runtime.rollup_tree import touch
from mudline.service.runtime.tables import records, results, scada
from mudline.service.runtime.times import Span

LAST_DAY = datetime(2025, 12, 31, tzinfo=UTC)
MOST_DAYS = 3653
SLOT = timedelta(seconds=RECORD_S)

_FIRST_DAY = LAST_DAY - timedelta(days=MOST_DAYS - 1)
_LASTING_STATES: dict[State, float] = {
    "production": 0.88,
    "idling": 0.05,
    "locked": 0.04,
    "fault": 0.03,
}
_SLOTS_PER_STATE = 18
_SCADA_ONLY_SHARE = 0.03
_SECTION_SCATTER = 0.2


def slots_of(day: datetime) -> list[datetime]:
    return [day + slot * SLOT for slot in range(PER_DAY)]


def store_results(
    service: Service, turbine_id: str, starts: Sequence[datetime], findings: str | None = None
) -> None:
    period = get_history(service.database, turbine_id).latest
    tallies = _tallies(period.setup, [_slot_at(start) for start in starts])
    done = insert(records).values(
        status="done",
        duration_s=RECORD_S,
        fingerprint=period.fingerprint,
        sample_rate_hz=5,
        received_at=LAST_DAY,
        payload_key="",
        signal_digest="",
        submission={},
        degraded=False,
        findings=findings,
        yaw_deg=0,
    )
    with service.database.write() as connection:
        for start, tally in zip(starts, tallies, strict=True):
            place = {"turbine_id": turbine_id, "start": start}
            connection.execute(done, place | _conditions(start))
            result = {"tally": tally.to_bytes(), "sections": b""}
            connection.execute(insert(results), place | result)
        touch(connection, turbine_id, starts)


def store_hourly_scada(service: Service, turbine_id: str, days: Sequence[datetime]) -> None:
    rows = [
        {"turbine_id": turbine_id, "start": start, "duration_s": 3600} | _conditions(start)
        for day in days
        for start in slots_of(day)[::6]
    ]
    with service.database.write() as connection:
        connection.execute(insert(scada), rows)
        touch(connection, turbine_id, days)


def store_lifetime_summaries(service: Service, turbine_id: str, days: Sequence[datetime]) -> None:
    """As if these days were complete. Nothing may have summarised them yet."""
    made = set(days)
    with open_snapshot(service.database, turbine_id) as snapshot:
        real = lifetime_rollup(snapshot)

        def summarise_day(snapshot: Snapshot, day: Span) -> LifetimeSummary:
            return (_complete_day if day.start in made else real.summarise)(snapshot, day)

        snapshot.total(replace(real, summarise=summarise_day))


def store_rows_without_results(service: Service, turbine_id: str, days: Sequence[datetime]) -> None:
    """For all but each day's first slot. Nothing may have to summarise these days again."""
    any_row = select(records).where(records.c.turbine_id == turbine_id).limit(1)
    with service.database.write() as connection:
        row = dict(connection.execute(any_row).mappings().one()) | {"findings": None}
        for day in days:
            rows = [row | {"start": start} for start in slots_of(day)[1:]]
            connection.execute(insert(records), rows)
        connection.exec_driver_sql("ANALYZE")


@cache
def _weather() -> Intervals:
    """Every slot's. States last for hours, and production begins and ends with a transient."""
    random, count = np.random.default_rng(0), MOST_DAYS * PER_DAY
    wind = persistent_wind_m_s(random, count)
    lasting = random.choice(
        [state_row(state) for state in _LASTING_STATES],
        count // _SLOTS_PER_STATE,
        p=list(_LASTING_STATES.values()),
    ).repeat(_SLOTS_PER_STATE)
    is_available = lasting == state_row("production")
    states = np.where(is_available & ~is_operable(wind), state_row("idling"), lasting)
    change = np.diff((states == state_row("production")).astype(int), prepend=0)
    states[change > 0], states[change < 0] = state_row("startup"), state_row("shutdown")
    starts_s = _FIRST_DAY.timestamp() + RECORD_S * np.arange(count)
    return Intervals(starts_s, np.full(count, RECORD_S), wind, states)


def _slot_at(start: datetime) -> int:
    return (start - _FIRST_DAY) // SLOT


def _conditions(start: datetime) -> dict[str, object]:
    weather, slot = _weather(), _slot_at(start)
    wind_m_s, state = float(weather.wind_speed_m_s[slot]), STATES[weather.state_row[slot]]
    return {"wind_speed_m_s": wind_m_s, "state": state}


def _tallies(setup: Setup, slots: Sequence[int]) -> list[Tally]:
    """Those of simulated records of the same state and about the same wind speed."""
    states, winds_m_s = _weather().state_row[slots], _weather().wind_speed_m_s[slots]
    kinds = list(zip(states.tolist(), (4 * np.rint(winds_m_s / 4)).tolist(), strict=True))
    tallies = {(row, wind): _simulated_tally(setup, STATES[row], wind) for row, wind in set(kinds)}
    return [tallies[kind] for kind in kinds]


@cache
def _simulated_tally(setup: Setup, state: State, wind_speed_m_s: float) -> Tally:
    weather = Conditions(
        wind_speed_m_s=wind_speed_m_s, state=state, yaw_deg=200 + 3 * wind_speed_m_s
    )
    moments = simulate_record(setup.model, setup.turbine.sensors, weather, 0, RECORD_S, 5).moments
    return count_record(setup.plan, moments)


def _complete_day(snapshot: Snapshot, day: Span) -> LifetimeSummary:
    """No two records are alike: each is scaled, section by section, and turned by the day's yaw."""
    setup, first = snapshot.history.latest.setup, _slot_at(day.start)
    random, slots = np.random.default_rng(first), first + np.arange(PER_DAY)
    kept = slots[random.random(PER_DAY) > _SCADA_ONLY_SHARE]
    tallies = _tallies(setup, kept.tolist())
    damage = np.array([tally.damage_short_term for tally in tallies])
    equivalents = np.array([[getattr(one, name) for name in EQUIVALENTS] for one in tallies])
    scale = random.lognormal(0, RECORD_SCATTER, (len(kept), 1)) * random.lognormal(
        0, _SECTION_SCATTER, damage.shape[:2]
    )
    counted = CountedRecords(
        ids=[str(slot) for slot in kept],
        intervals=_weather()[kept],
        damage=np.roll(damage, random.integers(damage.shape[2]), axis=2) * scale[:, :, None],
        equivalents=equivalents * scale[:, None, :] ** (1 / setup.plan.wohler_exponent),
    )
    return summarise(counted, _weather()[slots], setup.plan.wohler_exponent)
