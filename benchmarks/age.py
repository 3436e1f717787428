"""Answers with ten years stored, over the same with one month; and a fleet's list."""

import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack, closing
from datetime import datetime, timedelta
from pathlib import Path

from sqlalchemy import event

from benchmarks.lifetime_years import PER_DAY, SITE
from benchmarks.local_cluster import Postgres
from benchmarks.made_history import (
    LAST_DAY,
    MOST_DAYS,
    SLOT,
    slots_of,
    store_hourly_scada,
    store_lifetime_summaries,
    store_results,
    store_rows_without_results,
)
from mudline.service.loads.record_results import Findings
from mudline.service.runtime.allocator import keep_freed_memory
from mudline.service.runtime.settings import Settings
from mudline.service.wiring import open_service
from tests.support.harness import Harness
from tests.support.records import record_file

AGES_DAYS = {"month": 31, "decade": MOST_DAYS}
REPEATS = 15
FLEET_SIZES = (10, 1000)

_READS = {
    "`/damage`": "/turbines/A01/damage",
    "`/lifetime`": "/turbines/A01/lifetime",
    "`/lifetime` again": "/turbines/A01/lifetime",
    "`/alarms`": "/alarms?turbine=A01",
}


def _gaps(age_days: int) -> dict[str, datetime]:
    """Where each kind of record is added. The new ones begin at noon, the average day's state."""
    return {
        "A new record": LAST_DAY + PER_DAY // 2 * SLOT,
        "A record 20 days late": LAST_DAY - timedelta(days=20),
        "A record in the middle of the history": LAST_DAY - timedelta(days=age_days // 2),
    }


def _fill(mudline: Harness, age_days: int) -> None:
    """The days that receive records have real results, but no files to calibrate from."""
    for turbine_id in ("A01", "sample"):
        mudline.define(turbine_id, site=SITE.model_dump(mode="json"), automatic_calibration="off")
    sample = mudline.send(0, turbine_id="sample")
    mudline.work()
    findings = Findings.model_validate(mudline.get(sample)).model_dump_json()

    _, *late_days = _gaps(age_days).values()
    past = [LAST_DAY - timedelta(days=back) for back in range(age_days - 1, 0, -1)]
    made = [day for day in past if day not in late_days]
    real = [start for day in late_days for start in slots_of(day)[REPEATS:]]
    real += slots_of(LAST_DAY)[: PER_DAY // 2]
    store_results(mudline.service, "A01", made + real, findings)
    store_hourly_scada(mudline.service, "A01", past)
    store_lifetime_summaries(mudline.service, "A01", made)
    mudline.work()
    store_rows_without_results(mudline.service, "A01", made)


def _timed_ms(run: Callable[..., object], *arguments: object) -> float:
    began = time.perf_counter()
    run(*arguments)
    return 1e3 * (time.perf_counter() - began)


def _add(mudline: Harness, content: bytes, start: datetime) -> None:
    """Until it is analysed and the workers have refreshed the summaries."""
    mudline.post(content, start.isoformat(), wind_speed=6, state="production").raise_for_status()
    mudline.work()


def _compare(database: str, installations: dict[str, Harness]) -> None:
    times_ms, content = defaultdict(list), record_file()
    for change in _gaps(0):
        for repeat in range(REPEATS):
            for age, mudline in installations.items():
                start = _gaps(AGES_DAYS[age])[change] + repeat * SLOT
                times_ms[change, "", age].append(_timed_ms(_add, mudline, content, start))
                for read, route in _READS.items():
                    read_ms = _timed_ms(mudline.get, route)
                    times_ms[change, read, age].append(read_ms)
        for read in ("", *_READS):
            month, decade = (statistics.median(times_ms[change, read, age]) for age in AGES_DAYS)
            name = f"then {read}" if read else change
            print(f"| {name} | {database} | {month:.0f} | {decade:.0f} | {decade / month:.2f} |")


def _fleet(mudline: Harness) -> None:
    print("\n| Turbines | Statements for the list | ms |\n|--:|--:|--:|")
    statements: list[object] = []
    engine = mudline.service.database.engine
    event.listen(engine, "before_cursor_execute", lambda *call: statements.append(None))
    for first, size in zip((0, *FLEET_SIZES), FLEET_SIZES, strict=False):
        for number in range(first, size):
            mudline.define(f"T{number}")
            store_results(mudline.service, f"T{number}", [LAST_DAY])
        mudline.work()
        statements.clear()
        elapsed_ms = _timed_ms(mudline.get, "/turbines?sort=damage")
        print(f"| {size} | {len(statements)} | {elapsed_ms:.0f} |")


def main() -> None:
    keep_freed_memory()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))

        def installation(name: str, on_postgres: bool) -> Harness:
            url = None
            (folder / name).mkdir(parents=True)
            if on_postgres:
                folder.chmod(0o755)
                postgres = Postgres(folder / name)
                stack.callback(postgres.crash)
                url = postgres.url
            settings = Settings(data=folder / name, database_url=url, store_url=None)
            return Harness(stack.enter_context(closing(open_service(settings))))

        print("| ms | | One month | Ten years | Ratio |\n|---|---|--:|--:|--:|")
        for database in ("SQLite", "PostgreSQL"):
            aged = {age: installation(database + age, database != "SQLite") for age in AGES_DAYS}
            for age, days in AGES_DAYS.items():
                _fill(aged[age], days)
            _compare(database, aged)
        _fleet(installation("fleet", on_postgres=False))


if __name__ == "__main__":
    main()
