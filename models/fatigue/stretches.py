"""Bringing records onto one level, in a way that does not depend on how they are grouped.

Each record is hung from its anchor: the latest earlier record that rests on at least as many
channels. So a run of degraded records hangs from the last whole one, the next whole one does too,
and no error builds up however often channels come and go.

A tally cannot know what came before it. A record with more channels than all before it in the
tally may yet find its anchor there, so it starts a new stretch, whose residues are kept apart.
There are no more stretches than channels, and nearly always there is one.
"""

import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.fatigue.datum import Datum
from mudline.models.fatigue.steps import step_between

# The number of anchors besides the head, and of zeros that jumped.
_HEADER = struct.Struct("<HQ")


@dataclass(frozen=True, eq=False)
class Anchor:
    """A record, and what was added to its moments (2, locations); None is nothing."""

    datum: Datum
    shift_nm: FloatArray | None = None

    def moved(self, by_nm: FloatArray | None) -> "Anchor":
        return self if by_nm is None else Anchor(self.datum, _sum(self.shift_nm, by_nm))


@dataclass(frozen=True, eq=False)
class Stretch:
    """Records whose levels are settled among themselves. None outranks the first, the `head`.

    `anchors` are those that a later record could hang from, in time order and falling rank.
    """

    head: Anchor
    anchors: tuple[Anchor, ...]
    zero_jumps: int = 0

    @classmethod
    def of_one(cls, datum: Datum) -> "Stretch":
        anchor = Anchor(datum)
        return cls(anchor, (anchor,))

    def to_bytes(self) -> bytes:
        others = () if self.anchors == (self.head,) else self.anchors
        parts = [_HEADER.pack(len(others), self.zero_jumps)]
        for anchor in (self.head, *others):
            shift = b"" if anchor.shift_nm is None else anchor.shift_nm.astype("<f8").tobytes()
            parts += [anchor.datum.to_bytes(), bytes([bool(shift)]), shift]
        return b"".join(parts)

    @classmethod
    def read(cls, data: bytes, offset: int, locations: int) -> tuple["Stretch", int]:
        """The stretch that starts at `offset`, and where it ends."""
        others, zero_jumps = _HEADER.unpack_from(data, offset)
        offset += _HEADER.size
        anchors = []
        for _ in range(1 + others):
            datum, offset = Datum.read(data, offset, locations)
            shift_nm = np.frombuffer(data, "<f8", 2 * locations * data[offset], offset + 1)
            offset += 1 + shift_nm.nbytes
            anchors.append(Anchor(datum, shift_nm.reshape(2, -1) if shift_nm.size else None))
        return cls(anchors[0], tuple(anchors[1:] or anchors), zero_jumps), offset


@dataclass
class Chain:
    """A stretch in the making. Each of its `links` is an index, and what to add to its moments."""

    head: Anchor
    anchors: Sequence[Anchor] = ()
    zero_jumps: int = 0
    links: list[tuple[int, FloatArray | None]] = field(default_factory=list)

    def stretch(self) -> Stretch:
        return Stretch(self.head, tuple(self.anchors), self.zero_jumps)


def chain_stretches(stretches: Iterable[Stretch]) -> list[Chain]:
    """Join stretches given in time order into as few as can be settled.

    Those that stay apart are hung from each other too, which holds until an earlier record comes.
    """
    chains: list[Chain] = []
    for index, stretch in enumerate(stretches):
        rank, move_nm, jumped = stretch.head.datum.rank, None, False
        anchors = chains[-1].anchors if chains else ()
        fit = [each for each in anchors if each.datum.rank >= rank]
        if anchors:
            move_nm, jumped = _hang(stretch.head, fit[-1] if fit else anchors[0])
        moved = [each.moved(move_nm) for each in stretch.anchors]
        if not fit:
            alone = stretch.anchors[0] is stretch.head
            chains.append(Chain(moved[0] if alone else stretch.head.moved(move_nm)))
        chain = chains[-1]
        chain.anchors = [*(each for each in fit if each.datum.rank > rank), *moved]
        chain.zero_jumps += stretch.zero_jumps + (jumped and bool(fit))
        chain.links.append((index, move_nm))
    return chains


def _hang(head: Anchor, anchor: Anchor) -> tuple[FloatArray | None, bool]:
    """How far the head must move to lie a true step from the anchor; and if a zero jumped."""
    step = step_between(anchor.datum.readings, head.datum.readings)
    shift_nm = anchor.shift_nm
    if step.moments_nm is not None:
        apparent_nm = head.datum.level_nm.astype(np.float64) - anchor.datum.level_nm
        shift_nm = _sum(shift_nm, step.moments_nm - apparent_nm)
    return _sum(shift_nm, None if head.shift_nm is None else -head.shift_nm), step.zero_jumped


def _sum(one: FloatArray | None, other: FloatArray | None) -> FloatArray | None:
    if one is None or other is None:
        return other if one is None else one
    return one + other
