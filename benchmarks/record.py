"""One whole record as `mudline analyse` runs it: time by stage, memory and stored size."""

import json
import multiprocessing
import statistics
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow.parquet
import scipy.signal
from sqlalchemy import select
from threadpoolctl import threadpool_limits

from benchmarks.counting import expanded_record
from benchmarks.machine import reset_peak, status_mb
from benchmarks.peers import best_time_s, fastest_counting
from benchmarks.reference import RECORD, definition, reference_setups
from mudline.models.conditions import Conditions
from mudline.models.simulation import simulate_record
from mudline.service.definitions.setup import Setup
from mudline.service.intake.records.channels import Submission
from mudline.service.intake.records.stored import with_result
from mudline.service.loads.offline import analyse_file
from mudline.service.loads.stopwatch import Stopwatch
from mudline.service.runtime.allocator import keep_freed_memory
from mudline.service.runtime.settings import Settings
from mudline.service.runtime.tables import records
from mudline.service.wiring import open_service
from tests.support.harness import Harness
from tests.support.records import as_parquet
from tests.support.shared_data import MODELLED_SOIL_CASES

_STAGES = ("read", "check", "expand", "count", "assess", "print")
_TURNS = 30
_RUNS_PER_TURN = 5


def _stage_times_s(path: Path, setup: Setup, repeats: int) -> dict[str, float]:
    """Those of the quickest whole run, as for the peers."""
    runs = []
    for _ in range(repeats + 1):
        stopwatch = Stopwatch()
        result = analyse_file(path, setup, Submission(), stopwatch)
        result.model_dump_json()
        stopwatch.lap("print")
        if result.status != "done":
            raise SystemExit(f"{path.name} was {result.status}: {result.reason}")
        runs.append(stopwatch.times_s)
    return min(runs, key=_total_s)


def _total_s(times_s: dict[str, float]) -> float:
    return sum(times_s.values())


def _by_stage() -> None:
    """In short turns with the peer, so that a slow spell of the machine meets both."""
    peer, setups = fastest_counting(*expanded_record()), reference_setups()
    runs, ratios = defaultdict(list), defaultdict(list)
    for _ in range(_TURNS):
        for name, setup in setups.items():
            runs[name].append(_stage_times_s(RECORD, setup, _RUNS_PER_TURN))
            if peer:
                peer_s = best_time_s(peer[1], _RUNS_PER_TURN)
                ratios[name].append(_total_s(runs[name][-1]) / peer_s)
    print(f"| ms | {' | '.join(_STAGES)} | Whole | Over the peer (quartiles) |\n|---|" + "--:|" * 8)
    for name in setups:
        times_s = min(runs[name], key=_total_s)
        cells = " | ".join(f"{1e3 * times_s[stage]:.1f}" for stage in _STAGES)
        ratio = "no peer"
        if peer:
            ratio = "{1:.2f} ({0:.2f} to {2:.2f})".format(*statistics.quantiles(ratios[name]))
        print(f"| {name} | {cells} | {1e3 * _total_s(times_s):.1f} | {ratio} |")
    if peer:
        print(f"\nThe fastest peer, {peer[0]}, counts in {1e3 * best_time_s(peer[1]):.1f} ms.")


def _time_and_memory(name: str, path: Path, small: Path) -> tuple[float, float]:
    """In a fresh process that has analysed only a short record: the peak beyond that."""
    keep_freed_memory()
    setup = reference_setups()[name]
    with threadpool_limits(1):
        analyse_file(small, setup, Submission())
        reset_peak()
        idle_mb = status_mb("VmRSS")
        time_s = _total_s(_stage_times_s(path, setup, repeats=20))
    return time_s, status_mb("VmHWM") - idle_mb


def _scaled_records(setup: Setup, folder: Path) -> dict[str, Path]:
    table = pyarrow.parquet.read_table(RECORD)
    sensors = setup.turbine.sensors
    channels = [sensor.channel for sensor in sensors]
    reference = np.array([table[channel].to_numpy() for channel in channels], dtype=float)
    longer = simulate_record(setup.model, sensors, Conditions(wind_speed_m_s=12), 0, 6000, 20)
    variants = {
        "small": (reference[:, :1200], 20),
        "reference": (reference, 20),
        "6000 s": (longer.values, 20),
        "200 Hz": (scipy.signal.resample_poly(reference, 10, 1, axis=1, padtype="line"), 200),
    }
    for name, (values, rate_hz) in variants.items():
        columns = dict(zip(channels, values.astype(np.float32), strict=True))
        (folder / name).write_bytes(
            as_parquet({"time": np.arange(values.shape[1]) / rate_hz, **columns})
        )
    return {name: folder / name for name in variants}


def _by_size(folder: Path) -> None:
    print("\n| | Reference | 6000 s, over it | 200 Hz, over it |\n|---|---|---|---|")
    for name, setup in reference_setups().items():
        paths = _scaled_records(setup, folder)
        small = paths.pop("small")
        spawn = multiprocessing.get_context("spawn")
        with ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as fresh:
            base, *larger = (
                fresh.submit(_time_and_memory, name, path, small).result()
                for path in paths.values()
            )
        ratios = (f"time {s / base[0]:.1f}, memory {mb / base[1]:.1f}" for s, mb in larger)
        print(f"| {name} | {base[1]:.0f} MB beyond idle | {' | '.join(ratios)} |")


def _first_of_a_turbine() -> None:
    """With a structure that no cache has seen, so that its operators must be built."""
    print("\n| The first record of a turbine | s |\n|---|--:|")
    for number, (name, setup) in enumerate(reference_setups().items(), 1):
        stiffer = {
            "youngs_modulus_pa": (1 + number / 1000) * setup.model.elements[0].youngs_modulus_pa
        }
        elements = tuple(element.model_copy(update=stiffer) for element in setup.model.elements)
        unseen = replace(setup, model=setup.model.model_copy(update={"elements": elements}))
        stopwatch = Stopwatch()
        analyse_file(RECORD, unseen, Submission(), stopwatch)
        print(f"| {name} | {_total_s(stopwatch.times_s):.2f} |")


def _row_bytes(row: Sequence[object]) -> int:
    """Texts and blobs at their length, and 8 bytes for each other value."""
    cells = (
        json.dumps(cell) if isinstance(cell, dict) else cell for cell in row if cell is not None
    )
    return sum(len(cell) if isinstance(cell, str | bytes) else 8 for cell in cells)


def _stored_size(folder: Path) -> None:
    print("\n| Stored per record, raw file aside | Mean kB | Largest kB |\n|---|--:|--:|")
    with closing(open_service(Settings(data=folder, database_url=None, store_url=None))) as service:
        mudline = Harness(service)
        mudline.put("/models/iea-15mw-openfast", definition("model"))
        for name in ("turbine", "turbine_accelerometers"):
            mudline.put(f"/turbines/{name}", definition(name))
            for step, case in enumerate(MODELLED_SOIL_CASES):
                mudline.post(RECORD.with_name(f"{case}.sensors.parquet").read_bytes(), step, name)
            mudline.work()
            query = select(records).where(records.c.turbine_id == name)
            with service.database.read() as connection:
                rows = connection.execute(with_result(query, "tally", "sections"))
                sizes = [_row_bytes(row) / 1e3 for row in rows]
            print(f"| {name}.json | {np.mean(sizes):.1f} | {max(sizes):.1f} |")


def main() -> None:
    keep_freed_memory()
    with threadpool_limits(1), tempfile.TemporaryDirectory() as folder:
        _by_stage()
        _first_of_a_turbine()
        _by_size(Path(folder))
        _stored_size(Path(folder))


if __name__ == "__main__":
    main()
