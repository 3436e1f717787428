"""A real record on an assumed model: its flags, and each level predicted from the other three."""

from pathlib import Path

import numpy as np

from benchmarks.accuracy_records import dels
from benchmarks.tables import markdown
from mudline.models.arrays import BoolArray, ComplexArray, FloatArray
from mudline.models.conditions import Conditions
from mudline.models.expansion import Expander, reading_transfer, sensor_directions
from mudline.models.expansion.priors import LoadPrior, noise_spectra
from mudline.models.foundation import measure_foundation
from mudline.models.modal import identify_modes
from mudline.models.modal.rotor_lines import find_rotor_speed_rpm
from mudline.models.quality import screen_record
from mudline.models.quality.spectrum import record_spectrum
from mudline.models.structure import assemble, natural_modes
from mudline.service.formats import ReadOptions, load_payload, read_file
from mudline.service.intake.records.channels import turbine_signals
from mudline.service.loads.offline import load_setup
from tests.support.shared_data import SHARED

RECORD = SHARED / "files" / "owt_BB-C01_20200409_220000.tdms"
EXAMPLE = Path(__file__).parents[1] / "examples" / "field-record"
BANDS_HZ = ((0.25, 0.5), (0.5, 2.0), (2.0, 5.0))
# The model is a guess, so no reading is trusted to fit it better than this.
_MODEL_ERROR = 0.05


def predict_level(
    expander: Expander, spectra: ComplexArray, frequencies_hz: FloatArray, hidden: BoolArray
) -> ComplexArray:
    """The least-variance estimate of the hidden channels' spectra (frequencies, channels).

    The interface-load formula with the prior loads, giving readings in place of moments.
    """
    beam, sensors = assemble(expander.model), expander.sensors
    responses = reading_transfer(beam, sensors, frequencies_hz)
    responses *= np.sqrt(LoadPrior(beam, frequencies_hz).spectra())[:, :, None]
    responses *= sensor_directions(sensors, 0.0).T[:, None, :, None]
    covariance = np.einsum("pfil,pfjl->fij", responses, responses.conj())
    errors = _MODEL_ERROR**2 * np.einsum("fii->fi", covariance) + noise_spectra(sensors)
    seen = (covariance + errors[:, :, None] * np.eye(len(sensors)))[:, ~hidden][:, :, ~hidden]
    weights = np.linalg.solve(seen, spectra[:, ~hidden, None])
    return np.asarray(covariance[:, hidden][:, :, ~hidden] @ weights)[..., 0]


def compare_level(
    expander: Expander, values: FloatArray, rate_hz: float, z_m: float
) -> list[tuple[float, float]]:
    """Per band, over both axes: predicted over measured RMS, and their correlation."""
    hidden = np.array([sensor.z_m == z_m for sensor in expander.sensors])
    frequencies_hz = np.fft.rfftfreq(values.shape[1], 1 / rate_hz)
    spectra, results = np.fft.rfft(values).T, []
    for low_hz, high_hz in BANDS_HZ:
        band = (frequencies_hz >= low_hz) & (frequencies_hz < high_hz)
        predicted = predict_level(expander, spectra[band], frequencies_hz[band], hidden)
        measured = spectra[band][:, hidden]
        sizes = float(np.linalg.norm(predicted)), float(np.linalg.norm(measured))
        results.append((sizes[0] / sizes[1], np.vdot(predicted, measured).real / np.prod(sizes)))
    return results


def load_record() -> tuple[Expander, FloatArray, float]:
    setup = load_setup(EXAMPLE / "turbine.yaml", EXAMPLE / "model.yaml")
    table = read_file(load_payload(RECORD), ReadOptions())
    signals = turbine_signals(table, setup.turbine, None, None)
    return setup.expander, signals.values, signals.sample_rate_hz


def _mudline_del_nm(expander: Expander, values: FloatArray, rate_hz: float) -> float:
    moments = expander.expand(values, rate_hz).moments
    node = list(moments.z_m).index(expander.model.mudline_z_m)
    return float(np.hypot(*dels(np.array([moments.fa_nm[node], moments.ss_nm[node]]), rate_hz)))


def main() -> None:
    if not RECORD.exists():
        raise SystemExit(f"this benchmark needs {RECORD}")
    expander, values, rate_hz = load_record()
    print("Flags:", list(screen_record(expander, values, rate_hz).flags))
    record = expander.model, expander.sensors, record_spectrum(values, rate_hz)
    print("Rotor speed, rpm:", find_rotor_speed_rpm(record[2]))
    print("Modes:", identify_modes(*record, 0.0, Conditions()))
    print("Foundation:", measure_foundation(*record))
    modes = natural_modes(assemble(expander.model), 4)
    print("Model:", ", ".join(f"{mode.label} {mode.frequency_hz:.3f} Hz" for mode in modes))
    whole_nm = _mudline_del_nm(expander, values, rate_hz)
    print(f"Mudline DEL from all levels: {whole_nm / 1e6:.2f} MN·m\n")
    rows = []
    for z_m in sorted({sensor.z_m for sensor in expander.sensors}):
        level = frozenset(sensor.channel for sensor in expander.sensors if sensor.z_m == z_m)
        change = _mudline_del_nm(expander.without(level), values, rate_hz) / whole_nm - 1
        bands = (f"{a:.2f}, {b:.2f}" for a, b in compare_level(expander, values, rate_hz, z_m))
        rows.append([f"{z_m:g} m", *bands, f"{100 * change:+.0f} %"])
    titles = (f"{low_hz:g} to {high_hz:g} Hz" for low_hz, high_hz in BANDS_HZ)
    print(markdown(["Level left out", *titles, "Mudline DEL"], rows))


if __name__ == "__main__":
    main()
