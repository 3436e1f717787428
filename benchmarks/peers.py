"""Other rainflow counters, each called in the quickest way that its public interface allows.

Whichever of them is installed takes part.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.fatigue import FatiguePlan
from mudline.models.moments import SectionMoments

_LONGEST_TIMING_S = 1.0


@dataclass(frozen=True)
class Peer:
    """`count` only counts; `power_sum` gives Σ n·Δᵐ for a history and an m."""

    name: str
    count: Callable[[FloatArray], object]
    power_sum: Callable[[FloatArray, float], float]


def best_time_s(run: Callable[[], object], repeats: int = 20) -> float:
    """The least processor time of up to `repeats` runs, after one that compiles and warms up."""
    run()
    times_s: list[float] = []
    while len(times_s) < repeats and sum(times_s) < _LONGEST_TIMING_S:
        start_s = time.process_time()
        run()
        times_s.append(time.process_time() - start_s)
    return min(times_s)


def section_histories(plan: FatiguePlan, moments: SectionMoments) -> Iterator[FloatArray]:
    """Stress histories (azimuths, samples), one section at a time so that they stay in cache."""
    angles = np.radians(plan.azimuths_deg - moments.yaw_deg)
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    for location in plan.locations:
        components = np.stack(
            [location.interpolate(moments.fa_nm), location.interpolate(moments.ss_nm)]
        )
        yield location.effective_mpa_per_nm * directions @ components


def pipeline_damage(peer: Peer, plan: FatiguePlan, moments: SectionMoments) -> FloatArray:
    """Damage (locations, azimuths) on the first slope of each curve, with a peer's counter."""
    return np.array(
        [
            [
                peer.power_sum(history, location.curve.m1) / 10**location.curve.log_a1
                for history in section
            ]
            for location, section in zip(
                plan.locations, section_histories(plan, moments), strict=True
            )
        ]
    )


def counting(peer: Peer, plan: FatiguePlan, moments: SectionMoments) -> Callable[[], None]:
    """A function that counts every history, all projected beforehand."""
    histories = [history for section in section_histories(plan, moments) for history in section]

    def count_all() -> None:
        for history in histories:
            peer.count(history)

    return count_all


def fastest_counting(
    plan: FatiguePlan, moments: SectionMoments
) -> tuple[str, Callable[[], None]] | None:
    """The name and `counting` of the fastest installed peer; None if there is none."""
    peers = ((peer.name, counting(peer, plan, moments)) for peer in installed_peers())
    return min(peers, key=lambda peer: best_time_s(peer[1]), default=None)


def installed_peers() -> list[Peer]:
    peers = []
    for package, adapt in _ADAPTERS.items():
        try:
            peers.append(adapt(f"{package} {version(package)}"))
        except PackageNotFoundError:
            continue
    return peers


def _with_halves(closed_ranges: FloatArray, residue: FloatArray, exponent: float) -> float:
    halves = np.abs(np.diff(residue))
    return float(np.sum(np.abs(closed_ranges) ** exponent) + np.sum(halves**exponent) / 2)


def _openrainflow(name: str) -> Peer:
    from openrainflow import rainflow_count

    def count(history: FloatArray) -> Any:
        return rainflow_count(history, remove_zeros=False)

    def power_sum(history: FloatArray, exponent: float) -> float:
        cycles = count(history)
        return float(cycles["count"] @ cycles["range"] ** exponent)

    return Peer(name, count, power_sum)


def _rust_fatigue(name: str) -> Peer:
    from rustfatigue import damage_equiv_load

    def power_sum(history: FloatArray, exponent: float) -> float:
        return float(damage_equiv_load(history, exponent, 1) ** exponent)

    # Its list of cycles is made of Python tuples, and is slower than its equivalent load.
    return Peer(name, lambda history: damage_equiv_load(history, 1, 1), power_sum)


def _pylife(name: str) -> Peer:
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

    def count(history: FloatArray) -> Any:
        return FourPointDetector(LoopValueRecorder()).process(history)

    def power_sum(history: FloatArray, exponent: float) -> float:
        detector = count(history)
        closed = np.subtract(detector.recorder.values_to, detector.recorder.values_from)
        return _with_halves(closed, detector.residuals, exponent)

    return Peer(name, count, power_sum)


def _py_fatigue(name: str) -> Peer:
    from py_fatigue.cycle_count.rainflow import rainflow

    def count(history: FloatArray) -> Any:
        return rainflow(history, extended_output=False)

    def power_sum(history: FloatArray, exponent: float) -> float:
        amplitudes, _, counts, *_ = count(history).T
        return float(counts @ (2 * amplitudes) ** exponent)

    return Peer(name, count, power_sum)


def _fatpack(name: str) -> Peer:
    from fatpack import find_rainflow_cycles, find_reversals

    def count(history: FloatArray) -> Any:
        return find_rainflow_cycles(find_reversals(history)[0])

    def power_sum(history: FloatArray, exponent: float) -> float:
        closed, residue = count(history)
        return _with_halves(np.diff(closed), residue, exponent)

    return Peer(name, count, power_sum)


_ADAPTERS = {
    "openrainflow": _openrainflow,
    "rust-fatigue": _rust_fatigue,
    "pylife": _pylife,
    "py-fatigue": _py_fatigue,
    "fatpack": _fatpack,
}
