from dataclasses import replace

import numpy as np
from pytest import approx

from benchmarks.lifetime_filling import era_of
from mudline.models.conditions import Conditions
from mudline.models.lifetime.bins import bin_of, state_row
from mudline.models.lifetime.pooling import Pool
from mudline.models.metocean.wave_fatigue import WaveLoading, wave_response
from mudline.models.structure import IEA_15MW, Damping
from mudline.service.assessment.lifetime.climate import NORTH_SEA

MUDLINE = 9
RUNNING = Conditions(state="production", wind_speed_m_s=10)
STORM = Conditions(state="idling", wind_speed_m_s=28, hs_m=5, tp_s=9)
GALE = Conditions(state="idling", wind_speed_m_s=26, hs_m=2.5, tp_s=9)


def storm_rate(recorded, damage, gusts=0):
    shape = (2, len(IEA_15MW.node_z_m), 12)
    era = era_of(IEA_15MW, [recorded, STORM], np.full(shape, damage), [True, False])
    era = replace(era, response=replace(era.response, gusts=gusts * era.response.gusts))
    rates = Pool([era], NORTH_SEA).rates(era).bins
    number = bin_of(np.array(state_row("idling")), np.array(28.0))
    return rates.damage_per_s[number, MUDLINE].mean(), era.plan


def test_an_idling_bin_agrees_with_the_spectral_wave_study_whatever_production_does():
    rate, plan = storm_rate(RUNNING, 1e-9)
    assert storm_rate(RUNNING, 1e-4)[0] == approx(rate)
    waves = wave_response(
        IEA_15MW, (MUDLINE,), Damping(fore_aft=0.005), WaveLoading(wohler_exponent=5)
    )
    along_mpa = waves.dels_nm(5, 9)[0] * plan.effective_mpa_per_nm[MUDLINE]
    variance_around = 0.5 + 0.4 * np.cos(np.linspace(0, np.pi, 50))
    assert rate == approx(along_mpa**5 / 10**15.606 * np.mean(variance_around**2.5), rel=0.25)
    assert 1.1 * rate < storm_rate(RUNNING, 1e-9, gusts=1)[0] < 4 * rate


def test_idling_records_nearby_set_the_level_and_the_sea_the_growth():
    modelled, _ = storm_rate(RUNNING, 1e-9)
    thrice, _ = storm_rate(GALE, 3 * 600 * modelled / 2**5)
    assert thrice == approx(3 * modelled, rel=0.2)
