"""Scatter tables: how often two quantities occur together."""

import numpy as np
from pydantic import BaseModel, Field

from mudline.models.arrays import FloatArray
from mudline.models.metocean.bins import bin_index


class ScatterTable(BaseModel):
    """Bins include their lower edge. The probabilities are shares of all usable rows."""

    row_edges: list[float]
    column_edges: list[float]
    probability: list[list[float]] = Field(description="One list per row")


def scatter_table(
    row_values: FloatArray,
    row_width: float,
    column_values: FloatArray,
    column_width: float,
    total_rows: int,
) -> ScatterTable:
    rows, columns = bin_index(row_values, row_width), bin_index(column_values, column_width)
    counts = np.zeros((rows.max(initial=0) + 1, columns.max(initial=0) + 1))
    np.add.at(counts, (rows, columns), 1)
    return ScatterTable(
        row_edges=(np.arange(counts.shape[0] + 1) * row_width).round(9).tolist(),
        column_edges=(np.arange(counts.shape[1] + 1) * column_width).round(9).tolist(),
        probability=(counts / total_rows).tolist(),
    )
