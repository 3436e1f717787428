"""What-if previews against a full reprocessing, on a simulated history in a real installation."""

import tempfile
import time
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.reduction import WIND, sea_state
from models.simulation import simulate_record
from models.structure import IEA_15MW
from service.context import open_service
from service.definitions.history import get_history
from service.settings import Settings
from service.what_if_change import Change
from tests.support.harness import Harness
from tests.support.records import CHANNELS, RATE_HZ, as_parquet

RECORDS = 1000
_KS = (3, 10, 30)
_LOWEST_Z_M = -60
_CHANGES = {
    "Soil half as stiff": {"soil_factor": 0.5},
    "2 mm off below sea level, same motion": {
        "corrosion_mm": 2,
        "corrosion_z_top_m": 0,
        "corrosion_keeps": "motion",
    },
    "Class D to F": {"curve": "dnv-2016/seawater_cp/F"},
    "Protection lost (free corrosion)": {"curve": "dnv-2016/free_corrosion/D"},
}


def _send_history(mudline: Harness) -> None:
    """Weather drawn from the site's distributions, in an order that lets it change slowly."""
    sensors = get_history(mudline.service.database, "A01").latest.setup.turbine.sensors
    random = np.random.default_rng(0)
    for step, wind_m_s in enumerate(np.sort(WIND.rvs(RECORDS, random_state=random))):
        weather = sea_state(wind_m_s, *random.normal(size=2))
        yaw_deg = 240 + 60 * np.sin(step / 30)
        weather = weather.model_copy(update={"yaw_deg": yaw_deg})
        values = simulate_record(IEA_15MW, sensors, weather, step, sample_rate_hz=RATE_HZ).values
        file = as_parquet(dict(zip(CHANNELS, values, strict=True)))
        mudline.post(file, step, sample_rate=RATE_HZ, yaw=yaw_deg).raise_for_status()
    mudline.work()


def _preview(mudline: Harness, change: dict[str, Any], k: int) -> tuple[Any, float]:
    start_s = time.process_time()
    response = mudline.client.post("/turbines/A01/what-if", json=change | {"k": k})
    return response.raise_for_status().json(), time.process_time() - start_s


def _row(preview: Any, full: Any, time_ratio: float) -> str:
    errors = [
        estimated["estimate"] / true["damage"] - 1
        for estimated, true in zip(preview["sections"], full["sections"], strict=True)
        if true["z_m"] >= _LOWEST_Z_M
    ]
    critical = preview["critical"]["estimate"] / full["critical"]["damage"] - 1
    return (
        f"{len(preview['reprocessed'])} | {100 * critical:+.1f} "
        f"| {100 * max(errors, key=abs):+.1f} | {100 * time_ratio:.0f}"
    )


def _compare(mudline: Harness) -> None:
    base = get_history(mudline.service.database, "A01").latest.setup
    stored = mudline.get("/turbines/A01/damage")
    previews = {
        name: [_preview(mudline, change, k) for k in _KS] for name, change in _CHANGES.items()
    }
    print(
        f"| {stored['records']:,} records | Critical damage | k | Reprocessed "
        "| Error, critical (%) | Error, worst section (%) | Time (%) |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|")
    for index, (name, change) in enumerate(_CHANGES.items()):
        setup = Change.model_validate(change).for_counting(base)
        start_s = time.process_time()
        mudline.put(f"/models/changed-{index}", setup.model.model_dump(mode="json"))
        mudline.define(model=f"changed-{index}", fatigue=setup.turbine.fatigue.model_dump())
        mudline.work()
        full, full_s = mudline.get("/turbines/A01/damage"), time.process_time() - start_s
        ratio = full["critical"]["damage"] / stored["critical"]["damage"]
        for k, (preview, preview_s) in zip(_KS, previews[name], strict=True):
            print(f"| {name} | {ratio:.2f} | {k} | {_row(preview, full, preview_s / full_s)} |")


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(open_service(Settings(data=Path(folder)))) as service,
    ):
        mudline = Harness(service)
        mudline.define()
        _send_history(mudline)
        _compare(mudline)


if __name__ == "__main__":
    main()
