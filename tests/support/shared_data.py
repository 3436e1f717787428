"""The validation records and sample files, which live outside the repository."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"
DATA = Path(__file__).resolve().parents[1] / "data"

MODELLED_SOIL_CASES = (
    "production_08",
    "production_12_part1",
    "production_12_part2",
    "production_12_part3",
    "production_20",
    "idling_28",
    "locked_14",
)


def shared_file(relative):
    """The path of a shared file; skips the calling test where it is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"../shared/{relative} is not on this machine")
    return path
