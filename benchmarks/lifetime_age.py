"""The time of a forecast with ten years stored, over its time with one month.

Results are written straight to the database: a record a day, and hourly SCADA in all six states.
That fills the summaries as a full history would, without its gigabytes. New records arrive early
in a day, when the work that both ages share is least and so the ratio is worst.
"""

import statistics
import tempfile
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path

import numpy as np
from sqlalchemy import insert

from api.examples import TURBINE as EXAMPLE_TURBINE
from benchmarks.lifetime_years import SITE, WIND
from models.conditions import STATES, Conditions, State
from models.fatigue import count_record
from models.simulation import simulate_record
from service.context import Service, open_service
from service.definitions.changes import put_definition
from service.definitions.history import load_history
from service.definitions.kinds import TURBINE
from service.definitions.setup import Setup
from service.definitions.turbine import Turbine
from service.lifetime.forecast import ForecastOptions, get_lifetime
from service.rollups.tree import touch
from service.settings import Settings
from service.storage.tables import records, results, scada
from service.times import ALL_TIME

LAST_DAY = datetime(2025, 12, 31, tzinfo=UTC)
STATE_SHARES = (0.85, 0.05, 0.05, 0.01, 0.01, 0.03)
REPEATS = 25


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


def _timed_ms(service: Service, turbine_id: str) -> float:
    began = time.process_time()
    get_lifetime(service.database, turbine_id, ForecastOptions()).model_dump_json()
    return 1000 * (time.process_time() - began)


def main() -> None:
    ages = {"month": 31, "decade": 3653}
    turbine = Turbine.model_validate(EXAMPLE_TURBINE | {"site": SITE})
    slots = [LAST_DAY + timedelta(minutes=10 * slot) for slot in range(REPEATS + 1)]
    times_ms = {(case, name): [] for case in ("A new record", "Nothing") for name in ages}
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(open_service(Settings(data=Path(folder), database_url=None))) as service,
    ):
        for name, days in ages.items():
            put_definition(service, TURBINE, name, turbine, "benchmark", ALL_TIME)
            earlier = [LAST_DAY - timedelta(days=day) for day in range(1, days)]
            hours = [day + timedelta(hours=hour) for day in earlier for hour in range(24)]
            store_history(service, name, earlier + slots[:1], hours)
            _timed_ms(service, name)
        for slot in slots[1:]:
            for name in ages:
                store_history(service, name, [slot], [])
                times_ms["A new record", name].append(_timed_ms(service, name))
                times_ms["Nothing", name].append(_timed_ms(service, name))
    print("| Changed since the last forecast | One month | Ten years | Ratio |\n|---|---|---|---|")
    for case in ("Nothing", "A new record"):
        month, decade = (statistics.median(times_ms[case, name]) for name in ages)
        print(f"| {case} | {month:.0f} ms | {decade:.0f} ms | {decade / month:.2f} |")


if __name__ == "__main__":
    main()
