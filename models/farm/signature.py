"""The half kilobyte of a record that the rest of the farm learns from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from mudline.models.arrays import FloatArray, IntArray, SingleArray
from mudline.models.farm.position import (
    BAND_EDGES_HZ,
    MUDLINE,
    STATIONS,
    TOWER_FOOT,
    WAVE,
    position_of,
)
from mudline.models.fatigue import Tally
from mudline.models.moments import Combination, SectionMoments
from mudline.models.operator_cache import kept
from mudline.models.structure import StructureModel

_BANDS = len(BAND_EDGES_HZ) - 1
# In these units, N and N·m, the loads of any turbine fit 16-bit floats.
_FORCE_UNIT, _MOMENT_UNIT = 1e2, 1e4
SIGNATURE = np.dtype(
    [
        # Per plane and band: the top force's, top moment's and mudline moment's deviations.
        ("deviations", "<f2", (3, 2, _BANDS)),
        ("correlations", "<f2", (2, _BANDS)),
        ("dels", "<f2", (2, STATIONS)),
        ("ranges", "<f2", (STATIONS,)),
        ("log_stds", "<f2", (STATIONS,)),
        ("steady_nm", "<f4", (2,)),
        ("yaw_deg", "<f2"),
    ]
)
_DEVIATION_UNITS = np.array([_FORCE_UNIT, _MOMENT_UNIT, _MOMENT_UNIT])[:, None, None]
_STDS_IN_90_PERCENT = 3.29
_LARGEST = float(np.finfo(np.float16).max)


@dataclass(frozen=True, eq=False)
class Signatures:
    """Of many records, which make the first axis. The second is the plane, where there are two."""

    stored: NDArray[np.void]

    @classmethod
    def read(cls, each: Sequence[bytes]) -> "Signatures":
        return cls(np.frombuffer(b"".join(each), SIGNATURE))

    def __getitem__(self, rows: IntArray) -> "Signatures":
        return Signatures(self.stored[rows])

    @property
    def rotor(self) -> FloatArray:
        """The variances of the top force and top moment, and their covariance, by band."""
        force, moment, _ = np.moveaxis(self.stored["deviations"] * _DEVIATION_UNITS, 1, 0)
        return np.stack([force**2, moment**2, force * moment * self.stored["correlations"]], axis=2)

    @property
    def mudline_nm2(self) -> FloatArray:
        """The variance of the moment at the mudline, by band."""
        return (self.stored["deviations"][:, -1].astype(np.float64) * _MOMENT_UNIT) ** 2

    @property
    def del_nm(self) -> FloatArray:
        """By station."""
        return self.stored["dels"].astype(np.float64) * _MOMENT_UNIT

    @property
    def largest_range_nm(self) -> FloatArray:
        """Fore-aft, by station."""
        return self.stored["ranges"].astype(np.float64) * _MOMENT_UNIT

    @property
    def log_std(self) -> FloatArray:
        """How far the fore-aft DELs themselves may be off, by station; NaN is unknown."""
        return self.stored["log_stds"].astype(np.float64)

    @property
    def steady_nm(self) -> FloatArray:
        """The mean moments at the tower's foot."""
        return self.stored["steady_nm"].astype(np.float64)

    @property
    def yaw_deg(self) -> FloatArray:
        return self.stored["yaw_deg"].astype(np.float64)


def load_signature(
    model: StructureModel,
    moments: SectionMoments,
    tally: Tally,
    del_intervals_nm: Sequence[tuple[float, float] | None],
) -> bytes:
    """A record's top loads and mudline moment by band, its DELs and its mean moment.

    The top loads are those that explain the moments, so any estimator's result will do.
    The intervals are those of each node's fore-aft DEL, at 90 %.
    """
    nodes, frequencies_hz, inverse = _inverse(model)
    # The little that lies above the last band folds into those below.
    step = max(int(moments.sample_rate_hz / (2 * BAND_EDGES_HZ[-1])), 1)
    histories = np.array([_thinned(plane, nodes, step) for plane in (moments.fa, moments.ss)])
    signature = np.zeros((), SIGNATURE)
    signature["steady_nm"] = histories[:, TOWER_FOOT].mean(axis=-1)
    signature["yaw_deg"] = np.ravel(moments.yaw_deg)[np.size(moments.yaw_deg) // 2] % 360
    low_nm, high_nm = np.array([del_intervals_nm[node] or (np.nan, np.nan) for node in nodes]).T
    signature["log_stds"] = np.log((high_nm + 1) / (low_nm + 1)) / _STDS_IN_90_PERCENT
    dels_nm = np.array([tally.del_fa_nm[nodes], tally.del_ss_nm[nodes]])
    signature["dels"] = np.minimum(dels_nm / _MOMENT_UNIT, _LARGEST)
    signature["ranges"] = np.minimum(np.ptp(histories[0], axis=-1) / _MOMENT_UNIT, _LARGEST)

    samples = histories.shape[-1]
    terms_hz = np.arange(samples) * (moments.sample_rate_hz / step / (2 * samples))
    edges = np.searchsorted(terms_hz, BAND_EDGES_HZ)
    # A cosine transform mirrors the record, so that its two ends make no step.
    terms = scipy.fft.dct(histories, norm="ortho", overwrite_x=True)[..., : edges[-1]]
    between_hz = (frequencies_hz[1:] + frequencies_hz[:-1]) / 2
    served = np.diff(np.searchsorted(terms_hz[: edges[-1]], [0, *between_hz, np.inf]))
    force, moment = np.einsum("lpsf,psf->lpf", inverse.repeat(served, axis=-1), terms)
    products = np.array([force**2, moment**2, terms[:, MUDLINE] ** 2, force * moment])
    variances = _band_sums(products, edges) / samples
    deviations = np.sqrt(variances[:3])
    signature["deviations"] = np.minimum(deviations / _DEVIATION_UNITS, _LARGEST)
    signature["correlations"] = variances[3] / np.maximum(deviations[0] * deviations[1], 1.0)
    return signature.tobytes()


def _thinned(plane: FloatArray | Combination, nodes: IntArray, step: int) -> SingleArray:
    if not isinstance(plane, Combination):
        return plane[nodes, ::step].astype(np.float32)
    weights = plane.weights[nodes].astype(np.float32)
    motions = np.ascontiguousarray(plane.motions[:, : plane.samples : step])
    return np.asarray(weights[:, :-1] @ motions + weights[:, -1:])


def _band_sums(values: SingleArray, edges: IntArray) -> FloatArray:
    sums = np.zeros((*values.shape[:-1], _BANDS))
    has_terms = np.diff(edges) > 0
    if has_terms.any():
        sums[..., has_terms] = np.add.reduceat(values, edges[:-1][has_terms], axis=-1)
    return sums


@kept
def _inverse(model: StructureModel) -> tuple[IntArray, FloatArray, SingleArray]:
    """From the stations' moments to the top loads, (loads, planes, stations, frequencies).

    It is the beam's dynamic stiffness, which is smooth and, apart from damping, real.
    """
    position = position_of(model)
    forward = position.moments[:, :, position.station_nodes]
    sizes = np.maximum(np.linalg.norm(forward, axis=2, keepdims=True), 1e-30)
    inverse = (np.linalg.pinv(forward / sizes, rcond=1e-6) / sizes.swapaxes(2, 3)).real
    by_frequency = np.ascontiguousarray(inverse[:, :, :WAVE].transpose(2, 0, 3, 1), np.float32)
    return position.station_nodes, position.frequencies_hz, by_frequency
