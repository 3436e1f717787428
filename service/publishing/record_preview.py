"""One section of a record, small enough to draw: thinned histories and smoothed spectra."""

import math

import numpy as np
from pydantic import BaseModel, Field

from mudline.models.arrays import FloatArray
from mudline.models.spectral import estimate_spectrum
from mudline.models.structure import assemble, natural_modes
from mudline.service.loads.locations import location_at
from mudline.service.loads.reloading import expand_record, load_record
from mudline.service.runtime.context import Service

_SPECTRUM_BANDS = 300
_MARKED_MODES = 3


class MomentView(BaseModel):
    time_s: list[float]
    moment_nm: list[float] = Field(description="Real samples, with each interval's two extremes")
    frequencies_hz: list[float]
    density_nm2_per_hz: list[float] = Field(description="Means over logarithmic bands")


class SectionPreview(BaseModel):
    z_m: float
    fore_aft: MomentView
    side_side: MomentView
    band_edges_hz: list[float] = Field(description="From 0 to Nyquist; empty without bands")
    natural_frequencies_hz: dict[str, float] = Field(description="The model's lowest fore-aft")


def preview_section(
    service: Service, turbine_id: str, record: str, z_m: float, points: int
) -> SectionPreview:
    loaded = load_record(service, turbine_id, record)
    setup = loaded.period.setup
    location = setup.plan.locations[location_at(setup.plan, z_m)]
    moments = expand_record(loaded).moments
    rate_hz = moments.sample_rate_hz
    lower_edges_hz = [band.low_hz for band in setup.bands.bands] if setup.bands else []
    edges_hz = [edge for edge in lower_edges_hz if edge < rate_hz / 2]
    fore_aft = [mode for mode in natural_modes(assemble(setup.model)) if mode.kind == "FA"]
    return SectionPreview(
        z_m=location.z_m,
        fore_aft=view_moment(location.interpolate(moments.fa_nm), rate_hz, points),
        side_side=view_moment(location.interpolate(moments.ss_nm), rate_hz, points),
        band_edges_hz=[*edges_hz, rate_hz / 2] if edges_hz else [],
        natural_frequencies_hz={mode.label: mode.frequency_hz for mode in fore_aft[:_MARKED_MODES]},
    )


def view_moment(moment_nm: FloatArray, sample_rate_hz: float, points: int) -> MomentView:
    """Keeping extremes, since every n-th sample would hide the peaks that do the damage."""
    interval = math.ceil(2 * len(moment_nm) / points)
    padded = np.pad(moment_nm, (0, -len(moment_nm) % interval), "edge").reshape(-1, interval)
    starts = np.arange(len(padded)) * interval
    kept = np.union1d(starts + padded.argmin(axis=1), starts + padded.argmax(axis=1))
    spectrum = None
    if np.ptp(moment_nm) > 0:
        spectrum = estimate_spectrum(moment_nm, sample_rate_hz).smoothed(_SPECTRUM_BANDS)
    return MomentView(
        time_s=(kept / sample_rate_hz).tolist(),
        moment_nm=moment_nm[kept].tolist(),
        frequencies_hz=spectrum.frequencies_hz.tolist() if spectrum else [],
        density_nm2_per_hz=spectrum.density.tolist() if spectrum else [],
    )
