"""Gauss-Newton steps that turn the spans towards the measured shapes, against the priors."""

from collections.abc import Sequence

import numpy as np

from mudline.models.arrays import BoolArray, ComplexArray, FloatArray
from mudline.models.calibration.frames import placement
from mudline.models.calibration.frequencies import Frequencies
from mudline.models.calibration.parameters import Uncertainty, split_name
from mudline.models.calibration.pooling import Pool
from mudline.models.calibration.spans import CHANNEL_QUANTITIES, LOSS, Columns, Spans
from mudline.models.expansion import Sensor

# The least share of the motion by which a beam misses a real structure's shapes.
_MODEL_ERROR = 1e-4
# Most of what a span leaves over is unrelated to the loads on the top, such as the wind on the
# tower, and averages out. These shares of the variance of the misfit, and of the motion in further
# directions, are taken not to.
_COHERENT_MISFIT, _COHERENT_STRAY = 0.1, 0.01
_RIDGE = 1e-9
_MOST_STEPS = 30
_SETTLED = 1e-2


class Solver:
    """`values` follow `names`. One that is not `free` stays where it is."""

    def __init__(
        self,
        spans: Spans,
        pool: Pool,
        sensors: Sequence[Sensor],
        prior: Uncertainty,
        frequencies: Frequencies,
    ) -> None:
        self.spans, self._pool, self._frequencies = spans, pool, frequencies
        self.names = prior.names
        self.prior_covariance = prior.covariance.copy()
        self.prior_means, self.values = np.zeros((2, len(self.names)))
        self.free = np.ones(len(self.names), dtype=bool)
        self.covariance = prior.covariance
        # In how many bands a misfit beyond chance is taken to repeat itself.
        self.alike_bands = np.zeros(len(pool.regimes))
        self._of_structure = (*spans.point, *(LOSS + name for name in spans.point))
        self._quantities = (*CHANNEL_QUANTITIES, *self._of_structure)
        self._places = np.array([placement(q, self.names, sensors) for q in self._quantities])

    def of(self, quantity: str) -> BoolArray:
        return np.array([split_name(name)[0] == quantity for name in self.names])

    @property
    def structure(self) -> dict[str, float]:
        return {name: float(self.values[self.names.index(name)]) for name in self.spans.point}

    def unexplained(self) -> ComplexArray:
        """What takes the spans out of a band's scaled readings: (bands, channels, channels)."""
        return _split(self._columns(self.values).values)[1]

    def misfits(self) -> FloatArray:
        """The share of each band's motion that lies outside its span."""
        return np.asarray(np.linalg.norm(self.unexplained() @ self._pool.shapes, axis=(1, 2)))

    def solve(self, bands: BoolArray) -> None:
        """Each band is weighted by how well it fits, anew at every step."""
        free = np.flatnonzero(self.free)
        precision: FloatArray = np.asarray(np.linalg.inv(self.prior_covariance))
        for _ in range(_MOST_STEPS):
            columns = self._columns(self.values)
            inverse, outside = _split(columns.values)
            residuals = outside @ self._pool.shapes
            spare = np.maximum(np.einsum("bii->b", outside).real, 1.0)
            weights = bands / self._variances(_squares(residuals), spare)
            curvature, pull = self._normal_equations(columns, inverse, outside, residuals, weights)
            pull -= precision @ (self.values - self.prior_means)
            self.covariance = np.zeros_like(precision)
            self.covariance[np.ix_(free, free)] = np.linalg.inv(
                (curvature + precision)[free][:, free]
            )
            step = self.covariance @ pull
            if step @ pull < _SETTLED:
                return
            before = self._cost(self.values, weights, precision)
            for _ in range(8):
                if self._cost(self.values + step, weights, precision) < before:
                    break
                step /= 2
            else:
                return
            self.values = self.values + step

    def _variances(self, misfits: FloatArray, spare: FloatArray) -> FloatArray:
        """Of each band's equations, from the variance that is left in its spare directions.

        What does not average out over the lines does not over the directions either.
        """
        pool = self._pool
        by_chance = pool.stray + pool.scatter * pool.shapes.shape[2]
        systematic = self.alike_bands * np.maximum(misfits / spare - by_chance, 0.0)
        lasting = _COHERENT_MISFIT * misfits + _COHERENT_STRAY * pool.stray * spare
        return np.asarray(_MODEL_ERROR**2 + pool.scatter + lasting + systematic)

    def _columns(self, values: FloatArray) -> Columns:
        by_row = dict(zip(self._quantities, self._places @ values, strict=True))
        structure = {name: float(values[self.names.index(name)]) for name in self._of_structure}
        return self.spans.columns(structure, by_row)

    def _frequency_residuals(self, columns: Columns) -> FloatArray:
        measured = self._frequencies
        return np.asarray((np.log(measured.values_hz) - columns.log_frequencies) / measured.spreads)

    def _cost(self, values: FloatArray, weights: FloatArray, precision: FloatArray) -> float:
        columns, departure = self._columns(values), values - self.prior_means
        shapes = weights @ _squares(_split(columns.values)[1] @ self._pool.shapes)
        frequencies = np.sum(self._frequency_residuals(columns) ** 2)
        return float(shapes + frequencies + departure @ precision @ departure)

    def _normal_equations(
        self,
        columns: Columns,
        inverse: ComplexArray,
        outside: ComplexArray,
        residuals: ComplexArray,
        weights: FloatArray,
    ) -> tuple[FloatArray, FloatArray]:
        """With the loads projected out, as in variable projection."""
        places = self._places.reshape(-1, len(self.names))
        loads = inverse @ self._pool.shapes
        moved = np.stack([columns.derivatives[name] @ loads for name in self._quantities], axis=1)
        by_row = np.zeros((len(places), len(places)))
        for band in np.flatnonzero(weights):
            rows = moved[band].reshape(len(places), -1)
            tiled = np.tile(outside[band], (len(self._quantities),) * 2)
            by_row += weights[band] * (tiled * (rows.conj() @ rows.T)).real
        pull = np.einsum("b,bqik,bik->qi", weights, moved.conj(), residuals).real.ravel() @ places
        slopes = np.zeros((len(self.names), len(self._frequencies.labels)))
        for name, slope in columns.frequency_slopes.items():
            slopes[self.names.index(name)] = slope / self._frequencies.spreads
        curvature = places.T @ by_row @ places + slopes @ slopes.T
        return curvature, pull + slopes @ self._frequency_residuals(columns)


def _split(columns: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """The columns' pseudo-inverse, and the projector onto what they do not span."""
    adjoint = columns.conj().swapaxes(1, 2)
    inverse = np.linalg.solve(adjoint @ columns + _RIDGE * np.eye(columns.shape[2]), adjoint)
    return np.asarray(inverse), np.asarray(np.eye(columns.shape[1]) - columns @ inverse)


def _squares(residuals: ComplexArray) -> FloatArray:
    return np.asarray(np.sum(np.abs(residuals) ** 2, axis=(1, 2)))
