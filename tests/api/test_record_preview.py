import numpy as np
import pytest

from mudline.service.publishing.record_preview import view_moment
from tests.support.problems import refusal


@pytest.mark.parametrize("samples", [100, 1999, 12_001])
def test_thinning_keeps_real_samples_and_the_extremes(samples):
    signal = np.random.default_rng(samples).normal(size=samples)
    view = view_moment(signal, 20.0, 200)
    assert len(view.time_s) <= 200
    assert view.moment_nm == signal[np.round(np.array(view.time_s) * 20).astype(int)].tolist()
    assert (min(view.moment_nm), max(view.moment_nm)) == (signal.min(), signal.max())


def test_the_spectrum_peaks_at_the_signals_frequency():
    view = view_moment(np.sin(2 * np.pi * 0.16 * np.arange(12_000) / 20), 20.0, 200)
    peak_hz = view.frequencies_hz[np.argmax(view.density_nm2_per_hz)]
    assert peak_hz == pytest.approx(0.16, rel=0.03)


def test_a_section_without_load_has_no_spectrum():
    assert view_moment(np.zeros(1000), 20.0, 200).frequencies_hz == []


def test_the_preview_shows_a_sections_moments_and_the_bands(embedded):
    embedded.define(bands="four-band")
    record = embedded.send(0)
    preview = embedded.get(f"{record}/preview", z_m=-30)
    (full,) = embedded.get(f"{record}/moments", z_m=-30)["sections"]
    assert preview["z_m"] == -30
    assert max(preview["fore_aft"]["moment_nm"]) == max(full["fa_nm"])
    assert min(preview["side_side"]["moment_nm"]) == min(full["ss_nm"])
    assert preview["band_edges_hz"] == [0, 0.05, 0.13, 0.45, 5]
    assert preview["natural_frequencies_hz"]["FA 1"] == pytest.approx(0.161, rel=0.02)
    between_nodes = embedded.client.get(f"{record}/preview", params={"z_m": -29})
    assert "the nearest is at -30 m" in refusal(between_nodes, 422)
