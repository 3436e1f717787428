import numpy as np
import pytest

from benchmarks import modes_peer
from tests.support.shared_data import shared_file

pytest.importorskip("pyoma2", reason="install the `peers` extra to compare with pyOMA2")


def medians(cases, label):
    """Mudline's frequency and damping, then pyOMA2's."""
    pairs = [pair for case in cases for pair in modes_peer.compare(case)]
    found = [(m.frequency_hz, m.damping_ratio, *peer) for m, peer in pairs if m.label == label]
    assert len(found) == len(cases)
    return np.nanmedian(np.array(found, dtype=float), axis=0)


@pytest.mark.parametrize("label", ["FA 1", "SS 1", "FA 2", "SS 2"])
def test_oscillators(label):
    cases = [modes_peer.oscillator_case(seed) for seed in range(20)]
    own_hz, own_damping, peer_hz, peer_damping = medians(cases, label)
    assert own_hz == pytest.approx(peer_hz, rel=0.02)
    assert own_damping == pytest.approx(peer_damping, rel=0.3)


@pytest.mark.parametrize("label", ["FA 1", "SS 1", "SS 2"])
def test_the_field_record_of_a_tower(label):
    shared_file("files/owt_BB-C01_20200409_220000.tdms")
    own_hz, _, peer_hz, _ = medians([modes_peer.tower_field_case()], label)
    assert own_hz == pytest.approx(peer_hz, rel=0.025)


def test_the_field_record_of_a_nacelle():
    shared_file("files/nacelle_tilted_1h.parquet")
    own_hz, own_damping, peer_hz, peer_damping = medians(modes_peer.nacelle_field_cases(), "SS 1")
    assert own_hz == pytest.approx(peer_hz, rel=0.015)
    assert own_damping == pytest.approx(peer_damping, rel=0.3)
