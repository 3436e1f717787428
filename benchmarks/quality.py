"""What the quality checks make of faults put into the validation records, and what they cost."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from time import process_time

import numpy as np

from benchmarks.accuracy_records import RATE_HZ, dels, validation_records
from benchmarks.quality_faults import FAULTS, Fault
from benchmarks.reference import reference_setups
from benchmarks.tables import markdown
from mudline.models.arrays import FloatArray
from mudline.models.expansion import Expander
from mudline.models.foundation import measure_foundation
from mudline.models.quality import Screening, screen_record

_OUTCOMES = ("rejected", "excluded", "repaired", "kept")


def mudline_dels(expander: Expander, values: FloatArray) -> FloatArray:
    moments = expander.expand(values, RATE_HZ).moments
    node = list(moments.z_m).index(expander.model.mudline_z_m)
    return dels(np.array([moments.fa_nm[node], moments.ss_nm[node]]), RATE_HZ)


def outcome_of(screening: Screening) -> str:
    actions = {flag.action for flag in screening.flags}
    return next((outcome for outcome in _OUTCOMES if outcome in actions), "unflagged")


def _try_fault(expander: Expander, fault: Fault, groups: list[list[int]]) -> str:
    """Each outcome's count and its worst change of the mudline DEL."""
    random = np.random.default_rng(0)
    counts: Counter[str] = Counter()
    worst: dict[str, float] = {}
    for record in validation_records():
        clean = record.values(expander.sensors)
        clean_dels = mudline_dels(expander, clean)
        for rows in groups:
            values = clean.copy()
            fault(values, rows, int(random.integers(100, 10_000)))
            screening = screen_record(expander, values, RATE_HZ)
            outcome = outcome_of(screening)
            counts[outcome] += 1
            if not screening.rejection:
                change = mudline_dels(screening.expander, screening.values) / clean_dels - 1
                worst[outcome] = max(worst.get(outcome, 0.0), np.abs(change).max())
    return ", ".join(
        f"{count} {outcome}" + (f" ({100 * worst[outcome]:.1f} %)" if outcome in worst else "")
        for outcome, count in counts.most_common()
    )


def _least_time_s(work: Callable[[FloatArray, float], object], values: FloatArray) -> float:
    times_s = []
    for _ in range(100):
        started_s = process_time()
        work(values, RATE_HZ)
        times_s.append(process_time() - started_s)
    return min(times_s)


def _report(name: str, expander: Expander) -> None:
    rows = list(range(len(expander.sensors)))
    records = [record.values(expander.sensors) for record in validation_records()]
    flagged = sum(bool(screen_record(expander, values, RATE_HZ).flags) for values in records)
    print(f"{name}: {flagged} of {len(records)} clean records flagged.\n")
    table = [
        [title, *(_try_fault(expander, fault, each) for each in ([[row] for row in rows], [rows]))]
        for title, fault in FAULTS.items()
    ]
    print(markdown(["Fault", "In one channel", "In all channels"], table))
    expanding_s = _least_time_s(expander.expand, records[0])
    spectrum = screen_record(expander, records[0], RATE_HZ).spectrum
    for title, work in (
        ("Checking", partial(screen_record, expander)),
        ("Foundation", lambda *_: measure_foundation(expander.model, expander.sensors, spectrum)),
    ):
        time_s = _least_time_s(work, records[0])
        print(f"{title}: {1e3 * time_s:.1f} ms, {time_s / expanding_s:.2f} of expanding\n")


def main() -> None:
    setups = reference_setups()
    for name in ("multiband", "interface-load, accelerometers"):
        _report(name, setups[name].expander)


if __name__ == "__main__":
    main()
