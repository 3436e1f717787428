description: An invented 8 MW turbine
simulated: true  # Leave this out for a real one.
model: pile-8mw
commissioned: 2016-05-01
design_life_years: 25
site: {weibull: {scale_m_s: 10.4, shape: 2.2}}
sensors:
  - {channel: TP_X, kind: acceleration, z_m: 20, axis: x, unit: mg, x_heading_deg: 135}
  - {channel: TP_Y, kind: acceleration, z_m: 20, axis: y, unit: mg, x_heading_deg: 135}
  - {channel: MID_X, kind: acceleration, z_m: 62, axis: x, unit: mg, x_heading_deg: 90}
  - {channel: MID_Y, kind: acceleration, z_m: 62, axis: y, unit: mg, x_heading_deg: 90}
  - {channel: TOP_X, kind: acceleration, z_m: 100, axis: x, unit: mg, x_heading_deg: 90}
  - {channel: TOP_Y, kind: acceleration, z_m: 100, axis: y, unit: mg, x_heading_deg: 90}
fatigue:
  curve: dnv-2016/seawater_cp/D
  design_fatigue_factor: 3
  zones:
    # Above the water the steel is coated, and the tower can be inspected.
    - {z_bottom_m: -4, z_top_m: 18, curve: dnv-2016/air/D, design_fatigue_factor: 2}
    - {z_bottom_m: 18, z_top_m: 104, curve: dnv-2016/air/D, design_fatigue_factor: 1}
