"""The spectral cross-check of a channel in a plain file."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from pydantic import BaseModel, Field

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.spectral.cross_check import SignalStudy
from mudline.models.spectral.extremes import turkstra_maximum
from mudline.models.spectral.findings import CrossCheck, CrossCheckSettings
from mudline.service.formats import ReadOptions, Table, load_payload, read_file, select_signals


class Turkstra(BaseModel):
    """The extremes of the sum, from each channel's own expected extremes."""

    maximum: float
    minimum: float


class ChannelCheck(CrossCheck):
    channel: str
    unit: str | None
    turkstra: Turkstra | None = Field(description="Only for a sum of channels")


def check_channels(
    path: Path,
    channels: Sequence[str],
    settings: CrossCheckSettings,
    options: ReadOptions,
    sample_rate_hz: float | None,
) -> tuple[ChannelCheck, SignalStudy]:
    """Checks one channel, or the sum of several, in the file's own unit."""
    table = read_file(load_payload(path), options)
    signals = select_signals(table, [(name, None) for name in channels], None, sample_rate_hz)
    rate_hz = signals.sample_rate_hz
    for name, values in zip(channels, signals.values, strict=True):
        _refuse_gaps(name, values, rate_hz)
    unit = _common_unit(table, channels)
    if settings.curve and "mpa_per_unit" not in settings.model_fields_set:
        _require_mpa(unit)
    study = SignalStudy(signals.values.sum(axis=0), rate_hz, settings)
    findings = dict(study.findings) | {"warnings": [*signals.notes, *study.findings.warnings]}
    turkstra = _turkstra(signals.values, rate_hz, settings) if len(channels) > 1 else None
    check = ChannelCheck(**findings, channel=" + ".join(channels), unit=unit, turkstra=turkstra)
    return check, study


def _refuse_gaps(name: str, values: FloatArray, sample_rate_hz: float) -> None:
    missing = np.flatnonzero(~np.isfinite(values))
    if missing.size:
        raise InvalidInputError(
            f"channel {name!r} lacks {missing.size} of {len(values)} values, the first "
            f"{missing[0] / sample_rate_hz:g} s after the start; a spectrum cannot bridge gaps"
        )


def _common_unit(table: Table, channels: Sequence[str]) -> str | None:
    units = {table.column(name).unit for name in channels} - {None}
    if len(units) > 1:
        raise InvalidInputError(f"cannot add channels in {' and '.join(sorted(map(repr, units)))}")
    return units.pop() if units else None


def _require_mpa(unit: str | None) -> None:
    if (unit or "").casefold() not in ("mpa", "n/mm2", "n/mm^2", "n/mm²"):
        stated = f"is in {unit!r}" if unit else "states no unit"
        raise InvalidInputError(
            f"S-N curves take MPa, and the channel {stated}; give --mpa-per-unit (1 for MPa)"
        )


def _turkstra(parts: FloatArray, sample_rate_hz: float, settings: CrossCheckSettings) -> Turkstra:
    means = parts.mean(axis=1)
    excursions = np.array(
        [
            SignalStudy(part, sample_rate_hz, settings).maximum_about_mean.mean
            if np.ptp(part)
            else 0
            for part in parts
        ]
    )
    return Turkstra(
        maximum=turkstra_maximum(list(means), list(means + excursions)),
        minimum=-turkstra_maximum(list(-means), list(excursions - means)),
    )
