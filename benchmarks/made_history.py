"""Results and SCADA written straight to the database, to age a turbine quickly."""

from datetime import UTC, datetime
from functools import cache

import numpy as np
from sqlalchemy import insert

from benchmarks.lifetime_years import WIND
from models.conditions import STATES, Conditions, State
from models.fatigue import count_record
from models.simulation import simulate_record
from service.context import Service
from service.definitions.history import load_history
from service.definitions.setup import Setup
from service.rollups.tree import touch
from service.storage.tables import records, results, scada

LAST_DAY = datetime(2025, 12, 31, tzinfo=UTC)
STATE_SHARES = (0.85, 0.05, 0.05, 0.01, 0.01, 0.03)


@cache
def _tally(setup: Setup, state: State, wind_speed_m_s: int) -> bytes:
    weather = Conditions(
        wind_speed_m_s=wind_speed_m_s, state=state, yaw_deg=200 + 3 * wind_speed_m_s
    )
    moments = simulate_record(setup.model, setup.turbine.sensors, weather, 0, 600, 5).moments
    return count_record(setup.plan, moments).to_bytes()


def store_history(
    service: Service, turbine_id: str, record_starts: list[datetime], scada_starts: list[datetime]
) -> None:
    random = np.random.default_rng([len(record_starts), *turbine_id.encode()])

    def row(start: datetime, duration_s: float) -> dict:
        wind = WIND.scale_m_s * random.weibull(WIND.shape)
        state = str(random.choice(STATES, p=STATE_SHARES)) if 3 <= wind < 25 else "idling"
        place = {"turbine_id": turbine_id, "start": start, "duration_s": duration_s}
        return place | {"wind_speed_m_s": wind, "state": state, "yaw_deg": 0}

    with service.database.write() as connection:
        period = load_history(connection, turbine_id).latest
        done = insert(records).values(
            status="done",
            fingerprint=period.fingerprint,
            sample_rate_hz=5,
            received_at=LAST_DAY,
            payload_key="",
            signal_digest="",
            submission={},
            degraded=False,
        )
        for start in record_starts:
            record = row(start, 600)
            tally = _tally(period.setup, record["state"], 2 * round(record["wind_speed_m_s"] / 2))
            result = {"turbine_id": turbine_id, "start": start, "tally": tally, "sections": b""}
            connection.execute(done, record)
            connection.execute(insert(results), result)
        if scada_starts:
            connection.execute(insert(scada), [row(start, 3600) for start in scada_starts])
        touch(connection, turbine_id, record_starts + scada_starts)
