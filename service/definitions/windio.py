"""Reading the support structure and the rotor-nacelle assembly from a windIO turbine file."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.structure.rotor_mass import Body, combined, rotor
from mudline.service.formats import parse_document

# windIO marks a step in the wall with two stations that nearly coincide.
_STEP_M = 0.02


@dataclass(frozen=True)
class ImportedModel:
    """`document` is a model as a user would write it; `notes` say what had to be assumed."""

    document: dict[str, Any]
    notes: list[str]


@dataclass(frozen=True)
class _Node:
    """A part of the file, which names its own path when something is missing or malformed."""

    value: Any
    path: str = ""

    def find(self, name: str) -> "_Node | None":
        if isinstance(self.value, dict) and self.value.get(name) is not None:
            return _Node(self.value[name], f"{self.path}.{name}".lstrip("."))
        return None

    def __getitem__(self, names: str) -> "_Node":
        node = self
        for name in names.split("."):
            if (found := node.find(name)) is None:
                raise InvalidInputError(f"the file has no {f'{node.path}.{name}'.lstrip('.')}")
            node = found
        return node

    def entries(self) -> list["_Node"]:
        if not isinstance(self.value, list):
            raise InvalidInputError(f"{self.path} must be a list")
        return [_Node(each, f"{self.path}[{index}]") for index, each in enumerate(self.value)]

    def number(self) -> float:
        if isinstance(self.value, bool) or not isinstance(self.value, int | float):
            raise InvalidInputError(f"{self.path} must be a number")
        return float(self.value)

    def numbers(self, *lengths: int) -> FloatArray:
        values = np.array([each.number() for each in self.entries()])
        if lengths and len(values) not in lengths:
            raise InvalidInputError(f"{self.path} must hold {lengths[0]} numbers")
        return values

    def number_or(self, name: str, default: float) -> float:
        return found.number() if (found := self.find(name)) else default

    def at(self, grid: FloatArray, values: str = "values") -> FloatArray:
        own = self["grid"].numbers()
        if len(own) < 2 or np.any(np.diff(own) < 0):
            raise InvalidInputError(f"{self.path}.grid must rise from 0 to 1")
        return np.asarray(np.interp(grid, own, self[values].numbers(len(own))))


def import_windio(data: bytes, clamped: bool, water_depth_m: float | None = None) -> ImportedModel:
    """The file has no soil, so the model is either clamped at the seabed or left without any."""
    root = _Node(parse_document(data))
    components = root["components"]
    for other in ("jacket", "floating_platform"):
        if components.find(other):
            raise InvalidInputError(f"this turbine stands on a {other}; Mudline models monopiles")
    if components["tower"].find("outer_shape_bem"):
        raise InvalidInputError(
            "this is a windIO 1 file; convert it to windIO 2 with windIO's own converter"
        )
    notes: list[str] = []
    tower = _cans(components["tower"], root["materials"])
    document: dict[str, Any] = {"elements": tower, "clamped_toe": True}
    if monopile := components.find("monopile"):
        depth_m = water_depth_m or _water_depth_m(root, monopile, notes)
        pile = _cans(monopile, root["materials"], -depth_m if clamped else -np.inf)
        document = {"elements": pile + tower, "clamped_toe": clamped, "water": {"depth_m": depth_m}}
        if mass_kg := monopile.number_or("transition_piece_mass", 0.0):
            document["point_masses"] = [{"z_m": tower[0]["z_bottom_m"], "mass_kg": mass_kg}]
        notes.append(
            "The pile is clamped at the seabed, so the model is too stiff and has no sections in "
            "the soil. Use real soil before you rely on the damage."
            if clamped
            else "The file has no soil. Add `soil` before you PUT the model, or give --clamped."
        )
    return ImportedModel(document | {"rna": _rotor_nacelle(root), "divide": True}, notes)


def _water_depth_m(root: _Node, monopile: _Node, notes: list[str]) -> float:
    if (environment := root.find("environment")) and environment.find("water_depth"):
        return environment["water_depth"].number()
    submerged_m = [z_m for z_m in monopile["reference_axis.z.values"].numbers()[1:] if z_m < 0]
    if not submerged_m:
        raise InvalidInputError("the file does not tell the water depth; give --water-depth")
    notes.append(
        f"The file has no water depth, so the seabed is put at the pile's second station, "
        f"{submerged_m[0]:g} m. Give --water-depth if that is wrong."
    )
    return -float(submerged_m[0])


def _cans(tube: _Node, materials: _Node, lowest_m: float = -np.inf) -> list[dict[str, float]]:
    """One cone between each two stations, from `lowest_m` up."""
    layers = tube["structure.layers"].entries()
    if len(layers) != 1:
        raise InvalidInputError(f"{tube.path} has {len(layers)} layers; Mudline needs one wall")
    name = layers[0]["material"].value
    material = next((each for each in materials.entries() if each["name"].value == name), None)
    if material is None:
        raise InvalidInputError(f"the file has no material {str(name)[:80]!r}")
    profiles = (
        tube["reference_axis.z"],
        tube["outer_shape.outer_diameter"],
        layers[0]["thickness"],
    )
    grid = np.unique(np.concatenate([profile["grid"].numbers() for profile in profiles]))
    z_m, diameters_m, walls_m = (profile.at(grid) for profile in profiles)
    outfitting = tube["structure"].number_or("outfitting_factor", 1.0)
    steel = {
        "youngs_modulus_pa": material["E"].number(),
        "density_kg_m3": round(material["rho"].number() * outfitting, 3),
    }
    if material.find("G"):
        steel["shear_modulus_pa"] = material["G"].number()
    cans: list[dict[str, float]] = []
    for low_m, high_m in pairwise(np.maximum(z_m, lowest_m).tolist()):
        if high_m - low_m >= _STEP_M:
            diameters, walls = (
                np.interp([low_m, high_m], z_m, each).round(7).tolist()
                for each in (diameters_m, walls_m)
            )
            can = {"z_bottom_m": cans[-1]["z_top_m"] if cans else low_m, "z_top_m": high_m}
            can |= dict(zip(("outer_diameter_m", "top_outer_diameter_m"), diameters, strict=True))
            can |= dict(zip(("wall_thickness_m", "top_wall_thickness_m"), walls, strict=True))
            cans.append(can | steel)
    if not cans:
        raise InvalidInputError(f"{tube.path} has no length above the seabed")
    return cans


def _rotor_nacelle(root: _Node) -> dict[str, Any]:
    """The drivetrain's mass is taken to include the generator's, and to leave out the yaw's."""
    components, assembly = root["components"], root["assembly"]
    shape, hub = components["drivetrain.outer_shape"], components["hub"]
    orientation = assembly.find("rotor_orientation")
    side = 1.0 if orientation and str(orientation.value).lower() == "downwind" else -1.0
    span = components["blade.structure.elastic_properties.inertia_matrix"]
    grid = np.linspace(0, 1, 401)
    bodies = [
        _body(components["drivetrain.elastic_properties"]),
        rotor(
            hub=_body(hub["elastic_properties"]),
            blades=round(assembly.number_or("number_of_blades", 3)),
            radii_m=hub["diameter"].number() / 2 + components["blade.reference_axis.z"].at(grid),
            blade_kg_per_m=span.at(grid, "mass"),
            cone_rad=np.radians(hub.number_or("cone_angle", 0.0)),
            tilt_rad=np.radians(shape.number_or("uptilt", 0.0)),
            apex_m=(side * abs(shape["overhang"].number()), shape["distance_tt_hub"].number()),
        ),
    ]
    if (yaw := components.find("yaw")) and yaw.find("elastic_properties"):
        bodies.append(_body(yaw["elastic_properties"]))
    return combined(bodies).as_rotor_nacelle().model_dump(mode="json")


def _body(properties: _Node) -> Body:
    xx, yy, zz, xy, xz, yz = [*properties["inertia"].numbers(6, 3), 0.0, 0.0, 0.0][:6]
    location = properties.find("location")
    return Body(
        properties["mass"].number(),
        location.numbers(3) if location else np.zeros(3),
        np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]),
    )
