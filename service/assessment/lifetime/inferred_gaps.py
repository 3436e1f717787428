"""The time that SCADA describes but no record covers, inferred as a follower's would be."""

import numpy as np

from mudline.models.farm.evidence import Evidence
from mudline.models.fatigue import FatiguePlan, in_layout_of
from mudline.models.lifetime import InferredGaps, LifetimeSummary
from mudline.models.lifetime.bins import GRID, UNKNOWN_WIND
from mudline.service.loads.farm.inference import for_gaps
from mudline.service.loads.farm.inferred_loads import inferred_rollup
from mudline.service.loads.snapshot import Snapshot
from mudline.service.runtime.times import Span


def inferred_gaps(
    snapshot: Snapshot, span: Span, plan: FatiguePlan, summary: LifetimeSummary
) -> InferredGaps | None:
    """All of SCADA's time less that with records, whose own joining finds some long cycles."""
    seconds = summary.per_bin("scada_only_s").reshape(GRID)
    seconds[:, UNKNOWN_WIND] = 0
    inference = for_gaps(snapshot) if seconds.any() else None
    if inference is None or inference.transfer is None:
        return None
    whole = snapshot.total(inferred_rollup(inference, "scada"), span)
    covered = snapshot.total(inferred_rollup(inference, "covered"), span)
    more, less = in_layout_of(plan, whole.tally), in_layout_of(plan, covered.tally)
    short_term = np.maximum(more.damage_short_term - less.damage_short_term, 0)
    evidence = Evidence(np.maximum(whole.evidence.sums - covered.evidence.sums, 0))
    slopes = np.array([location.curve.steepest_slope for location in plan.locations])
    names = ", ".join(leader.id for leader in inference.transfer.leaders)
    return InferredGaps(
        np.maximum(more.damage - less.damage, short_term),
        seconds.ravel(),
        np.maximum(more.damage - more.damage_short_term, 0) / max(more.duration_s, 1),
        slopes * evidence.stress_log_std(inference.transfer, plan.z_m),
        (
            f"The damage of the time that has SCADA but no record is inferred from the records of "
            f"{names}, not measured",
            *evidence.warnings(int(short_term.max(axis=1).argmax())),
        ),
    )
