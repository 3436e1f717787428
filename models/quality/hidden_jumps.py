"""Jumps of a zero that are lost in the channel's own motion, but that no load can explain.

Near the top, a step of a thousandth of g in one accelerometer reads as a large bending moment.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from mudline.models.arrays import FloatArray
from mudline.models.expansion import Sensor
from mudline.models.fatigue.datum import mean_weights
from mudline.models.fatigue.steps import jump_evidence
from mudline.models.quality.flags import Finding

# The means before and after are taken over this long, which averages the waves out.
WINDOW_S = 30
# Natural logarithms of odds: those that prove a jump, and those that single out its channel.
CONVINCING = 8.0
CLEAR_LEAD = 3.0
# A rough model or a wrong gain leaves a misfit all the time, and a jump only once.
TIMES_USUAL_EVIDENCE = 8.0
_HOP_S = 3


def check_hidden_jumps(
    sensors: Sequence[Sensor],
    rows: list[int],
    channels: NDArray[np.void],
    values: FloatArray,
    sample_rate_hz: float,
) -> list[Finding]:
    """`channels` describe the sensors in `rows`, which read a steady load."""
    hop, lag = round(_HOP_S * sample_rate_hz), WINDOW_S // _HOP_S
    blocks = values.shape[1] // max(hop, 1)
    if len(rows) < 3 or not hop or blocks < 6 * lag:
        return []
    coarse = np.array(
        [
            sensors[row].gain * values[row, : blocks * hop].reshape(blocks, hop).mean(axis=1)
            for row in rows
        ]
    )
    means = sliding_window_view(coarse, lag, axis=1) @ mean_weights(lag)
    before = np.arange(means.shape[1] - lag)
    after = before + lag
    # A jump lasts, so it also shows between the windows further out. A slam does not.
    outer = np.maximum(before - lag, 0), np.minimum(after + lag, after[-1])
    evidence = np.minimum(
        *(
            jump_evidence(channels, (means[:, later] - means[:, earlier]).T)
            for earlier, later in ((before, after), outer)
        )
    )
    strongest = evidence.max(axis=1)
    at = int(strongest.argmax())
    usual = np.median(strongest - strongest.min())
    if strongest[at] < max(CONVINCING, TIMES_USUAL_EVIDENCE * usual):
        return []
    suspects = np.flatnonzero(evidence[at] > strongest[at] - CLEAR_LEAD)
    whose = "its zero" if len(suspects) == 1 else "its zero, or that of another flagged channel,"
    detail = f"{whose} jumps near {(at + lag) * _HOP_S} s: no load moves the channels like that"
    return [Finding(rows[each], "jump", detail, "exclude") for each in suspects]
