"""The frequency and damping of the first two bending modes in each direction, from one record."""

import math

import numpy as np
from pydantic import BaseModel, Field
from scipy.ndimage import median_filter, uniform_filter1d

from mudline.models.arrays import BoolArray, ComplexArray, FloatArray
from mudline.models.conditions import Conditions
from mudline.models.expansion import Sensor, sensor_directions
from mudline.models.modal.resonance import fit_resonance
from mudline.models.modal.rotor_lines import harmonics_hz, on_a_harmonic
from mudline.models.modal.sought import ModeLabel, SoughtMode, sensor_shapes, sought_modes
from mudline.models.quality.spectrum import Spectrum
from mudline.models.structure import StructureModel

# By order, as multiples of the model's frequency. Flexible blades raise the second mode by a
# quarter over that of a model with a rigid rotor.
SEARCHED = {1: (0.7, 1.4), 2: (0.75, 1.5)}
# Where within that range a peak is most plausible, and the spread of that ratio's logarithm.
_EXPECTED = {1: (1.0, 0.3), 2: (1.1, 0.1)}
# The blades have modes near the tower's second. Another peak is a rival, and leaves the choice
# open, if it has this share of the power and rises this many times above the valley between.
_RIVAL, _VALLEY = 0.3, 2.0
_ECHO_SHARE, _ECHO_POWER, _ECHO_COHERENCE = 0.02, 4.0, 0.4
# By order, the share of the peak's frequency to each side that is fitted.
_FITTED = {1: 0.3, 2: 0.15}
FEWEST_LINES = 24
# A tone is a few lines wide, so a running median over this many passes it by.
_MEDIAN_LINES = 11
_TONE_OVER_MEDIAN = 25.0
_FURTHEST_LEAKAGE_LINES = 10
_SMOOTHED_SHARE = 0.04
# A direction is seen if the other makes up less than a fifth of what the sensors give for it.
_LEAST_PURITY = 0.8
# What a resonance must show to be believed.
_LEAST_PROMINENCE = 4.0
_LEAST_CONTRAST = 5.0
_MOST_DAMPING = 0.2
_LARGEST_FREQUENCY_UNCERTAINTY = 0.04
_LARGEST_DAMPING_UNCERTAINTY = 0.7


class IdentifiedMode(BaseModel):
    label: ModeLabel = Field(description="Fore-aft or side-side, and the order")
    frequency_hz: float
    frequency_uncertainty_hz: float = Field(description="One standard deviation, from chance alone")
    damping_ratio: float | None = Field(
        description="Of critical, with what the rotor adds; null if the peak is too narrow to tell"
    )


def identify_modes(
    model: StructureModel,
    sensors: tuple[Sensor, ...],
    spectrum: Spectrum,
    yaw_deg: float,
    conditions: Conditions,
) -> list[IdentifiedMode]:
    """The modes that show clearly. `spectrum` is of these sensors' values, before their gains."""
    directions = sensor_directions(sensors, yaw_deg)
    rotor_hz = harmonics_hz(conditions, spectrum)
    is_acceleration = np.array([sensor.kind == "acceleration" for sensor in sensors])
    found = []
    for order, (low, high) in SEARCHED.items():
        pair = [mode for mode in sought_modes(model) if mode.order == order]
        modelled_hz, reach = [mode.frequency_hz for mode in pair], 1 + _FITTED[order]
        first = max(spectrum.line_at(low / reach * min(modelled_hz, default=0)), 1)
        last = spectrum.line_at(high * reach * max(modelled_hz, default=0))
        if last - first < 2 * FEWEST_LINES:
            continue
        frequencies_hz = np.arange(first, last, dtype=np.float64) * spectrum.step_hz
        lines = spectrum.parts[:, first:last].view(np.complex64)[..., 0]
        if not is_acceleration.all():
            differentiated = ((frequencies_hz / modelled_hz[0]) ** 2).astype(np.float32)
            lines = np.where(is_acceleration[:, None], lines, lines * differentiated)
        usable = ~on_a_harmonic(frequencies_hz, rotor_hz, spectrum.step_hz)
        motions = {
            mode: weights @ lines
            for mode in pair
            if (weights := _modal_filter(model, sensors, mode, directions)) is not None
        }
        for mode, motion in motions.items():
            identified = _identify(mode, frequencies_hz, motion, usable)
            others = (each for other, each in motions.items() if other != mode and order > 1)
            if identified and not any(
                _is_an_echo(identified.frequency_hz, frequencies_hz, motion, each)
                for each in others
            ):
                found.append(identified)
    return found


def _modal_filter(
    model: StructureModel, sensors: tuple[Sensor, ...], mode: SoughtMode, directions: FloatArray
) -> ComplexArray | None:
    """The weights that give the mode's motion in one plane, by least squares, but for its size.

    None if the sensors cannot tell that plane from the other.
    """
    (shape, scale), plane = sensor_shapes(model, sensors, mode), mode.plane
    sight = (directions.T * np.abs(shape) ** 2) @ directions
    along, across, both = sight[plane, plane], sight[1 - plane, 1 - plane], sight[0, 1]
    # Damped, so that sensors which all look nearly along the plane still give it.
    damping = 0.01 * (along + across)
    across += damping
    if along * across - both**2 <= _LEAST_PURITY * ((along + damping) * across - both**2):
        return None
    separated = directions[:, plane] * across - directions[:, 1 - plane] * both
    weights = shape.conj() * separated * scale
    return np.asarray(weights / np.linalg.norm(weights))


def _identify(
    mode: SoughtMode, frequencies_hz: FloatArray, motion: ComplexArray, off_harmonics: BoolArray
) -> IdentifiedMode | None:
    step_hz = float(frequencies_hz[1] - frequencies_hz[0])
    # A Hann window, applied to the lines, keeps a tone from spreading.
    hann = np.abs(np.convolve(motion, [-0.25, 0.5, -0.25], "same")) ** 2
    background = median_filter(hann, _MEDIAN_LINES, mode="mirror")
    peak = _find_peak(mode, frequencies_hz, background, off_harmonics)
    if peak is None:
        return None
    start_hz, power = float(frequencies_hz[peak]), np.abs(motion) ** 2
    usable = off_harmonics & (np.abs(frequencies_hz / start_hz - 1) < _FITTED[mode.order])
    usable &= power > 0
    _set_tones_aside(usable, hann / np.maximum(background, 1e-300), peak)
    if usable.sum() < FEWEST_LINES:
        return None
    fit = fit_resonance(frequencies_hz[usable], power[usable] / background[peak], start_hz)
    if (
        fit is None
        or abs(fit.frequency_hz / start_hz - 1) > _FITTED[mode.order] / 2
        or fit.contrast < _LEAST_CONTRAST
        or fit.damping_ratio > _MOST_DAMPING
        or fit.frequency_uncertainty > _LARGEST_FREQUENCY_UNCERTAINTY
        or not off_harmonics[np.abs(frequencies_hz - fit.frequency_hz).argmin()]
    ):
        return None
    # A record's finite length widens every peak by about this much.
    damping_ratio = fit.damping_ratio - 0.5 * step_hz / (2 * math.pi * fit.frequency_hz)
    resolved = damping_ratio > 0 and fit.damping_uncertainty < _LARGEST_DAMPING_UNCERTAINTY
    return IdentifiedMode(
        label=mode.label,
        frequency_hz=_rounded(fit.frequency_hz, 5),
        frequency_uncertainty_hz=_rounded(fit.frequency_hz * fit.frequency_uncertainty, 2),
        damping_ratio=_rounded(damping_ratio, 3) if resolved else None,
    )


def _find_peak(
    mode: SoughtMode, frequencies_hz: FloatArray, background: FloatArray, usable: BoolArray
) -> int | None:
    """The line of the strongest broad peak within the searched range, if it stands out."""
    low, high = np.searchsorted(
        frequencies_hz, np.multiply(SEARCHED[mode.order], mode.frequency_hz)
    ).tolist()
    if usable[low:high].sum() < FEWEST_LINES:
        return None
    width = 1 + 2 * round(_SMOOTHED_SHARE / 2 * mode.frequency_hz / np.ptp(frequencies_hz[:2]))
    bridged = np.interp(frequencies_hz, frequencies_hz[usable], background[usable])
    smoothed = uniform_filter1d(bridged, width)[low:high]
    centre, spread = _EXPECTED[mode.order]
    offsets = np.log(frequencies_hz[low:high] / (centre * mode.frequency_hz)) / spread
    plausible = smoothed * np.exp(-0.5 * offsets**2)
    peak = int(plausible.argmax())
    if peak in (0, len(smoothed) - 1):
        return None
    for outwards in (plausible[peak:], plausible[peak::-1]):
        beyond_a_valley = outwards > _VALLEY * np.minimum.accumulate(outwards)
        if mode.order > 1 and (outwards[beyond_a_valley] > _RIVAL * outwards[0]).any():
            return None
    sides = background[: low + peak], background[low + peak :]
    quiet = max(np.partition(side, len(side) // 4)[len(side) // 4] for side in sides)
    return low + peak if smoothed[peak] > _LEAST_PROMINENCE * quiet > 0 else None


def _is_an_echo(
    peak_hz: float, frequencies_hz: FloatArray, motion: ComplexArray, other: ComplexArray
) -> bool:
    """Whether a peak mostly follows a much stronger motion in the other direction.

    A heading a few degrees off causes that, and so do the blades when they whirl.
    """
    near = np.abs(frequencies_hz / peak_hz - 1) < _ECHO_SHARE
    own, others = (np.vdot(each[near], each[near]).real for each in (motion, other))
    shared = abs(np.vdot(motion[near], other[near])) ** 2
    return bool(others > _ECHO_POWER * own and shared > _ECHO_COHERENCE * own * others)


def _set_tones_aside(usable: BoolArray, over_background: FloatArray, peak: int) -> None:
    """Clear the lines that a pure tone dominates. The sharp top of the peak itself stays."""
    for line in np.flatnonzero(over_background > _TONE_OVER_MEDIAN).tolist():
        if (room := abs(line - peak) - _MEDIAN_LINES // 4) > 1:
            # A tone's leakage falls with the square of the distance.
            leakage = math.ceil(math.sqrt(over_background[line]) / 2)
            reach = min(leakage, _FURTHEST_LEAKAGE_LINES, room)
            usable[max(line - reach, 0) : line + reach + 1] = False


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
