"""The time of a calibration's job with a day, a month and a year of records stored.

The rows point to the campaign's 24 files in turn, so each record that is chosen is really read.
"""

import tempfile
import time
from contextlib import closing
from datetime import timedelta
from pathlib import Path

from sqlalchemy import delete, insert, select

from benchmarks.campaign import MODEL_NAME, install, model_definition
from benchmarks.tables import markdown
from mudline.service.runtime.rollup_tree import touch
from mudline.service.runtime.settings import Settings
from mudline.service.runtime.tables import jobs, records
from mudline.service.wiring import open_service
from tests.support.harness import Harness

AGES_DAYS = (1, 31, 365)
PER_DAY = 144


def _grow(mudline: Harness, samples: list[dict[str, object]], days: range) -> None:
    first = samples[0]["start"]
    with mudline.service.database.write() as connection:
        for day in days:
            rows = [
                samples[slot % len(samples)] | {"start": first + slot * timedelta(minutes=10)}
                for slot in range(day * PER_DAY, (day + 1) * PER_DAY)
            ]
            connection.execute(insert(records), rows)
        touch(connection, "A01", [first + timedelta(days=day) for day in days])


def _calibration_s(mudline: Harness) -> tuple[float, int]:
    """The processor's time, and the records used."""
    with mudline.service.database.write() as connection:
        connection.execute(delete(jobs))
    address = mudline.client.post("/turbines/A01/calibrations").headers["Location"]
    started_s = time.process_time()
    mudline.run(mudline.claim())
    return time.process_time() - started_s, mudline.get(address)["records_used"]


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as scratch,
        closing(open_service(Settings(data=Path(scratch) / "data"))) as service,
    ):
        mudline, installation = Harness(service), install(Path(scratch), 1)
        mudline.put(f"/models/{MODEL_NAME}", model_definition())
        mudline.put("/turbines/A01", installation.definition("ring_and_levels"))
        mudline.client.post(
            "/turbines/A01/scada", content=(installation.folder / "scada.csv").read_bytes()
        )
        for path, start in zip(installation.record_paths, installation.starts, strict=True):
            mudline.post(path.read_bytes(), start.isoformat())
        with service.database.write() as connection:
            stored = connection.execute(select(records).order_by(records.c.start)).mappings()
            samples = [dict(row) for row in stored]
            connection.execute(delete(records))
        rows, stored_days = [], 0
        for age_days in AGES_DAYS:
            _grow(mudline, samples, range(stored_days, age_days))
            stored_days = age_days
            # The first run makes the daily summaries, which a running service keeps up to date.
            (first_s, _), (seconds, used) = _calibration_s(mudline), _calibration_s(mudline)
            rows.append([f"{age_days * PER_DAY:,}", str(used), f"{seconds:.1f}", f"{first_s:.1f}"])
        print(markdown(["Records stored", "Used", "Seconds", "With no summaries yet"], rows))


if __name__ == "__main__":
    main()
