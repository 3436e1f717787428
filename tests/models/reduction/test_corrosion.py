import pytest

from mudline.models.errors import InvalidInputError
from mudline.models.reduction.corrosion import corroded
from mudline.models.structure import StructureModel


def tube(*sections):
    elements = [
        {
            "z_bottom_m": 10 * index,
            "z_top_m": 10 * index + 10,
            "outer_diameter_m": diameter_m,
            "wall_thickness_m": wall_m,
            "mass_kg_per_m": 8000,
        }
        for index, (diameter_m, wall_m) in enumerate(sections)
    ]
    return StructureModel(elements=elements, clamped_toe=True)


NEW = tube((6, 0.05), (6, 0.05), (6, 0.05))


def test_the_elements_within_reach_become_the_thinner_tube():
    expected = tube((6, 0.05), (5.996, 0.048), (6, 0.05))
    for found, drawn in zip(corroded(NEW, 0.002, 10, 12).elements, expected.elements, strict=True):
        assert found.model_dump() == pytest.approx(drawn.model_dump(), rel=1e-10)


def test_too_much_corrosion_or_none_within_reach_is_refused():
    with pytest.raises(InvalidInputError, match="half of the 50 mm wall"):
        corroded(NEW, 0.03)
    with pytest.raises(InvalidInputError, match="no part of the structure"):
        corroded(NEW, 0.002, 30, 40)
