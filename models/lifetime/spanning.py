"""The rate of cycles that span records, where SCADA shows it better than the records do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.lifetime.eras import Era
from mudline.models.lifetime.pooling import EraRates, Pool
from mudline.models.lifetime.rates import ratio
from mudline.models.lifetime.summary import SECONDS_PER_DAY

_LEAST_INFERRED_S = 30 * SECONDS_PER_DAY
_LEAST_INFERRED_OVER_MONITORED = 2


@dataclass(frozen=True)
class InferredSpanning:
    """`per_s` is the rate in one era, for which the records give `measured`."""

    per_s: FloatArray
    measured: EraRates

    def put_into(self, rates: EraRates) -> EraRates:
        """In any era: scaled as the records' own spanning cycles are, or else as their bins."""
        of_bins = ratio(rates.long_term_per_s, self.measured.long_term_per_s, otherwise=1.0)
        of_spanning = ratio(rates.spanning_per_s, self.measured.spanning_per_s)
        change = np.where(of_spanning > 0, of_spanning, of_bins)
        return replace(rates, spanning_per_s=self.per_s * change)


def inferred_spanning(eras: Sequence[Era], pool: Pool) -> InferredSpanning | None:
    """From the era with the most inferred time, if there is much more of that than of records.

    Records far apart make a cycle of every change of the weather between them.
    """
    gaps = {era: era.inferred for era in eras if era.inferred}
    seconds = {era: float(each.seconds.sum()) for era, each in gaps.items()}
    monitored_s = pool.summary.per_bin("monitored_s").sum()
    if sum(seconds.values()) < max(_LEAST_INFERRED_S, _LEAST_INFERRED_OVER_MONITORED * monitored_s):
        return None
    era = max(seconds, key=seconds.__getitem__)
    return InferredSpanning(gaps[era].spanning_per_s, pool.rates(era))
