"""Bending moment histories: what expansion makes and fatigue counts."""

from dataclasses import dataclass

from models.arrays import FloatArray


@dataclass(frozen=True)
class SectionMoments:
    """Moments in the nacelle frame, shaped (nodes, samples), from the toe up.

    The tensile stress at compass azimuth a is (fa·cos(a - yaw) + ss·sin(a - yaw))·r/I.
    """

    z_m: FloatArray
    fa_nm: FloatArray
    ss_nm: FloatArray
    sample_rate_hz: float
    yaw_deg: float | FloatArray = 0.0

    @property
    def duration_s(self) -> float:
        return float(self.fa_nm.shape[1] / self.sample_rate_hz)
