"""A process's memory as Linux reports it."""

from pathlib import Path


def status_mb(field: str, process: str = "self") -> float:
    lines = Path(f"/proc/{process}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1e3


def reset_peak() -> None:
    Path("/proc/self/clear_refs").write_text("5")
