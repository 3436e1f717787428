"""The reference record: 600 s at 20 Hz, 28 sections with 24 points, so 336 stress histories."""

import json
from pathlib import Path
from typing import Any

from mudline.service.definitions.setup import Setup
from mudline.service.loads.offline import load_setup
from tests.support.shared_data import SHARED

VALIDATION = SHARED / "validation"
RECORD = VALIDATION / "production_12_part1.sensors.parquet"


def definition(name: str) -> dict[str, Any]:
    return json.loads(_existing(VALIDATION / f"{name}.json").read_text())


def reference_setups() -> dict[str, Setup]:
    def load(name: str) -> Setup:
        return load_setup(_existing(VALIDATION / f"{name}.json"), VALIDATION / "model.json")

    published = load("turbine")
    turbine = published.turbine.model_copy(update={"estimator": "interface-load"})
    return {
        "multiband": published,
        "interface-load": Setup(turbine, published.model, None),
        "interface-load, accelerometers": load("turbine_accelerometers"),
    }


def _existing(path: Path) -> Path:
    if not path.exists():
        raise SystemExit("this benchmark needs the validation records in ../shared/validation")
    return path
