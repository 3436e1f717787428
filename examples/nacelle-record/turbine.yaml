# For nacelle_tilted_1h.parquet. See docs/turbines.md.
description: Field record on an ASSUMED model; its damage says nothing about the real turbine
model: assumed-9mw
# The height is the one in the channel names, less an assumed 2 m from LAT to mean sea level.
# The instrument is mounted about 45 degrees off level, which its third axis corrects.
sensors:
  - {channel: AO1_A04_NAC_ACC_LAT110_FA, kind: acceleration, unit: g,
     frame: nacelle, z_m: 108, axis: x}
  - {channel: AO1_A04_NAC_ACC_LAT110_SS, kind: acceleration, unit: g,
     frame: nacelle, z_m: 108, axis: y}
  - {channel: AO1_A04_NAC_ACC_LAT110_Z, kind: acceleration, unit: g,
     frame: nacelle, z_m: 108, axis: z}
