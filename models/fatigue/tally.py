"""The fatigue of one record or of many, and its stored form."""

import struct
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from mudline.models.arrays import FloatArray, IntArray
from mudline.models.fatigue.cycles import count_cycles
from mudline.models.fatigue.histogram import BIN_COUNT, HISTOGRAM_EDGES_MPA, add_packed
from mudline.models.fatigue.stretches import Stretch

# Rows of Tally.by_location and Tally.by_point.
Z_M, NAME_CHECKSUM, MPA_PER_NM, DEL_FA, DEL_SS, DES_FA, DES_SS = range(7)
EQUIVALENTS = slice(DEL_FA, DES_SS + 1)
CLOSED, WITH_RESIDUE, SHORT_TERM = range(3)

# The first format, of release 1.0.0, has no stretches.
_FIRST_FORMAT, _FORMAT = b"MLT1", b"MLT2"
# Format, layout key, records, duration, locations, azimuths, bytes per residue value, and the
# number of residue values.
_HEADER = struct.Struct("<4s16sQdIIIQ")
_STRETCH_COUNT = struct.Struct("<H")
_RESIDUE_TYPES = {4: "<i4", 8: "<f8"}


@dataclass(frozen=True, eq=False)
class Residues:
    """Each point's turning points that closed no cycle, in steps of 2^exponent N·m, end to end.

    A record's values are 32-bit integers, which halves the bulk of what is stored. Joined values
    are floats, so that nothing is rounded twice and joining stays associative.
    """

    lengths: NDArray[np.uint32]
    exponents: NDArray[np.int16]
    values: NDArray[np.int32] | FloatArray

    @classmethod
    def of_floats(cls, lengths: NDArray[np.integer], values_nm: FloatArray) -> "Residues":
        return cls(lengths.astype(np.uint32), np.zeros(len(lengths), np.int16), values_nm)

    @property
    def values_nm(self) -> FloatArray:
        return np.asarray(np.repeat(np.ldexp(1.0, self.exponents), self.lengths) * self.values)

    def split(self, count: int) -> list["Residues"]:
        """Into that many runs of points, equally long."""
        if count == 1:
            return [self]
        lengths, exponents = self.lengths.reshape(count, -1), self.exponents.reshape(count, -1)
        edges = np.append(0, np.cumsum(lengths.sum(axis=1, dtype=np.int64)))
        values = [self.values[start:stop] for start, stop in pairwise(edges)]
        return [Residues(*each) for each in zip(lengths, exponents, values, strict=True)]


@dataclass(frozen=True, eq=False)
class Tally:
    """`residues` hold all points once for each of the `stretches`.

    With no stretches they hold them once, and the moments' levels are taken as absolute.
    """

    layout_key: str
    records: int
    duration_s: float
    by_location: FloatArray
    by_point: FloatArray
    residues: Residues
    closed_half_cycles: bytes
    stretches: tuple[Stretch, ...] = ()

    @property
    def zero_jumps(self) -> int:
        """How many steps between records held a change of a sensor's zero, which was left out."""
        return sum(stretch.zero_jumps for stretch in self.stretches)

    @property
    def damage(self) -> FloatArray:
        """Miner sums (locations, azimuths), with the cycles that span records."""
        return self.by_point[WITH_RESIDUE, ...]

    @property
    def damage_short_term(self) -> FloatArray:
        """Miner sums (locations, azimuths), with each record closed on its own."""
        return self.by_point[SHORT_TERM, ...]

    @property
    def z_m(self) -> FloatArray:
        return self.by_location[Z_M, ...]

    @property
    def del_fa_nm(self) -> FloatArray:
        return self.by_location[DEL_FA, ...]

    @property
    def del_ss_nm(self) -> FloatArray:
        return self.by_location[DEL_SS, ...]

    @property
    def des_fa_mpa(self) -> FloatArray:
        return self.by_location[DES_FA, ...]

    @property
    def des_ss_mpa(self) -> FloatArray:
        return self.by_location[DES_SS, ...]

    @cached_property
    def histogram(self) -> FloatArray:
        """Cycles (locations, azimuths, bins) between HISTOGRAM_EDGES_MPA, the residue's included.

        The ranges are those that enter the S-N curve: after stress concentration and thickness.
        """
        return self.half_cycles().reshape(*self.damage.shape, BIN_COUNT) / 2

    def half_cycles(self) -> IntArray:
        """The histogram in half cycles, shaped (points, bins)."""
        points = self.damage.size
        counts = np.zeros((points, BIN_COUNT), np.int64)
        add_packed(self.closed_half_cycles, counts)
        owner, ranges_nm, halves = self._open_cycles()
        ranges_mpa = ranges_nm * self.by_location[MPA_PER_NM, owner // self.damage.shape[1]]
        np.add.at(counts, (owner, np.digitize(ranges_mpa, HISTOGRAM_EDGES_MPA[1:-1])), halves)
        return counts

    def _open_cycles(self) -> tuple[IntArray, FloatArray, IntArray | int]:
        """Each cycle in the residues: its point, its range and its number of halves."""
        points, values_nm = self.damage.size, self.residues.values_nm
        owner = np.repeat(np.arange(len(self.residues.lengths)) % points, self.residues.lengths)
        if len(self.stretches) <= 1:
            within = owner[1:] == owner[:-1]
            return owner[1:][within], np.abs(np.diff(values_nm))[within], 1
        ends = np.cumsum(np.bincount(owner, minlength=points))[:-1]
        histories = np.split(values_nm[np.argsort(owner, kind="stable")], ends)
        cycles = [count_cycles(history) for history in histories]
        return (
            np.repeat(np.arange(points), [len(each.ranges) for each in cycles]),
            np.concatenate([each.ranges for each in cycles]),
            (2 * np.concatenate([each.counts for each in cycles])).astype(np.int64),
        )

    def to_bytes(self) -> bytes:
        values = self.residues.values
        counts = (self.records, self.duration_s, *self.damage.shape, values.itemsize, values.size)
        return b"".join(
            (
                _HEADER.pack(_FORMAT, self.layout_key.encode(), *counts),
                _STRETCH_COUNT.pack(len(self.stretches)),
                *(stretch.to_bytes() for stretch in self.stretches),
                self.by_location.astype("<f8").tobytes(),
                self.by_point.astype("<f8").tobytes(),
                values.astype(_RESIDUE_TYPES[values.itemsize]).tobytes(),
                self.residues.lengths.astype("<u4").tobytes(),
                self.residues.exponents.astype("<i2").tobytes(),
                self.closed_half_cycles,
            )
        )

    @classmethod
    def from_bytes(cls, data: bytes) -> "Tally":
        """The arrays are read-only views of `data`."""
        if len(data) < _HEADER.size or data[: len(_FORMAT)] not in (_FIRST_FORMAT, _FORMAT):
            raise ValueError("not a tally, or one written by a later version of Mudline")
        kind, key, records, duration_s, locations, azimuths, width, size = _HEADER.unpack_from(data)
        points = locations * azimuths
        arrays, stretches, offset = [], [], _HEADER.size
        try:
            if kind == _FORMAT:
                (count,) = _STRETCH_COUNT.unpack_from(data, offset)
                offset += _STRETCH_COUNT.size
                for _ in range(count):
                    stretch, offset = Stretch.read(data, offset, locations)
                    stretches.append(stretch)
            for kind, count in (
                ("<f8", (DES_SS + 1) * locations),
                ("<f8", (SHORT_TERM + 1) * points),
                (_RESIDUE_TYPES[width], size),
                ("<u4", points * max(len(stretches), 1)),
                ("<i2", points * max(len(stretches), 1)),
            ):
                arrays.append(np.frombuffer(data, kind, count, offset))
                offset += arrays[-1].nbytes
        except (LookupError, OverflowError, ValueError, struct.error) as error:
            raise ValueError("the stored tally is damaged") from error
        by_location, by_point, values, lengths, exponents = arrays
        # The compiled join trusts these lengths.
        if lengths.sum() != size:
            raise ValueError("the stored tally is damaged")
        return cls(
            key.decode(),
            records,
            duration_s,
            by_location.reshape(-1, locations),
            by_point.reshape(-1, locations, azimuths),
            Residues(lengths, exponents, values),
            bytes(data[offset:]),
            tuple(stretches),
        )
