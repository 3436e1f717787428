"""How much wave energy and wave DEL a condensation keeps, on three real files."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from benchmarks.accuracy_records import MUDLINE_Z_M
from benchmarks.tables import markdown
from mudline.models.metocean import CondensationSettings, ProofSettings, Study, study_hindcast
from mudline.models.metocean.hindcast import SEA_TITLES
from mudline.models.structure import IEA_15MW
from mudline.service.intake.hindcasts.hindcast_file import HindcastLayout, read_hindcast
from tests.support.shared_data import SHARED

FILES = {
    "NORA3_lon1.32_lat53.324_2000.csv": HindcastLayout(
        wind="wind_speed_100m",
        hs="hs",
        tp="tp",
        wind_sea_hs="hs_sea",
        wind_sea_tp="tp_sea",
        swell_hs="hs_swell",
        swell_tp="tp_swell",
    ),
    "coastDat2_2014.csv": HindcastLayout(
        wind="1-hour mean wind speed at 90m",
        hs="Significant wave height",
        tp="Zero-up-crossing period",
    ),
    "ndbc_46097_201908.txt": HindcastLayout(wind="WSPD", hs="WVHT", tp="DPD"),
}
MEDIAN_PERIODS = CondensationSettings(lower_quantile=0.5, upper_quantile=0.5)


def _study(path: Path, settings: CondensationSettings) -> Study:
    hindcast, notes = read_hindcast(path.read_bytes(), FILES[path.name])
    proof = ProofSettings(heights_m=(MUDLINE_Z_M,))
    return study_hindcast(hindcast, notes, settings, IEA_15MW, proof)


def _rows(path: Path) -> Iterator[list[str]]:
    median = _study(path, MEDIAN_PERIODS)
    for name, sea in _study(path, CondensationSettings()).seas.items():
        idling, _ = sea.proof
        by_wind = [each.ratio for each in idling.by_wind_speed if each.ratio]
        yield [
            path.name.split("_")[0],
            SEA_TITLES[name],
            f"{sea.rows:,}",
            f"{sea.energy_ratio:.3f}",
            *(f"{proof.ratio:.2f}" for proof in sea.proof),
            f"{min(by_wind):.2f} to {max(by_wind):.2f}",
            " / ".join(f"{proof.ratio:.2f}" for proof in median.sea(name).proof),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=SHARED / "files")
    folder = parser.parse_args().folder
    if absent := [name for name in FILES if not (folder / name).exists()]:
        raise SystemExit(f"this benchmark needs {', '.join(absent)} in {folder}")
    header = ["File", "Sea", "Rows", "Energy", "DEL idling", "DEL producing"]
    header += ["Idling, by wind speed", "Idling / producing with median Tp"]
    print(markdown(header, [row for name in FILES for row in _rows(folder / name)]))


if __name__ == "__main__":
    main()
