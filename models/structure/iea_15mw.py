"""The IEA 15 MW reference turbine on its monopile.

Figures from Pedersen et al. 2026, Tables 1, A1 and B1.
"""

from mudline.models.structure.definition import (
    Element,
    InertiaTensor,
    PointMass,
    RotorNacelle,
    SoilPoint,
    StructureModel,
    Water,
)

# Bottom (m), top (m), outer radius (m), area (m²), second and polar moment (m⁴), mass (kg/m).
_SECTIONS = (
    (-75, -70, 5.00, 1.730, 21.4, 42.7, 14400),
    (-70, -65, 5.00, 1.730, 21.4, 42.7, 14400),
    (-65, -60, 5.00, 1.730, 21.4, 42.7, 14400),
    (-60, -55, 5.00, 1.730, 21.4, 42.7, 14400),
    (-55, -50, 5.00, 1.730, 21.4, 42.7, 14400),
    (-50, -45, 5.00, 1.730, 21.4, 42.7, 14400),
    (-45, -40, 5.00, 1.730, 21.4, 42.7, 14400),
    (-40, -35, 5.00, 1.730, 21.4, 42.7, 14400),
    (-35, -30, 5.00, 1.730, 21.4, 42.7, 14400),
    (-30, -25, 5.00, 1.730, 21.4, 42.7, 14400),
    (-25, -20, 5.00, 1.670, 20.7, 41.3, 13900),
    (-20, -15, 5.00, 1.610, 19.9, 39.8, 13400),
    (-15, -10, 5.00, 1.550, 19.2, 38.3, 12900),
    (-10, -5, 5.00, 1.490, 18.4, 36.8, 12400),
    (-5, 0, 5.00, 1.420, 17.6, 35.3, 11900),
    (0, 5, 5.00, 1.360, 16.9, 33.7, 11400),
    (5, 10, 5.00, 1.320, 16.4, 32.8, 11000),
    (10, 15, 5.00, 1.280, 15.9, 31.9, 10700),
    (15, 30, 5.00, 1.220, 15.2, 30.3, 10100),
    (30, 45, 4.99, 1.110, 13.6, 27.2, 9220),
    (45, 60, 4.89, 0.985, 11, 22.1, 8180),
    (60, 75, 4.58, 0.865, 8.36, 16.7, 7200),
    (75, 90, 4.21, 0.742, 5.95, 11.9, 6180),
    (90, 105, 3.78, 0.625, 4.07, 8.14, 5200),
    (105, 120, 3.47, 0.513, 2.98, 5.95, 4280),
    (120, 135, 3.37, 0.446, 2.44, 4.87, 3720),
    (135, 144, 3.28, 0.490, 2.59, 5.18, 4090),
)
# From the mudline down, every 5 m.
_SOIL_N_PER_M2 = (3.54e9, 6.65e9, 9.76e9, 12.9e9, 16e9, 19.1e9, 22.2e9, 25.3e9, 28.4e9, 31.5e9)

IEA_15MW = StructureModel(
    elements=tuple(
        Element(
            z_bottom_m=bottom,
            z_top_m=top,
            youngs_modulus_pa=200e9,
            shear_modulus_pa=79.3e9,
            outer_radius_m=radius,
            area_m2=area,
            second_moment_m4=second_moment,
            polar_moment_m4=polar_moment,
            mass_kg_per_m=mass,
        )
        for bottom, top, radius, area, second_moment, polar_moment, mass in _SECTIONS
    ),
    point_masses=(PointMass(z_m=15, mass_kg=1e5),),
    rna=RotorNacelle(
        mass_kg=9.45e5,
        cog_m=(-7.12, 0, 4.58),
        inertia_kg_m2=InertiaTensor(xx=3.52e8, yy=1.96e8, zz=1.97e8, xz=-4.04e7),
    ),
    soil=tuple(
        SoilPoint(z_m=-30 - 5 * index, stiffness_n_per_m2=stiffness)
        for index, stiffness in enumerate(_SOIL_N_PER_M2)
    ),
    water=Water(depth_m=30),
)
