"""Rainflow counting, S-N curves and Miner damage around each section."""

from mudline.models.fatigue.corrosion import Corrosion
from mudline.models.fatigue.counting import count_record
from mudline.models.fatigue.curves import CurveChoice, SnCurve, resolve_curve
from mudline.models.fatigue.cycles import Cycles, count_cycles, equivalent_range
from mudline.models.fatigue.histogram import HISTOGRAM_EDGES_MPA
from mudline.models.fatigue.joining import in_layout_of, join_tallies
from mudline.models.fatigue.plan import FatiguePlan, Location, build_plan
from mudline.models.fatigue.settings import FatigueSettings
from mudline.models.fatigue.tally import Tally

__all__ = [
    "HISTOGRAM_EDGES_MPA",
    "Corrosion",
    "CurveChoice",
    "Cycles",
    "FatiguePlan",
    "FatigueSettings",
    "Location",
    "SnCurve",
    "Tally",
    "build_plan",
    "count_cycles",
    "count_record",
    "equivalent_range",
    "in_layout_of",
    "join_tallies",
    "resolve_curve",
]
