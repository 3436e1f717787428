"""A calibration's outcome in the user's terms: values for the definition, with 90 % intervals."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from pydantic import BaseModel, Field

from mudline.models.calibration.adopted import LIMITS, AdoptedCalibration, Correction, Digests
from mudline.models.calibration.estimation import Posterior
from mudline.models.calibration.limitations import is_determined, misfit_warnings, what_is_untold
from mudline.models.calibration.parameters import (
    STRUCTURE_PRIORS,
    YAW,
    deviate_model,
    parameter_name,
    split_name,
)
from mudline.models.errors import InvalidInputError
from mudline.models.expansion import Sensor
from mudline.models.structure import StructureModel, assemble, natural_modes

Interval = tuple[float, float]

_SPREADS_TO_90_PERCENT = 1.645


class StructureFinding(BaseModel):
    name: str = Field(description=", ".join(STRUCTURE_PRIORS))
    factor: float = Field(description="As built over as drawn")
    interval: Interval
    determined: bool = Field(description="The records narrow it clearly; else it is mostly assumed")


class SensorFinding(BaseModel):
    """The values that the sensor's fields of these names should have. Null is not told."""

    channel: str
    unit: str
    used: bool = Field(description="A reference, or a channel that mostly fails, keeps its prior")
    gain: float = Field(description="What the reading is multiplied by")
    gain_interval: Interval
    heading_deg: float = Field(description="Its `x_heading_deg`, or a gauge's `azimuth_deg`")
    heading_interval_deg: Interval
    heading_error_deg: float = Field(description="How far that is clockwise of the declared one")
    offset: float | None = Field(description="Its zero at 10 °C, in its unit")
    offset_interval: Interval | None
    offset_per_kelvin: float | None
    offset_per_kelvin_interval: Interval | None
    clock_offset_s: float | None
    clock_offset_interval_s: Interval | None
    twist_arm_m: float | None = Field(description="Only where the declared one does not fit")


class FrequencyFinding(BaseModel):
    label: str
    measured_hz: float
    drawn_hz: float
    calibrated_hz: float


class CalibrationFindings(BaseModel):
    soil_factor: float | None = Field(None, description="Over the declared model's stiffness")
    soil_factor_interval: Interval | None = Field(None, description="Every interval is of 90 %")
    structure: list[StructureFinding] = []
    yaw_offset_deg: float | None = Field(None, description="What is added to the reported yaw")
    yaw_offset_interval_deg: Interval | None = None
    sensors: list[SensorFinding] = []
    frequencies: list[FrequencyFinding] = []
    misfit: dict[str, float] = Field(
        {}, description="The share of the motion that stays unexplained, by range of frequency"
    )
    cannot_tell: list[str] = Field([], description="What these records leave open, and why")
    trusted: bool = Field(
        False, description="It fits, with ordinary errors; only then is it adopted automatically"
    )
    warnings: list[str] = []


def describe(
    model: StructureModel, sensors: Sequence[Sensor], posterior: Posterior
) -> CalibrationFindings:
    structure = [
        StructureFinding(
            name=name,
            factor=math.exp(posterior.corrections[name]),
            interval=_interval(posterior, name, math.exp),
            determined=is_determined(posterior, name),
        )
        for name in posterior.prior.names
        if name in STRUCTURE_PRIORS
    ]
    soil = next((each for each in structure if each.name == "soil"), None)
    drawn_hz, built_hz = (
        {mode.label: mode.frequency_hz for mode in natural_modes(assemble(each))}
        for each in (model, deviate_model(model, posterior.corrections))
    )
    measured, doubts = posterior.frequencies, misfit_warnings(posterior)
    return CalibrationFindings(
        soil_factor=soil.factor if soil else 1.0,
        soil_factor_interval=soil.interval if soil else (1.0, 1.0),
        structure=structure,
        yaw_offset_deg=posterior.corrections[YAW],
        yaw_offset_interval_deg=_interval(posterior, YAW, float),
        sensors=[
            _sensor_finding(sensor, posterior, used=row in posterior.selection.rows)
            for row, sensor in enumerate(sensors)
        ],
        frequencies=[
            FrequencyFinding(
                label=label, measured_hz=hz, drawn_hz=drawn_hz[label], calibrated_hz=built_hz[label]
            )
            for label, hz in zip(measured.labels, measured.values_hz.tolist(), strict=True)
        ],
        misfit={str(regime): share for regime, share in posterior.misfits.items()},
        cannot_tell=what_is_untold(sensors, posterior),
        trusted=not doubts,
        warnings=doubts,
    )


def to_adopt(
    model: StructureModel, sensors: Sequence[Sensor], posterior: Posterior, calibration_id: str
) -> AdoptedCalibration:
    """What a turbine's definition holds once the calibration is adopted."""
    digests, covariance = Digests(model, sensors), posterior.uncertainty.covariance
    for name, value in posterior.corrections.items():
        if not abs(value) <= LIMITS[split_name(name)[0]]:
            raise InvalidInputError(
                f"the records fit no turbine near this definition, as {name} would change by "
                f"{value:.3g}; check the sensors' heights, units and axes, and the model"
            )
    symmetric = (covariance + covariance.T) / 2
    return AdoptedCalibration(
        id=calibration_id,
        corrections=tuple(
            Correction(parameter=name, value=_rounded(value), corrects=digests.of(name) or "")
            for name, value in posterior.corrections.items()
        ),
        covariance=tuple(
            tuple(map(_rounded, row[: at + 1])) for at, row in enumerate(_padded(symmetric))
        ),
    )


def _padded(covariance: np.ndarray) -> np.ndarray:
    """With a little more on its diagonal, so that rounding leaves it positive definite."""
    return np.asarray(covariance + 1e-4 * np.diag(covariance.diagonal()))


def _rounded(value: float) -> float:
    """Short, and alike on machines whose last digits differ."""
    return float(f"{value:.7g}")


def _interval(posterior: Posterior, name: str, convert: Callable[[float], float]) -> Interval:
    estimate = posterior.estimates[name]
    reach = _SPREADS_TO_90_PERCENT * estimate.spread
    low, high = sorted(map(convert, (estimate.value - reach, estimate.value + reach)))
    return low, high


def _sensor_finding(sensor: Sensor, posterior: Posterior, used: bool) -> SensorFinding:
    def added(quantity: str, declared: float) -> tuple[float | None, Interval | None]:
        name = parameter_name(quantity, sensor.channel)
        if name not in posterior.estimates:
            return None, None
        interval = _interval(posterior, name, lambda value: declared + value)
        return declared + posterior.estimates[name].value, interval

    gain, heading = (parameter_name(each, sensor.channel) for each in ("gain", "heading"))
    declared_deg = sensor.x_heading_deg if sensor.azimuth_deg is None else sensor.azimuth_deg
    offset, drift = added("zero", sensor.offset), added("drift", sensor.offset_per_kelvin)
    clock = added("clock", sensor.clock_offset_s)
    return SensorFinding(
        channel=sensor.channel,
        unit=sensor.unit,
        used=used,
        gain=sensor.gain * math.exp(posterior.corrections[gain]),
        gain_interval=_interval(posterior, gain, lambda value: sensor.gain * math.exp(value)),
        heading_deg=declared_deg + posterior.corrections[heading],
        heading_interval_deg=_interval(posterior, heading, lambda value: declared_deg + value),
        heading_error_deg=posterior.corrections[heading],
        offset=offset[0],
        offset_interval=offset[1],
        offset_per_kelvin=drift[0],
        offset_per_kelvin_interval=drift[1],
        clock_offset_s=clock[0],
        clock_offset_interval_s=clock[1],
        twist_arm_m=posterior.corrections.get(parameter_name("twist", sensor.channel)),
    )
