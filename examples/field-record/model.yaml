# ASSUMED, not surveyed: a generic 3 MW turbine on a 5 m monopile in 24 m of water.
# The record it is used with comes with no geometry. See docs/validation/field-record.md.
elements:
  - {z_bottom_m: -54, z_top_m: -49, outer_diameter_m: 5, wall_thickness_m: 0.065}
  - {z_bottom_m: -49, z_top_m: -44, outer_diameter_m: 5, wall_thickness_m: 0.065}
  - {z_bottom_m: -44, z_top_m: -39, outer_diameter_m: 5, wall_thickness_m: 0.065}
  - {z_bottom_m: -39, z_top_m: -34, outer_diameter_m: 5, wall_thickness_m: 0.065}
  - {z_bottom_m: -34, z_top_m: -29, outer_diameter_m: 5, wall_thickness_m: 0.065}
  - {z_bottom_m: -29, z_top_m: -24, outer_diameter_m: 5, wall_thickness_m: 0.065}
  - {z_bottom_m: -24, z_top_m: -18, outer_diameter_m: 4.9, wall_thickness_m: 0.065}
  - {z_bottom_m: -18, z_top_m: -12, outer_diameter_m: 4.7, wall_thickness_m: 0.065}
  - {z_bottom_m: -12, z_top_m: -6, outer_diameter_m: 4.6, wall_thickness_m: 0.065}
  - {z_bottom_m: -6, z_top_m: 0, outer_diameter_m: 4.4, wall_thickness_m: 0.065}
  - {z_bottom_m: 0, z_top_m: 7.5, outer_diameter_m: 4.4, wall_thickness_m: 0.06}
  - {z_bottom_m: 7.5, z_top_m: 15, outer_diameter_m: 4.4, wall_thickness_m: 0.06}
  - {z_bottom_m: 15, z_top_m: 21.9, outer_diameter_m: 4.1, wall_thickness_m: 0.027}
  - {z_bottom_m: 21.9, z_top_m: 28.8, outer_diameter_m: 3.9, wall_thickness_m: 0.026}
  - {z_bottom_m: 28.8, z_top_m: 35.6, outer_diameter_m: 3.6, wall_thickness_m: 0.024}
  - {z_bottom_m: 35.6, z_top_m: 42.5, outer_diameter_m: 3.4, wall_thickness_m: 0.023}
  - {z_bottom_m: 42.5, z_top_m: 49.4, outer_diameter_m: 3.2, wall_thickness_m: 0.021}
  - {z_bottom_m: 49.4, z_top_m: 56.2, outer_diameter_m: 3, wall_thickness_m: 0.02}
  - {z_bottom_m: 56.2, z_top_m: 63.1, outer_diameter_m: 2.7, wall_thickness_m: 0.018}
  - {z_bottom_m: 63.1, z_top_m: 70, outer_diameter_m: 2.5, wall_thickness_m: 0.017}
point_masses:
  - {z_m: 0, mass_kg: 100000} # grout and boat landing
  - {z_m: 15, mass_kg: 30000} # work platform
rna:
  mass_kg: 112000
  cog_m: [0, 0, 1.8]
  inertia_kg_m2: {xx: 8000000, yy: 5000000, zz: 5000000}
soil:
  - {z_m: -24, stiffness_n_per_m2: 60000000}
  - {z_m: -54, stiffness_n_per_m2: 3000000000}
water: {depth_m: 24}
