"""Memory and processor time as Linux reports them."""

from collections.abc import Callable
from pathlib import Path


def status_mb(field: str, process: str = "self") -> float:
    lines = Path(f"/proc/{process}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1e3


def reset_peak() -> None:
    Path("/proc/self/clear_refs").write_text("5")


def stolen_share(run: Callable[[], float]) -> tuple[float, float]:
    """The result of `run`, and the share of its time that a virtual machine's host kept."""

    def ticks() -> list[int]:
        return [int(count) for count in Path("/proc/stat").read_text().split()[1:9]]

    before, result = ticks(), run()
    spent = [end - start for start, end in zip(before, ticks(), strict=True)]
    return result, spent[-1] / sum(spent)
