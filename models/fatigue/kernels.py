"""Compiled rainflow counting and Miner sums.

The four-point rule gives the same cycles in whatever order it is applied. So most cycles are
taken out in sweeps over all turning points, free of branches, and the usual stack sees only what
is left.
"""

import math

import numpy as np
from numpy.typing import NDArray

from mudline.models.arrays import FloatArray, IntArray
from mudline.models.compiled import compiled, compiled_step, compiled_sum
from mudline.models.fatigue.histogram import BIN_COUNT, LOWEST_EDGE_MPA, MANTISSA_BITS
from mudline.models.fatigue.lanes import (
    ALL_LANES,
    LANES,
    add,
    append,
    at_most,
    below,
    delayed,
    distance,
    load,
    multiply,
    repeat,
)

# Rows of a workspace: the two components of a signal, then scratch.
FIRST, SECOND, POINTS, NEXT_POINTS, SPARE, RANGES = _ROWS = range(6)
# Columns of a table of sums.
CLOSED_DAMAGE, OPEN_DAMAGE, RANGE_POWER = range(3)

_RESIDUE_BITS = 30
_BIN_SHIFT = 52 - MANTISSA_BITS
_BIN_OFFSET = (int(np.float64(LOWEST_EDGE_MPA).view(np.int64)) >> _BIN_SHIFT) - 1


def new_workspace(samples: int) -> FloatArray:
    """Rows for a signal of up to `samples` values, padded, each starting on a cache line."""
    width = (samples // LANES + 4) * LANES
    memory = np.empty(len(_ROWS) * width + LANES)
    start = -(memory.ctypes.data // memory.itemsize) % LANES
    return memory[start : start + len(_ROWS) * width].reshape(-1, width)


@compiled_step
def _find_turning_points(
    work: FloatArray, samples: int, u: tuple[float, float], v: tuple[float, float]
) -> tuple[int, int]:
    """The ends and reversals of the signal along u, into POINTS, and along v, into NEXT_POINTS.

    Two directions share each load. A plateau may leave two equal points.
    """
    x, y, u_points, v_points = work[FIRST], work[SECOND], work[POINTS], work[NEXT_POINTS]
    for pad in range(samples, samples + LANES):
        x[pad], y[pad] = x[samples - 1], y[samples - 1]
    u_points[0], v_points[0] = u[0] * x[0] + u[1] * y[0], v[0] * x[0] + v[1] * y[0]
    u_now, v_now = repeat(u_points[0]), repeat(v_points[0])
    u_count, v_count, u_rising, v_rising = 1, 1, 0, 0
    for start in range(0, samples, LANES):
        xs, ys = load(x, start), load(y, start)
        u_next = add(multiply(repeat(u[0]), xs), multiply(repeat(u[1]), ys))
        v_next = add(multiply(repeat(v[0]), xs), multiply(repeat(v[1]), ys))
        u_count, u_rising = _append_reversals(u_points, u_count, u_now, u_next, u_rising)
        v_count, v_rising = _append_reversals(v_points, v_count, v_now, v_next, v_rising)
        u_now, v_now = u_next, v_next
    u_points[u_count] = u[0] * x[samples] + u[1] * y[samples]
    v_points[v_count] = v[0] * x[samples] + v[1] * y[samples]
    return u_count + 1, v_count + 1


@compiled_step
def _append_reversals(
    points: FloatArray, count: int, previous: object, current: object, was_rising: int
) -> tuple[int, int]:
    before = delayed(previous, current)
    rising = below(before, current)
    return append(points, count, before, rising ^ (rising << 1 | was_rising)), rising >> (LANES - 1)


@compiled_step
def _sweep(
    points: FloatArray, count: int, kept: FloatArray, ranges: FloatArray, closed: int
) -> tuple[int, int]:
    """Close every range that lies within both its neighbours; the points kept, the cycles closed.

    One comparison is strict, so two ranges that share a point never close in the same sweep.
    """
    for pad in range(count, count + LANES + 2):
        points[pad] = np.nan
    kept[0] = points[0]
    length, carried, start = 1, 0, 1
    while start < count:
        first, second = load(points, start), load(points, start + 1)
        inner = distance(first, second)
        closing = below(inner, distance(load(points, start - 1), first))
        closing &= at_most(inner, distance(second, load(points, start + 2)))
        closed = append(ranges, closed, inner, closing & below(repeat(0.0), inner))
        length = append(kept, length, first, (closing | closing << 1 | carried) ^ ALL_LANES)
        carried = closing >> (LANES - 1)
        start += LANES
    return length - (start - count), closed


@compiled_step
def _sweep_while_worthwhile(work: FloatArray, count: int) -> tuple[int, int]:
    closed = 0
    while count > 4 * LANES:
        before = count
        count, closed = _sweep(work[POINTS], count, work[SPARE], work[RANGES], closed)
        count, closed = _sweep(work[SPARE], count, work[POINTS], work[RANGES], closed)
        if 8 * (before - count) < before:
            break
    return count, closed


@compiled_step
def _close_on_stack(work: FloatArray, count: int, closed: int) -> tuple[int, int]:
    """The four-point rule, in place. The residue's half cycles follow the closed ranges."""
    points, ranges = work[POINTS], work[RANGES]
    top = 0
    for index in range(1, count):
        point = points[index]
        if point == points[top]:
            continue
        if top > 0 and (point > points[top]) == (points[top] > points[top - 1]):
            top -= 1
        while top >= 2:
            inner = abs(points[top] - points[top - 1])
            if inner > abs(point - points[top]) or inner > abs(points[top - 1] - points[top - 2]):
                break
            ranges[closed] = inner
            closed += 1
            top -= 2
        top += 1
        points[top] = point
    for index in range(top):
        ranges[closed + index] = abs(points[index + 1] - points[index])
    return top + 1, closed


@compiled_step
def _count_first_row(work: FloatArray, samples: int) -> tuple[int, int]:
    work[SECOND, :samples] = 0.0
    count, _ = _find_turning_points(work, samples, (1.0, 0.0), (0.0, 0.0))
    count, closed = _sweep_while_worthwhile(work, count)
    return _close_on_stack(work, count, closed)


@compiled_step
def _round_to_step(points: FloatArray) -> int:
    """Round to multiples of a power of two that fit 32 bits; that power."""
    largest = 1e-200
    for point in points:
        largest = max(largest, abs(point))
    exponent = math.frexp(largest)[1] - _RESIDUE_BITS
    step, per_step = math.ldexp(1.0, exponent), math.ldexp(1.0, -exponent)
    for index in range(len(points)):
        points[index] = np.rint(points[index] * per_step) * step
    return exponent


@compiled_sum
def _power_sum(ranges: FloatArray, scale: float, exponent: float, low: float, high: float) -> float:
    """Σ sᵐ over the scaled ranges s with low ≤ s < high."""
    total = 0.0
    whole = int(exponent)
    if whole != exponent or whole > 15:
        for index in range(len(ranges)):
            scaled = scale * ranges[index]
            if low <= scaled < high:
                total += scaled**exponent
        return total
    # Repeated squaring vectorises, where pow() would take longer than the counting.
    for index in range(len(ranges)):
        scaled = scale * ranges[index]
        scaled = scaled if (low <= scaled) & (scaled < high) else 0.0
        square = scaled * scaled
        fourth = square * square
        total += ((scaled if whole & 1 else 1.0) * (square if whole & 2 else 1.0)) * (
            (fourth if whole & 4 else 1.0) * (fourth * fourth if whole & 8 else 1.0)
        )
    return total


@compiled_step
def _miner_sum(ranges: FloatArray, scale: float, curve: FloatArray) -> float:
    """Σ 1/N with N = a·s⁻ᵐ, for `curve` = (m₁, 1/a₁, m₂, 1/a₂, knee, cut-off)."""
    knee, cut_off = curve[4], curve[5]
    damage: float = curve[1] * _power_sum(ranges, scale, curve[0], max(knee, cut_off), np.inf)
    if knee > 0.0:
        damage += curve[3] * _power_sum(ranges, scale, curve[2], cut_off, knee)
    return damage


@compiled_step
def _add_to_histogram(work: FloatArray, closed: int, scale: float, half_cycles: IntArray) -> None:
    ranges, binned = work[RANGES], work[SPARE]
    count = 0
    for start in range(0, closed, LANES):
        stress = multiply(load(ranges, start), repeat(scale))
        present = (1 << min(closed - start, LANES)) - 1
        count = append(binned, count, stress, present & at_most(repeat(LOWEST_EDGE_MPA), stress))
    half_cycles[0] += 2 * (closed - count)
    for index in range(count):
        bits = int(np.float64(binned[index]).view(np.int64))
        half_cycles[np.uint64(min((bits >> _BIN_SHIFT) - _BIN_OFFSET, BIN_COUNT - 1))] += 2


@compiled_step
def _assess(
    work: FloatArray,
    length: int,
    closed: int,
    scale: float,
    curve: FloatArray,
    sums: FloatArray,
    half_cycles: IntArray,
) -> None:
    ranges = work[RANGES]
    sums[CLOSED_DAMAGE] = _miner_sum(ranges[:closed], scale, curve)
    sums[OPEN_DAMAGE] = 0.5 * _miner_sum(ranges[closed : closed + length - 1], scale, curve)
    _add_to_histogram(work, closed, scale, half_cycles)


@compiled
def count_signal(work: FloatArray, samples: int) -> tuple[int, int]:
    """Count the row FIRST; the residue's length in POINTS, and the closed cycles in RANGES."""
    return _count_first_row(work, samples)


@compiled
def damage_of_each(ranges_mpa: FloatArray, curve: FloatArray, damage: FloatArray) -> None:
    for index in range(len(ranges_mpa)):
        damage[index] = _miner_sum(ranges_mpa[index : index + 1], 1.0, curve)


@compiled
def all_within(work: FloatArray, samples: int, limit: float) -> bool:
    """Whether the rows FIRST and SECOND hold no NaN and nothing larger than `limit`."""
    x, y = work[FIRST], work[SECOND]
    within = 0
    for index in range(samples):
        within += (abs(x[index]) <= limit) & (abs(y[index]) <= limit)
    return within == samples


@compiled
def turn(work: FloatArray, cosines: FloatArray, sines: FloatArray) -> None:
    """Rotate the rows FIRST and SECOND by an angle per sample."""
    x, y = work[FIRST], work[SECOND]
    for index in range(len(cosines)):
        cosine, sine = cosines[index], sines[index]
        x[index], y[index] = (
            x[index] * cosine - y[index] * sine,
            x[index] * sine + y[index] * cosine,
        )


@compiled
def count_directions(
    work: FloatArray,
    samples: int,
    directions: FloatArray,
    mpa_per_nm: float,
    curve: FloatArray,
    wohler_exponent: float,
    sums: FloatArray,
    half_cycles: IntArray,
    residue_sizes: IntArray,
    residues: NDArray[np.int32],
) -> int:
    """Count the rows FIRST and SECOND projected on each direction, never storing a projection.

    The residues are written end to end, each in steps of 2^e; `residue_sizes` gets (length, e).
    Returns their total length.
    """
    points, next_points, ranges = work[POINTS], work[NEXT_POINTS], work[RANGES]
    written, next_count = 0, 0
    for row in range(len(directions)):
        if row % 2 == 0:
            u, v = directions[row], directions[min(row + 1, len(directions) - 1)]
            count, next_count = _find_turning_points(work, samples, (u[0], u[1]), (v[0], v[1]))
        else:
            count = next_count
            for index in range(count):
                points[index] = next_points[index]
        count, closed = _sweep_while_worthwhile(work, count)
        # Rounding before the last cycles close leaves a residue that a join will not alter.
        exponent = _round_to_step(points[:count])
        length, closed = _close_on_stack(work, count, closed)
        _assess(work, length, closed, mpa_per_nm, curve, sums[row], half_cycles[row])
        whole, halves = ranges[:closed], ranges[closed : closed + length - 1]
        sums[row, RANGE_POWER] = _power_sum(whole, 1.0, wohler_exponent, 0.0, np.inf)
        sums[row, RANGE_POWER] += 0.5 * _power_sum(halves, 1.0, wohler_exponent, 0.0, np.inf)
        residue_sizes[row, 0], residue_sizes[row, 1] = length, exponent
        per_step = math.ldexp(1.0, -exponent)
        for index in range(length):
            residues[written + index] = points[index] * per_step
        written += length
    return written


@compiled
def count_joined_residues(
    work: FloatArray,
    residues: FloatArray,
    cursors: IntArray,
    lengths: IntArray,
    steps: FloatArray,
    mpa_per_nm: FloatArray,
    curves: FloatArray,
    sums: FloatArray,
    half_cycles: IntArray,
    joined_lengths: IntArray,
    joined: FloatArray,
) -> None:
    """For each point, count its residues laid end to end.

    `lengths` and `steps` are (tallies, points); `cursors` start at each tally's first residue.
    """
    signal, points = work[FIRST], work[POINTS]
    points_per_location = len(joined_lengths) // len(curves)
    written = 0
    for point in range(len(joined_lengths)):
        samples = 0
        for tally in range(len(cursors)):
            residue = residues[cursors[tally] : cursors[tally] + lengths[tally, point]]
            step = steps[tally, point]
            for index in range(len(residue)):
                signal[np.uint64(samples + index)] = residue[index] * step
            samples += len(residue)
            cursors[tally] += len(residue)
        if samples == 0:
            continue
        length, closed = _count_first_row(work, samples)
        location = point // points_per_location
        scale, curve = mpa_per_nm[location], curves[location]
        _assess(work, length, closed, scale, curve, sums[point], half_cycles[point])
        joined_lengths[point] = length
        for index in range(length):
            joined[written + index] = points[index]
        written += length
