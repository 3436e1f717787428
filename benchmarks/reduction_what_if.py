"""What-if previews against a full reprocessing, on a simulated history in a real installation."""

import tempfile
import time
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.accuracy_records import LOWEST_LOADED_Z_M, MUDLINE_Z_M
from benchmarks.reduction import WIND, sea_state
from benchmarks.tables import markdown
from mudline.models.simulation import simulate_record
from mudline.models.structure import IEA_15MW
from mudline.service.definitions.turbine_history import get_history
from mudline.service.runtime.settings import Settings
from mudline.service.studies.what_if_change import WhatIfChange
from mudline.service.wiring import open_service
from tests.support.harness import Harness
from tests.support.records import CHANNELS, RATE_HZ, as_parquet

RECORDS = 1000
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


def _preview(mudline: Harness, change: dict[str, Any]) -> tuple[Any, float]:
    start_s = time.process_time()
    response = mudline.client.post("/turbines/A01/what-if", json=change)
    return response.raise_for_status().json(), time.process_time() - start_s


def _worst_error(preview: Any, full: Any, lowest_z_m: float) -> str:
    errors = {
        true["z_m"]: estimated["estimate"] / true["damage"] - 1
        for estimated, true in zip(preview["sections"], full["sections"], strict=True)
        if true["z_m"] >= lowest_z_m
    }
    z_m = max(errors, key=lambda z_m: abs(errors[z_m]))
    return f"{100 * errors[z_m]:+.1f} % at {z_m:g} m"


def _compare(mudline: Harness) -> None:
    base = get_history(mudline.service.database, "A01").latest.setup
    stored = mudline.get("/turbines/A01/damage")
    previews = {name: _preview(mudline, change) for name, change in _CHANGES.items()}
    header = [f"{stored['records']:,} records", "Critical damage, new over old", "Reprocessed"]
    header += ["Time", "Error, critical", "Worst from the mudline up"]
    header += [f"Worst from {LOWEST_LOADED_Z_M} m up"]
    rows = []
    for index, (name, change) in enumerate(_CHANGES.items()):
        what_if = WhatIfChange.model_validate(change)
        setup, fatigue = what_if.for_expanding(base), base.turbine.fatigue
        fatigue = fatigue.with_curve(what_if.curve) if what_if.curve else fatigue
        start_s = time.process_time()
        mudline.put(f"/models/changed-{index}", setup.model.model_dump(mode="json"))
        mudline.define(model=f"changed-{index}", fatigue=fatigue.model_dump())
        mudline.work()
        full, full_s = mudline.get("/turbines/A01/damage"), time.process_time() - start_s
        (preview, preview_s), critical = previews[name], full["critical"]["damage"]
        cells = (
            f"{critical / stored['critical']['damage']:.2f}",
            str(len(preview["reprocessed"])),
            f"{100 * preview_s / full_s:.0f} %",
            f"{100 * (preview['critical']['estimate'] / critical - 1):+.1f} %",
            *(_worst_error(preview, full, z_m) for z_m in (MUDLINE_Z_M, LOWEST_LOADED_Z_M)),
        )
        rows.append([name, *cells])
    print(markdown(header, rows))


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(
            open_service(Settings(data=Path(folder), database_url=None, store_url=None))
        ) as service,
    ):
        mudline = Harness(service)
        mudline.define()
        _send_history(mudline)
        _compare(mudline)


if __name__ == "__main__":
    main()
