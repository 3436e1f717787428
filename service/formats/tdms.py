"""National Instruments TDMS, in which each channel has its own length, rate and start."""

import io
import logging
import re
import struct
from datetime import UTC, datetime
from functools import partial
from typing import Any

import numpy as np
from nptdms import TdmsFile
from nptdms.log import log_manager
from nptdms.scaling import get_scaling

from mudline.models.errors import InvalidInputError
from mudline.service.formats.library_errors import reading
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.stated import checked_rate
from mudline.service.formats.table import Cells, Column, Sampling, Table, make_column
from mudline.service.runtime import limits
from mudline.service.runtime.errors import TooLargeError

_LEAD_IN_BYTES = 28
_BIG_ENDIAN = 1 << 6
_MAX_SEGMENTS = 200_000
_LARGEST_OFFSET_S = 1e9
_SCALE_TYPE = re.compile(r"NI_Scale\[\d+\]_Scale_Type")
_REAL_YEARS = range(1971, 2250)

# What npTDMS warns of and reads past is refused here, with a message of our own.
log_manager.set_level(logging.ERROR)


def read(data: bytes, options: ReadOptions) -> Table:
    _check_segments(data)
    with reading("TDMS"):
        file = TdmsFile.open(io.BytesIO(data))
        channels = [channel for group in file.groups() for channel in group.channels()]
        lengths = [len(channel) for channel in channels]
        limits.check_shape(len(channels), 0)
        limits.check_shape(1, max(lengths, default=0))
        limits.check_shape(len(channels), sum(lengths) // max(len(channels), 1))
        if sum(lengths) > 8 * len(data) or file.file_status.incomplete_final_segment:
            raise InvalidInputError("the TDMS file is truncated: it promises more than it holds")
        columns = tuple(_column(channel, options) for channel in channels if len(channel))
    return Table("TDMS", columns, options, timed_by_header=True)


def _check_segments(data: bytes) -> None:
    """npTDMS reads what it can of a cut file, which would pass for a shorter record."""
    if data.startswith(b"TDSh"):
        raise InvalidInputError("this is a TDMS index; send the .tdms file itself")
    position = 0
    for _ in range(_MAX_SEGMENTS):
        lead_in = data[position : position + _LEAD_IN_BYTES]
        if len(lead_in) < _LEAD_IN_BYTES or not lead_in.startswith(b"TDSm"):
            break
        order = ">" if lead_in[4] & _BIG_ENDIAN else "<"
        length, metadata_length = struct.unpack(f"{order}QQ", lead_in[12:])
        end = position + _LEAD_IN_BYTES + length
        if end > len(data) or metadata_length > length:
            break
        if end == len(data):
            return
        position = end
    else:
        raise TooLargeError(
            f"the TDMS file has more than {_MAX_SEGMENTS:,} segments; defragment it"
        )
    raise InvalidInputError(
        f"the TDMS file is truncated or damaged: the segment at byte {position:,} is incomplete"
    )


def _column(channel: Any, options: ReadOptions) -> Column:
    properties = channel.properties
    unit = properties.get("unit_string", properties.get("NI_UnitDescription"))
    step_s = properties.get("wf_increment")
    sampling = Sampling(
        rate_hz=checked_rate(1 / step_s) if step_s else None,
        start=_start(properties.get("wf_start_time")),
        offset_s=float(properties.get("wf_start_offset", 0.0)),
    )
    if not abs(sampling.offset_s) < _LARGEST_OFFSET_S:
        raise InvalidInputError(f"the TDMS file is damaged: {channel.name!r} has an absurd offset")
    decode = partial(_decode, channel, options)
    unit = None if unit is None else str(unit)
    group = channel.group_name
    return make_column(channel.name, decode, unit, group=group, sampling=sampling, in_utc=True)


def _start(stamp: Any) -> datetime | None:
    """LabVIEW writes its epoch, 1904, for a waveform with no start."""
    if not isinstance(stamp, np.datetime64):
        return None
    if 1970 + int(stamp.astype("M8[Y]").astype(int)) not in _REAL_YEARS:
        return None
    start: datetime = stamp.astype("M8[us]").item()
    return start.replace(tzinfo=UTC)


def _check_scale(channel: Any) -> None:
    """For a scale that it does not know, npTDMS gives the raw values."""
    for properties in (channel.properties, channel._group_properties, channel._file_properties):
        if properties.get("NI_Scaling_Status") == "scaled":
            return
        scales = [str(value) for key, value in properties.items() if _SCALE_TYPE.fullmatch(key)]
        if scales and properties.get("NI_Number_Of_Scales") != 0:
            if get_scaling(properties, {}, {}) is None:
                raise InvalidInputError(
                    f"channel {channel.name!r} holds raw values with a scale that Mudline cannot "
                    f"apply ({', '.join(scales)[:200]}); save the file with scaled values"
                )
            return


def _decode(channel: Any, options: ReadOptions) -> Cells:
    with reading("TDMS"), np.errstate(all="ignore"):
        _check_scale(channel)
        values = np.asarray(channel[:])
        if values.dtype.kind != "O":
            return values

        from mudline.service.formats.text_cells import text_cells

        return text_cells(values.tolist(), options.decimal)
