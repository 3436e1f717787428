"""Time by stage, for the metrics and the benchmarks."""

from time import perf_counter


class Stopwatch:
    def __init__(self) -> None:
        self.times_s: dict[str, float] = {}
        self._last = perf_counter()

    def lap(self, stage: str) -> None:
        """Charge the time since the last lap to `stage`."""
        moment = perf_counter()
        self.times_s[stage] = self.times_s.get(stage, 0.0) + moment - self._last
        self._last = moment
