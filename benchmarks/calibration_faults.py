"""The campaign's three levels calibrated through blunders, faulty records and a sensor swap."""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.calibration import assess
from benchmarks.calibration_cases import calibrated
from benchmarks.campaign import Columns, install
from benchmarks.tables import markdown
from mudline.models.conditions import Conditions
from mudline.models.errors import InvalidInputError

SEED = 1


def _turn(columns: Columns, z_m: int, angle_deg: float) -> None:
    turned = (columns[f"accx_{z_m}"] + 1j * columns[f"accy_{z_m}"]) * np.exp(
        1j * np.radians(angle_deg)
    )
    columns[f"accx_{z_m}"], columns[f"accy_{z_m}"] = turned.real, turned.imag


def _late(columns: Columns, z_m: int, samples: int) -> None:
    for name in (f"accx_{z_m}", f"accy_{z_m}"):
        columns[name] = np.pad(columns[name], (samples, 0), "reflect")[:-samples]


def _blunders(columns: Columns, at: int) -> None:
    _turn(columns, 60, 20)
    _late(columns, 20, 2)
    columns["accx_80"] *= 1.1


def _swap(columns: Columns, at: int) -> None:
    if at < 8:
        _turn(columns, 60, 8)
        columns["accx_60"] += 0.05


def _faulty_records(columns: Columns, at: int) -> None:
    noise = np.random.default_rng(at).normal(0, 0.02, len(columns["time"]))
    if at == 1:
        columns["accx_20"] = noise
    elif at == 5:
        columns["accy_60"] *= 1.2
    elif at == 9:
        columns["accx_80"] += 0.3
    elif at == 13:
        columns["accy_20"] += noise
    elif at == 17:
        _late(columns, 80, 6)


CASES: dict[str, Callable[[Columns, int], None]] = {
    "No SCADA while calibrating": lambda columns, at: None,
    "One clock 0.25 s late": lambda columns, at: _late(columns, 60, 5),
    "A level turned by 20°, a gain 10 % off and a clock 0.1 s late": _blunders,
    "Five faulty records": _faulty_records,
    "A level replaced after eight records": _swap,
}
# These are judged on the sound records of the final installation.
_PASSING = (_faulty_records, _swap)


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        installation = install(Path(sys.argv[1] if sys.argv[1:] else scratch), SEED)
        drawn = installation.setup("three_levels")
        for number, (title, spoil) in enumerate(CASES.items()):
            spoilt, sound = [], []
            for at, conditions in enumerate(installation.conditions):
                spoil(columns := installation.columns(at), at)
                spoilt.append((installation.signals(drawn, at, columns), conditions))
                sound.append((installation.signals(drawn, at), conditions))
            read = spoilt if number else [(signals, Conditions()) for signals, _ in spoilt]
            try:
                setup, result = calibrated(drawn, read)
            except InvalidInputError as error:
                rows.append([title, "0", "", f"refused: {error}"])
                continue
            errors = assess(setup, sound if spoil in _PASSING else spoilt).stress_errors[:-1]
            worst = f"{100 * errors[np.abs(errors).argmax()]:+.1f} %"
            rows.append([title, str(result.records_used), f"{result.soil_factor:.2f}", worst])
            print(*rows[-1], result.records_left_out, *result.warnings, sep="; ", flush=True)
    print(markdown(["Fault", "Records used", "Soil factor", "Worst error, -32 to 60 m"], rows))


if __name__ == "__main__":
    main()
