"""A record's tally and sections as the `results` table holds them.

Release 1.0.0 stored the tally's own bytes, and the sections as compressed JSON.
"""

import json
import struct
import zlib

import numpy as np

from mudline.models.fatigue import FatiguePlan, Tally
from mudline.models.fatigue.histogram import BIN_COUNT, add_packed, pack
from mudline.models.fatigue.rounding import with_coarse_residues
from mudline.models.fatigue.stretches import Stretch
from mudline.models.fatigue.tally import CLOSED, SHORT_TERM, WITH_RESIDUE, Residues
from mudline.service.loads.locations import worst_loads
from mudline.service.loads.packed_arrays import (
    as_differences,
    from_differences,
    pack_arrays,
    unpack_arrays,
)
from mudline.service.loads.record_results import RecordLocations

_TALLY_FORMAT, _SECTIONS_FORMAT = b"MLR1", b"MLS1"
# Layout key, duration and the number of locations.
_TALLY_HEADER = struct.Struct("<16sdI")
_INTERVALS = ("del_fa_interval_nm", "del_ss_interval_nm")
_LABELS = ("name", "azimuth_deg", "observed")


def pack_tally(plan: FatiguePlan, tally: Tally) -> bytes:
    """The tally of one record, rounded. Neighbours are alike, so their differences are stored."""
    tally = with_coarse_residues(plan, tally)
    residues, (stretch,) = tally.residues, tally.stretches
    header = _TALLY_HEADER.pack(tally.layout_key.encode(), tally.duration_s, len(tally.z_m))
    half_cycles = np.zeros((tally.damage.size, BIN_COUNT), np.int64)
    add_packed(tally.closed_half_cycles, half_cycles)
    peaks_and_valleys = np.append(residues.values, [0, 0][residues.values.size % 2 :]).reshape(
        -1, 2
    )
    arrays = (
        np.frombuffer(header + stretch.to_bytes(), np.uint8),
        tally.by_location,
        tally.by_point[[CLOSED, WITH_RESIDUE]],
        residues.lengths,
        residues.exponents,
        as_differences(peaks_and_valleys),
        as_differences(half_cycles >> 1).T,
    )
    return _TALLY_FORMAT + pack_arrays(arrays)


def unpack_tally(data: bytes) -> Tally:
    if not data.startswith(_TALLY_FORMAT):
        return Tally.from_bytes(data)
    head, by_location, sums, lengths, exponents, values, cycles = unpack_arrays(
        data[len(_TALLY_FORMAT) :]
    )
    key, duration_s, locations = _TALLY_HEADER.unpack_from(head.data)
    values = from_differences(values.reshape(-1, 2)).ravel().astype(np.int32)
    # The compiled join trusts these lengths.
    size = int(lengths.sum())
    if not 0 < len(values) - size <= 2:
        raise ValueError("the stored tally is damaged")
    by_point = np.empty((SHORT_TERM + 1, locations, len(lengths) // locations))
    by_point[CLOSED], by_point[[WITH_RESIDUE, SHORT_TERM]] = sums.reshape(2, locations, -1)
    return Tally(
        layout_key=key.decode(),
        records=1,
        duration_s=duration_s,
        by_location=by_location.reshape(-1, locations),
        by_point=by_point,
        residues=Residues(lengths, exponents, values[:size]),
        closed_half_cycles=pack(2 * from_differences(cycles.reshape(BIN_COUNT, -1).T)),
        stretches=(Stretch.read(head.tobytes(), _TALLY_HEADER.size, locations)[0],),
    )


def pack_sections(locations: RecordLocations) -> bytes:
    """What the tally does not hold."""
    loads = [*locations.sections, *locations.welds]
    labels = {name: [getattr(each, name) for each in loads] for name in _LABELS}
    text = json.dumps({"nodes": len(locations.sections), **labels}).encode()
    bounds = [[getattr(each, name) or (np.nan, np.nan) for each in loads] for name in _INTERVALS]
    return _SECTIONS_FORMAT + pack_arrays([np.frombuffer(text, np.uint8), np.array(bounds)])


def unpack_sections(data: bytes, tally: Tally) -> RecordLocations:
    if not data.startswith(_SECTIONS_FORMAT):
        return RecordLocations.model_validate_json(zlib.decompress(data))
    text, bounds = unpack_arrays(data[len(_SECTIONS_FORMAT) :])
    columns = json.loads(text.tobytes())
    nodes = columns.pop("nodes")
    for name, pairs in zip(_INTERVALS, bounds.reshape(len(_INTERVALS), -1, 2), strict=True):
        columns[name] = [None if np.isnan(pair[0]) else pair.tolist() for pair in pairs]
    loads = worst_loads(tally, **columns)
    return RecordLocations.model_validate({"sections": loads[:nodes], "welds": loads[nodes:]})
