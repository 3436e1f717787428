# An invented 8 MW turbine on a monopile in 28 m of water. Heights are from mean sea level.
elements:
  # The pile, from its toe to its top, with a cone below the waves.
  - {z_bottom_m: -60, z_top_m: -44, outer_diameter_m: 7.8, wall_thickness_m: 0.066}
  - {z_bottom_m: -44, z_top_m: -24, outer_diameter_m: 7.8, wall_thickness_m: 0.082}
  - {z_bottom_m: -24, z_top_m: -20, outer_diameter_m: 7.8, wall_thickness_m: 0.076}
  - {z_bottom_m: -20, z_top_m: -7, outer_diameter_m: 7.8, top_outer_diameter_m: 6.2,
     wall_thickness_m: 0.08}
  - {z_bottom_m: -7, z_top_m: 5, outer_diameter_m: 6.2, wall_thickness_m: 0.086}
  # The transition piece, which is grouted over the top 9 m of the pile.
  - {z_bottom_m: -4, z_top_m: 18, outer_diameter_m: 6.5, wall_thickness_m: 0.075}
  # The tower, in three sections.
  - {z_bottom_m: 18, z_top_m: 42, outer_diameter_m: 6.5, wall_thickness_m: 0.052,
     top_wall_thickness_m: 0.04}
  - {z_bottom_m: 42, z_top_m: 74, outer_diameter_m: 6.5, top_outer_diameter_m: 5.5,
     wall_thickness_m: 0.04, top_wall_thickness_m: 0.032}
  - {z_bottom_m: 74, z_top_m: 104, outer_diameter_m: 5.5, top_outer_diameter_m: 4.3,
     wall_thickness_m: 0.032}
grouted_joints: [{z_bottom_m: -4, z_top_m: 5, density_kg_m3: 2400}]
point_masses:
  - {z_m: 18, mass_kg: 120000}  # The platform, the boat landing and the switchgear.
rna: {mass_kg: 450000, cog_m: [-3.5, 0, 3], inertia_kg_m2: {xx: 8.5e+7, yy: 5.2e+7, zz: 5.0e+7}}
soil:
  # Loose sand.
  - {z_m: -28, stiffness_n_per_m2: 2.0e+7}
  - {z_m: -35, stiffness_n_per_m2: 2.0e+8}
  # Stiff clay.
  - {z_m: -35, stiffness_n_per_m2: 3.5e+8}
  - {z_m: -47, stiffness_n_per_m2: 5.0e+8}
  # Dense sand.
  - {z_m: -47, stiffness_n_per_m2: 1.2e+9}
  - {z_m: -60, stiffness_n_per_m2: 2.0e+9}
water:
  depth_m: 28
  flooded: true
  marine_growth: [{z_bottom_m: -28, z_top_m: 2, thickness_m: 0.08, density_kg_m3: 1325}]
