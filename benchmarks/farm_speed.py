"""What followers with ten years of SCADA cost, in processor time on the embedded database.

Run `python -m benchmarks.farm_speed [--followers N]`. Each follower has a model of its own, and the
times for 100 are scaled from those of N.
"""

import argparse
import time
from collections.abc import Callable
from datetime import timedelta

import numpy as np

from benchmarks.farm_campaign import installation
from benchmarks.tables import markdown
from mudline.models.simulation.climate import simulate_climate
from mudline.models.structure import IEA_15MW
from mudline.service.runtime.times import now
from tests.support.harness import Harness
from tests.support.records import TURBINE, as_parquet

_LEADERS, _RECORDS = ("L1", "L2", "L3"), 14
_PER_DAY, _READS = 144, 9


def _scada(days: int, seed: int) -> bytes:
    """Up to the end of last month."""
    count = days * _PER_DAY
    climate, random = simulate_climate(count // 6, 0, 1), np.random.default_rng(seed)
    wind = np.repeat(climate.wind_speed_m_s, 6) * np.exp(0.05 * random.standard_normal(count))
    end = np.datetime64(now().date().replace(day=1), "s")
    columns = {
        "time": end - 600 * np.arange(count, 0, -1),
        "wind_speed": wind,
        "wind_std": 0.1 * wind * np.exp(0.2 * random.standard_normal(count)),
        "yaw": np.repeat(climate.direction_deg, 6),
        "state": np.where((wind > 3) & (wind < 25), "production", "idling"),
        "hs": np.repeat(climate.hs_m, 6),
        "tp": np.repeat(climate.tp_s, 6),
    }
    return as_parquet(columns)


def _cost_s(action: Callable[[], object]) -> float:
    started = time.process_time()
    action()
    return time.process_time() - started


def _lead(mudline: Harness, name: str, step: int) -> None:
    start = now().replace(microsecond=0) - timedelta(days=2, minutes=-10 * step)
    mudline.send(start.isoformat(), step % 7, name, wind_speed=6 + step % 7 * 2.5, yaw=0)


def _follow(mudline: Harness, name: str, soil_factor: float, table: bytes) -> None:
    mudline.put(f"/models/{name}", IEA_15MW.with_soil_factor(soil_factor).model_dump(mode="json"))
    mudline.put(f"/turbines/{name}", TURBINE | {"model": name, "sensors": [], "leaders": _LEADERS})
    mudline.client.post(f"/turbines/{name}/scada", content=table).raise_for_status()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--followers", type=int, default=3)
    count = parser.parse_args().followers
    with installation() as mudline:
        for name in _LEADERS:
            mudline.define(name, automatic_calibration="off")
            for step in range(_RECORDS):
                _lead(mudline, name, step)
        _follow(mudline, "month", 1.0, _scada(28, 0))
        mudline.work()
        storing_s = 0.0
        for number in range(count):
            table = _scada(3652, number)
            soil_factor = 0.6 + number / count
            storing_s += _cost_s(lambda: _follow(mudline, f"F{number}", soil_factor, table))  # noqa: B023
        costs = {"Storing the SCADA": storing_s, "The first inference": _cost_s(mudline.work)}
        _lead(mudline, _LEADERS[0], _RECORDS)
        costs["Inferring all again after a leader's change"] = _cost_s(mudline.work)
        rows = [
            [name, f"{s / count:.1f} s", f"{s / count * 50 / 60:.1f} min"]
            for name, s in costs.items()
        ]
        print(markdown(["Work", "One follower", "100 followers on two cores"], rows))
        rows = []
        for route in ("damage", "lifetime"):
            month_s, years_s = (
                min(_cost_s(lambda: mudline.get(path)) for _ in range(_READS))  # noqa: B023
                for path in (f"/turbines/month/{route}", f"/turbines/F0/{route}")
            )
            rows.append([f"`/{route}`", f"{1e3 * month_s:.0f} ms", f"{years_s / month_s:.2f}"])
        print(markdown(["Read", "One month", "Ten years over one month"], rows))


if __name__ == "__main__":
    main()
