"""Moments to count, and an independent float64 count of them with the `rainflow` package."""

import numpy as np
import rainflow
from scipy.signal import lfilter

from mudline.models.moments import SectionMoments
from mudline.models.structure import IEA_15MW

SAMPLE_RATE_HZ = 20.0


def random_moments(seed, samples=600, yaw_deg=0.0):
    """Broad-band moments about a large mean, with ranges on both sides of the usual knees."""
    noise = np.random.default_rng(seed).normal(size=(2, len(IEA_15MW.node_z_m), samples))
    fa_nm, ss_nm = 2e7 * lfilter([1.0], [1.0, -1.5, 0.6], noise)
    return SectionMoments(IEA_15MW.node_z_m, fa_nm + 3e8, ss_nm, SAMPLE_RATE_HZ, yaw_deg)


def part_of(moments, start, stop):
    yaw_deg = moments.yaw_deg[start:stop] if np.ndim(moments.yaw_deg) else moments.yaw_deg
    fa_nm, ss_nm = moments.fa_nm[:, start:stop], moments.ss_nm[:, start:stop]
    return SectionMoments(moments.z_m, fa_nm, ss_nm, moments.sample_rate_hz, yaw_deg)


def projected(moments, node, azimuth_deg):
    angle = np.radians(azimuth_deg - moments.yaw_deg)
    return moments.fa_nm[node] * np.cos(angle) + moments.ss_nm[node] * np.sin(angle)


def plain_cycles(signal):
    ranges, counts = np.array(rainflow.count_cycles(signal)).T
    return ranges, counts


def plain_del(signal, exponent):
    ranges, counts = plain_cycles(signal)
    return (counts @ ranges**exponent * SAMPLE_RATE_HZ / len(signal)) ** (1 / exponent)


def plain_damage_in_air_class_d(stress_mpa):
    ranges, counts = plain_cycles(stress_mpa)
    steep = 10**12.164 / ranges**3
    return np.sum(counts / np.where(steep <= 1e7, steep, 10**15.606 / ranges**5))
