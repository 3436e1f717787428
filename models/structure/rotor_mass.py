"""The rotor-nacelle assembly as one rigid body, from the masses of its parts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.structure.definition import InertiaTensor, RotorNacelle


@dataclass(frozen=True)
class Body:
    """A rigid mass. The inertia tensor is about its own centre of gravity."""

    mass_kg: float
    cog_m: FloatArray
    inertia_kg_m2: FloatArray

    def as_rotor_nacelle(self) -> RotorNacelle:
        (xx, xy, xz), (_, yy, yz), (_, _, zz) = self.inertia_kg_m2.round().tolist()
        return RotorNacelle.model_construct(
            mass_kg=round(self.mass_kg),
            cog_m=tuple(self.cog_m.round(4).tolist()),
            inertia_kg_m2=InertiaTensor.model_construct(xx=xx, yy=yy, zz=zz, xy=xy, xz=xz, yz=yz),
        )


def combined(bodies: Sequence[Body]) -> Body:
    """The bodies fixed to each other, by the parallel-axis theorem."""
    mass_kg = sum(body.mass_kg for body in bodies)
    if not mass_kg > 0:
        raise InvalidInputError("the rotor and the nacelle have no mass")
    cog_m = np.sum([body.mass_kg * body.cog_m for body in bodies], axis=0) / mass_kg
    inertia = np.zeros((3, 3))
    for body in bodies:
        arm_m = body.cog_m - cog_m
        inertia += body.inertia_kg_m2
        inertia += body.mass_kg * (arm_m @ arm_m * np.eye(3) - np.outer(arm_m, arm_m))
    return Body(mass_kg, cog_m, inertia)


def rotor(
    hub: Body,
    blades: int,
    radii_m: FloatArray,
    blade_kg_per_m: FloatArray,
    cone_rad: float,
    tilt_rad: float,
    apex_m: tuple[float, float],
) -> Body:
    """The hub and straight blades, averaged over a turn, in the nacelle frame.

    `apex_m` is x and z from the tower top. The blades cone away from the tower, the shaft tilts up
    towards the rotor, and the hub's centre of gravity is taken to lie at the apex.
    """
    outwards = np.sign(apex_m[0])
    middles_m = (radii_m[1:] + radii_m[:-1]) / 2
    masses_kg = blades * np.diff(radii_m) * (blade_kg_per_m[1:] + blade_kg_per_m[:-1]) / 2
    rings = [
        Body(
            mass_kg,
            np.array([outwards * radius_m * np.sin(cone_rad), 0.0, 0.0]),
            mass_kg * (radius_m * np.cos(cone_rad)) ** 2 * np.diag([1.0, 0.5, 0.5]),
        )
        for mass_kg, radius_m in zip(masses_kg.tolist(), middles_m.tolist(), strict=True)
    ]
    level = combined([Body(hub.mass_kg, np.zeros(3), hub.inertia_kg_m2), *rings])
    cos, sin = np.cos(tilt_rad), outwards * np.sin(tilt_rad)
    turn = np.array([[cos, 0.0, -sin], [0.0, 1.0, 0.0], [sin, 0.0, cos]])
    apex = np.array([apex_m[0], 0.0, apex_m[1]])
    return Body(level.mass_kg, apex + turn @ level.cog_m, turn @ level.inertia_kg_m2 @ turn.T)
