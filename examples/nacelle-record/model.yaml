# ASSUMED, not surveyed: a generic 9 MW turbine on a 7.5 m monopile in 30 m of water.
# The record it is used with comes with no geometry. See docs/turbines.md.
elements:
  - {z_bottom_m: -62, z_top_m: -20, outer_diameter_m: 7.5, wall_thickness_m: 0.08}
  - {z_bottom_m: -20, z_top_m: -5, outer_diameter_m: 7.5, top_outer_diameter_m: 6.5,
     wall_thickness_m: 0.08}
  - {z_bottom_m: -5, z_top_m: 17, outer_diameter_m: 6.5, wall_thickness_m: 0.08}
  - {z_bottom_m: 17, z_top_m: 105, outer_diameter_m: 6.5, top_outer_diameter_m: 4.5,
     wall_thickness_m: 0.045, top_wall_thickness_m: 0.025}
point_masses: [{z_m: 17, mass_kg: 150000}] # work platform
rna: {mass_kg: 500000, cog_m: [-4, 0, 3], inertia_kg_m2: {xx: 9.0e+7, yy: 5.5e+7, zz: 5.5e+7}}
soil:
  - {z_m: -30, stiffness_n_per_m2: 1.0e+8}
  - {z_m: -62, stiffness_n_per_m2: 3.0e+9}
water: {depth_m: 30}
