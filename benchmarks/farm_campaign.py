"""Followers on the campaign: half of its wind fields lead, and the other half follow.

Run `python -m benchmarks.farm_campaign [--seeds N]`. Everything goes through the service.
"""

import argparse
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import permutations, product
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import campaign
from benchmarks.campaign import MODEL_NAME, SLOPE, Installation
from benchmarks.tables import markdown
from mudline.service.runtime.settings import Settings
from mudline.service.wiring import open_service
from tests.support.harness import Harness

# From 6 m below the mudline to two thirds of the tower.
HEIGHTS_M = (-26, -20, -10, 0, 10, 20, 40, 60)
_NACELLE_Z_M = 89.567
_FOLLOWERS = ("SCADA alone", "DC nacelle", "AC nacelle")


@contextmanager
def installation() -> Iterator[Harness]:
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(open_service(Settings(data=Path(folder)))) as service,
    ):
        yield Harness(service)


def halves(installed: Installation) -> tuple[list[int], list[int]]:
    """Alternate wind fields, by state and speed. Both records of a field go to the same half."""
    keys = [(each.state, each.wind_speed_m_s) for each in installed.conditions]
    fields = sorted(set(keys))
    first = [record for record, key in enumerate(keys) if fields.index(key) % 2 == 0]
    return first, [record for record in range(len(keys)) if record not in first]


def _sensors(kind: str) -> list[dict[str, Any]]:
    is_ac = kind == "AC nacelle"
    common = {"kind": "acceleration", "z_m": _NACELLE_Z_M, "unit": "m/s2", "frame": "nacelle"}
    return [
        {"channel": f"{'ac_' * is_ac}acc{axis}_nacelle", "axis": axis, **common}
        | ({"high_pass_hz": 0.05} if is_ac else {})
        for axis in ("" if kind == "SCADA alone" else "xy")
    ]


def fit_out(
    mudline: Harness,
    name: str,
    definition: dict[str, Any],
    installed: Installation,
    records: Sequence[int],
) -> None:
    """Define a turbine, and send it these records' SCADA and, if it has sensors, their files."""
    mudline.put(f"/turbines/{name}", definition)
    heading, *rows = (installed.folder / "scada.csv").read_text().splitlines()
    table = "\n".join([heading, *(rows[record] for record in records)])
    mudline.client.post(f"/turbines/{name}/scada?interval_s=600", content=table).raise_for_status()
    for record in records if definition["sensors"] else ():
        data, start = installed.record_paths[record].read_bytes(), installed.starts[record]
        mudline.post(data, start.isoformat(), name).raise_for_status()


def follow(
    installed: Installation, layout: str, leading: list[int], following: list[int], calibrates: bool
) -> dict[str, dict[str, Any]]:
    """Each kind of follower's /damage."""
    base = installed.definition(layout)
    with installation() as mudline:
        mudline.put(f"/models/{MODEL_NAME}", campaign.model_definition())
        fit_out(mudline, "leader", base, installed, leading)
        if calibrates:
            mudline.work()
            mudline.client.post("/turbines/leader/calibrations").raise_for_status()
            mudline.work()
            mudline.client.post("/turbines/leader/calibrations/latest/adopt").raise_for_status()
        for number, kind in enumerate(_FOLLOWERS):
            definition = base | {"sensors": _sensors(kind), "leaders": ["leader"]}
            fit_out(mudline, f"F{number}", definition, installed, following)
        mudline.work()
        return {kind: mudline.get(f"/turbines/F{n}/damage") for n, kind in enumerate(_FOLLOWERS)}


def _judge(damage: dict[str, Any], records: list[int]) -> list[list[float]]:
    """By height: the error, that with the long cycles, and where the truth is in the interval."""
    sections = [each for each in damage["sections"] if each["z_m"] in HEIGHTS_M]
    short, joined = (
        np.array(list(campaign.damage_ratios(sections, records, is_joined).values()))
        for is_joined in (False, True)
    )
    truth = np.array([each["damage"] for each in sections]) / joined
    low, high = np.array([each["damage_interval"] for each in sections]).T
    return [
        short ** (1 / SLOPE) - 1,
        joined ** (1 / SLOPE) - 1,
        (low <= truth) & (truth <= high),
        (high / low) ** (0.5 / SLOPE) - 1,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--layout", default="three_levels", choices=campaign.LAYOUTS)
    parser.add_argument("--folder", type=Path, help="Keeps the installed records for the next run")
    options = parser.parse_args()
    found = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        for calibrates, seed in product((False, True), range(1, options.seeds + 1)):
            installed = campaign.install(options.folder or Path(scratch), seed)
            for leading, following in permutations(halves(installed)):
                damages = follow(installed, options.layout, leading, following, calibrates)
                for kind, damage in damages.items():
                    leader = "Calibrated" if calibrates else "As drawn"
                    found[leader, kind].append(_judge(damage, following))
    rows = []
    for case, runs in found.items():
        short, joined, is_within, width = np.moveaxis(np.array(runs), 1, 0)
        ranges = (f"{each.min():+.1%} to {each.max():+.1%}" for each in (short, joined))
        rows.append([*case, *ranges, f"{is_within.mean():.0%}", f"±{np.median(width):.0%}"])
    header = ["Leader", "Follower", "Error", "With long cycles", "Truth in interval", "Interval"]
    print(markdown(header, rows))


if __name__ == "__main__":
    main()
