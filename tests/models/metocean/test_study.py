from dataclasses import replace

import numpy as np

from mudline.models.metocean import CondensationSettings, ProofSettings, study_hindcast
from tests.models.metocean.seas import windy_hindcast

HINDCAST = windy_hindcast()
TOTAL = HINDCAST.seas["total"]
EVERY_FOURTH = np.arange(len(TOTAL.hs_m)) % 4 == 0


def warnings_of(**seas):
    hindcast = replace(HINDCAST, seas=HINDCAST.seas | seas)
    return study_hindcast(hindcast, [], CondensationSettings(), None, ProofSettings()).warnings


def test_a_swell_that_is_blank_where_there_is_none_is_warned_of():
    blank, zero = (np.where(EVERY_FOURTH, TOTAL.hs_m, none) for none in (np.nan, 0))
    (warning,) = warnings_of(swell=replace(TOTAL, hs_m=blank))
    assert warning.startswith("swell: it has only 25% as many rows")
    assert warnings_of(swell=replace(TOTAL, hs_m=zero)) == []


def test_sectors_that_lack_part_of_the_time_are_warned_of():
    from_deg = np.where(EVERY_FOURTH, np.nan, TOTAL.from_deg)
    (warning,) = warnings_of(total=replace(TOTAL, from_deg=from_deg))
    assert "only 75% of the rows have a direction" in warning
