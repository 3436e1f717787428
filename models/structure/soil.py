"""The soil's stiffness along the pile, lumped into springs at the nodes."""

import numpy as np

from mudline.models.arrays import FloatArray

_AT_A_NODE_M = 1e-6


def lumped_springs_n_per_m(
    node_z_m: FloatArray, soil_z_m: FloatArray, stiffness_n_per_m2: FloatArray
) -> FloatArray:
    """The stiffness at each node times its tributary length of embedded pile.

    Where the profile has a point inside an element, the values at that element's nodes could miss
    a layer or spread a thin one, so these nodes take the profile's integral over their length.
    """
    middles_m = (node_z_m[1:] + node_z_m[:-1]) / 2
    edges_m = np.concatenate([node_z_m[:1], middles_m, node_z_m[-1:]])
    edges_m = np.clip(edges_m, soil_z_m[0], soil_z_m[-1])
    sampled = np.interp(node_z_m, soil_z_m, stiffness_n_per_m2) * np.diff(edges_m)

    knots_m = np.union1d(edges_m, soil_z_m)
    at_knots = np.interp(knots_m, soil_z_m, stiffness_n_per_m2)
    strips = np.diff(knots_m) * (at_knots[1:] + at_knots[:-1]) / 2
    integrated = np.diff(np.interp(edges_m, knots_m, np.concatenate([[0.0], np.cumsum(strips)])))

    inner_m = soil_z_m[1:-1, None]
    holds_a_point = np.any(
        (inner_m > node_z_m[:-1] + _AT_A_NODE_M) & (inner_m < node_z_m[1:] - _AT_A_NODE_M), axis=0
    )
    beside_a_point = np.append(holds_a_point, False) | np.append(False, holds_a_point)
    return np.asarray(np.where(beside_a_point, integrated, sampled))
