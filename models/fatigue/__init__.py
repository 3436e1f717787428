"""Rainflow counting, S-N curves and Miner damage around each section."""

from models.fatigue.counting import count_record
from models.fatigue.curves import CurveChoice, SnCurve, resolve_curve
from models.fatigue.cycles import Cycles, count_cycles, equivalent_range
from models.fatigue.histogram import HISTOGRAM_EDGES_MPA
from models.fatigue.joining import in_layout_of, join_tallies
from models.fatigue.plan import FatiguePlan, Spot, build_plan
from models.fatigue.settings import FatigueSettings
from models.fatigue.tally import Tally

__all__ = [
    "HISTOGRAM_EDGES_MPA",
    "CurveChoice",
    "Cycles",
    "FatiguePlan",
    "FatigueSettings",
    "SnCurve",
    "Spot",
    "Tally",
    "build_plan",
    "count_cycles",
    "count_record",
    "equivalent_range",
    "in_layout_of",
    "join_tallies",
    "resolve_curve",
]
