"""Making and saving figures without pyplot's global state, which threads would share."""

import io
from typing import Literal

import matplotlib
from cycler import cycler
from matplotlib.figure import Figure

ImageFormat = Literal["svg", "png"]
PALETTE = ("#0b5c8a", "#d9730d", "#2e8b57", "#b3261e", "#7a5195", "#8a6d3b", "#5f6b76", "#1aa3a3")
BLUE, ORANGE, GREEN, RED, _, BROWN, GREY, TEAL = PALETTE

matplotlib.rcParams.update(
    {
        "axes.prop_cycle": cycler(color=PALETTE),
        "axes.grid": True,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "grid.alpha": 0.25,
        "font.size": 9,
        "legend.frameon": False,
        "svg.hashsalt": "mudline",
    }
)


def new_figure(width_in: float = 7.0, height_in: float = 3.6) -> Figure:
    return Figure(figsize=(width_in, height_in), layout="constrained")


def plain(text: str) -> str:
    """A user's text as a label: dollar signs would start maths, control characters break XML."""
    return "".join(each if each.isprintable() else " " for each in text).replace("$", r"\$")


def render(figure: Figure, image_format: ImageFormat = "svg") -> bytes:
    buffer = io.BytesIO()
    metadata = {"Date": None, "Creator": None} if image_format == "svg" else None
    figure.savefig(buffer, format=image_format, dpi=130, metadata=metadata)
    return buffer.getvalue()
