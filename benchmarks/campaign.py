"""The simulated campaign in ../shared/campaign: installing it, its truth, and errors against that.

The truth is counted here from the true moments, with none of the service's tallies or joining.
"""

import csv
import json
import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet

from mudline.models.arrays import FloatArray
from mudline.models.conditions import Conditions
from mudline.models.fatigue import FatigueSettings, build_plan, count_cycles
from mudline.models.structure import StructureModel
from mudline.service.definitions.setup import Setup
from mudline.service.definitions.turbine import Turbine
from mudline.service.formats import Signals
from tests.support.shared_data import DATA, SHARED

CAMPAIGN = SHARED / "campaign"
SITE = CAMPAIGN / "site"
MODEL_NAME = "nrel-5mw-as-drawn"
LAYOUTS = ("three_levels", "four_levels", "ring_and_levels", "ring_and_piezo", "ring", "one_level")
HEIGHTS_M = (-32, -26, -20, -10, 0, 10, 20, 40, 60, 80)
RATE_HZ = 20.0
# The one-slope S-N curve of every layout.
SLOPE, LOG_A = 5, 15.606

Columns = dict[str, FloatArray]


@dataclass(frozen=True)
class Installation:
    """One seed's records, SCADA and definitions, as `install.py` wrote them to `folder`."""

    folder: Path

    @cached_property
    def record_paths(self) -> list[Path]:
        return sorted((self.folder / "records").glob("*.parquet"))

    @cached_property
    def starts(self) -> list[datetime]:
        stems = (path.stem for path in self.record_paths)
        return [datetime.strptime(stem, "%Y%m%dT%H%M%SZ").replace(tzinfo=UTC) for stem in stems]

    @cached_property
    def conditions(self) -> list[Conditions]:
        """Each record's SCADA row, whose yaw has the installation's error."""
        names = {"wind_speed": "wind_speed_m_s", "yaw": "yaw_deg", "hs": "hs_m", "tp": "tp_s"}
        rows = _rows(self.folder / "scada.csv")
        return [
            Conditions.model_validate({names.get(k, k): v for k, v in row.items() if k != "time"})
            for row in rows
        ]

    @cached_property
    def errors(self) -> dict[str, Any]:
        return dict(json.loads((self.folder / "errors.json").read_text()))

    def definition(self, layout: str) -> dict[str, Any]:
        """The turbine as drawn, ready to PUT once `model_definition()` is stored."""
        return dict(json.loads((self.folder / f"{layout}.json").read_text()))

    def setup(self, layout: str, **changes: Any) -> Setup:
        return Setup(Turbine.model_validate(self.definition(layout) | changes), drawn_model(), None)

    def columns(self, record: int) -> Columns:
        """A fresh copy of a record's channels in the logger's units, which a caller may damage."""
        return _columns(self.record_paths[record])

    def signals(self, setup: Setup, record: int, columns: Columns | None = None) -> Signals:
        """What the pipeline takes, with no server and no file reader."""
        columns = columns or self.columns(record)
        rows = [
            columns[sensor.channel] * (1e-6 if sensor.unit == "microstrain" else 1)
            for sensor in setup.turbine.sensors
        ]
        return Signals(self.starts[record], RATE_HZ, np.array(rows))


def install(parent: Path, seed: int, errors: str | None = None) -> Installation:
    """Run `install.py` into a folder below `parent`, unless that was done before.

    `errors` is its option of that name, such as "none" or "gain,zero"; by default all of them.
    """
    if not SITE.exists():
        raise SystemExit("this needs the campaign in ../shared/campaign")
    folder = parent / f"seed-{seed}-{errors or 'all'}"
    if not (folder / "one_level.json").exists():
        command = [sys.executable, str(CAMPAIGN / "install.py"), str(folder), f"--seed={seed}"]
        subprocess.run([*command, *([f"--errors={errors}"] if errors else [])], check=True)
    return Installation(folder)


def model_definition() -> dict[str, Any]:
    return dict(json.loads((SITE / "model.json").read_text()))


@cache
def drawn_model() -> StructureModel:
    return StructureModel.model_validate(model_definition())


@cache
def built_model() -> StructureModel:
    return StructureModel.model_validate_json((DATA / "campaign/model_as_built.json").read_text())


def true_damage(
    z_m: float, azimuth_deg: float, records: Iterable[int] = range(24), joined: bool = False
) -> float:
    """Miner's sum at a point of the section as built, whose wall is 2 % thinner in the tower.

    Each record is closed on its own, like `damage_short_term`, or they are `joined` into one
    history, like `damage`.
    """
    histories = [true_stress_mpa(record, z_m, azimuth_deg) for record in records]
    counted = map(count_cycles, [np.concatenate(histories)] if joined else histories)
    return float(sum(cycles.counts @ cycles.ranges**SLOPE for cycles in counted) / 10**LOG_A)


def damage_ratios(
    sections: Sequence[dict[str, Any]], records: Sequence[int] = range(24), joined: bool = False
) -> dict[float, float]:
    """The `sections` of /damage over the truth at the same bearing, at each of HEIGHTS_M."""
    field = "damage" if joined else "damage_short_term"
    return {
        each["z_m"]: each[field] / true_damage(each["z_m"], each["azimuth_deg"], records, joined)
        for each in sections
        if each["z_m"] in HEIGHTS_M
    }


def stress_errors(sections: Sequence[dict[str, Any]]) -> dict[float, float]:
    """The error of the damage-equivalent stress of all 24 records; -0.11 is 11 % too low."""
    return {z_m: ratio ** (1 / SLOPE) - 1 for z_m, ratio in damage_ratios(sections).items()}


def true_stress_mpa(record: int, z_m: float, azimuth_deg: float) -> FloatArray:
    fore_aft_nm, side_side_nm = true_moments_nm(record)[z_m]
    angle = np.radians(azimuth_deg - _true_yaws_deg()[record])
    plan = build_plan(FatigueSettings(), built_model())
    mpa_per_nm = plan.nominal_mpa_per_nm[plan.z_m.tolist().index(z_m)]
    return np.asarray((fore_aft_nm * np.cos(angle) + side_side_nm * np.sin(angle)) * mpa_per_nm)


@cache
def true_moments_nm(record: int) -> dict[float, tuple[FloatArray, FloatArray]]:
    columns = _columns(SITE / f"{record:02d}.parquet")
    return {z_m: (columns[f"my_{z_m}"], columns[f"mx_{z_m}"]) for z_m in HEIGHTS_M}


@cache
def _true_yaws_deg() -> list[float]:
    return [float(row["yaw_deg"]) for row in _rows(SITE / "cases.csv")]


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file))


def _columns(path: Path) -> Columns:
    table = pyarrow.parquet.read_table(path)
    return {name: table[name].to_numpy().astype(np.float64) for name in table.column_names}
