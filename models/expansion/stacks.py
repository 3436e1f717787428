"""Many small complex matrices at once, shaped (blocks, rows, columns, frequencies).

NumPy spends its time between matrices this small; with the frequency innermost, loops vectorise.
"""

import numpy as np

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.compiled import vectorised


def stacked(matrices: ComplexArray) -> ComplexArray:
    """From (blocks, frequencies, rows, columns)."""
    return np.ascontiguousarray(matrices.transpose(0, 2, 3, 1))


def side_by_side(stack: ComplexArray) -> ComplexArray:
    """The two blocks as one, along its diagonal."""
    _, rows, columns, frequencies = stack.shape
    joined = np.zeros((1, 2 * rows, 2 * columns, frequencies), dtype=np.complex128)
    joined[0, :rows, :columns], joined[0, rows:, columns:] = stack
    return joined


def adjoint(stack: ComplexArray) -> ComplexArray:
    return np.ascontiguousarray(stack.conj().swapaxes(1, 2))


def diagonal(stack: ComplexArray) -> FloatArray:
    """A writable view of a Hermitian stack's diagonal: (blocks, rows, frequencies)."""
    blocks, size, _, frequencies = stack.shape
    return stack.reshape(blocks, -1, frequencies, copy=False)[:, :: size + 1].real


@vectorised
def multiply(left: ComplexArray, right: ComplexArray) -> ComplexArray:
    blocks, rows, inner, frequencies = left.shape
    product = np.zeros((blocks, rows, right.shape[2], frequencies), dtype=np.complex128)
    for block in range(blocks):
        for row in range(rows):
            for column in range(right.shape[2]):
                for term in range(inner):
                    for at in range(frequencies):
                        product[block, row, column, at] += (
                            left[block, row, term, at] * right[block, term, column, at]
                        )
    return product


@vectorised
def propagate(stack: ComplexArray, powers: FloatArray) -> ComplexArray:
    """stack·diag(powers)·stackᴴ: the cross-spectra that independent inputs cause."""
    blocks, rows, inner, frequencies = stack.shape
    spectra = np.zeros((blocks, rows, rows, frequencies), dtype=np.complex128)
    for block in range(blocks):
        for row in range(rows):
            for column in range(rows):
                for term in range(inner):
                    for at in range(frequencies):
                        spectra[block, row, column, at] += (
                            stack[block, row, term, at]
                            * stack[block, column, term, at].conjugate()
                            * powers[block, term, at]
                        )
    return spectra


@vectorised
def invert_in_place(stack: ComplexArray) -> None:
    """Gauss-Jordan elimination; positive definite matrices need no pivoting."""
    blocks, size, _, frequencies = stack.shape
    factors = np.empty(frequencies, dtype=np.complex128)
    for block in range(blocks):
        for pivot in range(size):
            for at in range(frequencies):
                factors[at] = 1 / stack[block, pivot, pivot, at].real
                stack[block, pivot, pivot, at] = 1
            for column in range(size):
                for at in range(frequencies):
                    stack[block, pivot, column, at] *= factors[at]
            for row in range(size):
                if row == pivot:
                    continue
                for at in range(frequencies):
                    factors[at] = stack[block, row, pivot, at]
                    stack[block, row, pivot, at] = 0
                for column in range(size):
                    target, source = stack[block, row, column], stack[block, pivot, column]
                    for at in range(frequencies):
                        target[at] -= factors[at] * source[at]
