"""Answers with ten years stored, over the same with one month; and a fleet's list.

Real results for ten years would be 20 GB. So each day has one, from which its summaries are made,
and then gets the other 143 rows without results, which gives the indexes their full size. The day
that receives the late records is complete with real results.
"""

import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack, closing
from datetime import timedelta
from pathlib import Path

from sqlalchemy import event, insert, select

from benchmarks.lifetime_years import SITE
from benchmarks.local_cluster import Postgres
from benchmarks.made_history import LAST_DAY, store_history
from service.context import open_service
from service.settings import Settings
from service.storage.tables import records
from tests.support.harness import Harness
from tests.support.records import record_file

AGES_DAYS = {"month": 31, "decade": 3653}
LATE_RECORDS = 15
FLEET_SIZES = (10, 1000)

_LATE_DAY = LAST_DAY - timedelta(days=20)
_SLOTS = [timedelta(minutes=10 * slot) for slot in range(144)]


def _fill(mudline: Harness, days: int) -> None:
    mudline.define(site=SITE.model_dump(mode="json"))
    others = sorted({LAST_DAY - timedelta(days=day) for day in range(1, days)} - {_LATE_DAY})
    real = [*others, LAST_DAY, *(_LATE_DAY + slot for slot in _SLOTS[LATE_RECORDS:])]
    hours = [day + timedelta(hours=hour) for day in others for hour in range(24)]
    store_history(mudline.service, "A01", real, hours)
    mudline.work()
    with mudline.service.database.write() as connection:
        row = dict(connection.execute(select(records).limit(1)).mappings().one())
        for day in others:
            connection.execute(
                insert(records), [row | {"start": day + slot} for slot in _SLOTS[1:]]
            )
        connection.exec_driver_sql("ANALYZE")


def _timed_ms(run: Callable[..., object], *arguments: object) -> float:
    began = time.perf_counter()
    run(*arguments)
    return 1e3 * (time.perf_counter() - began)


def _add_late(mudline: Harness, slot: timedelta) -> None:
    mudline.post(record_file(), (_LATE_DAY + slot).isoformat()).raise_for_status()
    mudline.work()


def _compare(database: str, installations: dict[str, Harness]) -> None:
    times_ms = defaultdict(list)
    for slot in _SLOTS[:LATE_RECORDS]:
        for age, mudline in installations.items():
            late_ms = _timed_ms(_add_late, mudline, slot)
            times_ms["A late record, with every summary refreshed", age].append(late_ms)
            for name, route in (
                ("`/damage`", "damage"),
                ("`/lifetime` after a change", "lifetime"),
                ("`/lifetime` again", "lifetime"),
            ):
                times_ms[name, age].append(_timed_ms(mudline.get, f"/turbines/A01/{route}"))
    for name in dict.fromkeys(name for name, _ in times_ms):
        month, decade = (statistics.median(times_ms[name, age]) for age in AGES_DAYS)
        print(f"| {name} | {database} | {month:.0f} | {decade:.0f} | {decade / month:.2f} |")


def _fleet(mudline: Harness) -> None:
    print("\n| Turbines | Statements for the list | ms |\n|--:|--:|--:|")
    statements: list[object] = []
    engine = mudline.service.database.engine
    event.listen(engine, "before_cursor_execute", lambda *call: statements.append(None))
    for first, size in zip((0, *FLEET_SIZES), FLEET_SIZES, strict=False):
        for number in range(first, size):
            mudline.define(f"T{number}")
            store_history(mudline.service, f"T{number}", [LAST_DAY], [])
        mudline.work()
        statements.clear()
        elapsed_ms = _timed_ms(mudline.get, "/turbines?sort=damage")
        print(f"| {size} | {len(statements)} | {elapsed_ms:.0f} |")


def main() -> None:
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
