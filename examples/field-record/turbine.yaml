# For owt_BB-C01_20200409_220000.tdms. See docs/validation/field-record.md.
description: Field record on an ASSUMED model; its damage says nothing about the real turbine
model: assumed-3mw
# Heights are those in the channel names, less an assumed 2 m from LAT to mean sea level.
# The lowest sensor is named 315deg, but its signals put its x axis at 144.
# The logger removes the static part; the corner of its filter is assumed.
sensors:
  - {channel: TP_ACC_LAT19_315deg_X, kind: acceleration, unit: g, z_m: 17, axis: x,
     x_heading_deg: 144, high_pass_hz: 0.02}
  - {channel: TP_ACC_LAT19_315deg_Y, kind: acceleration, unit: g, z_m: 17, axis: y,
     x_heading_deg: 144, high_pass_hz: 0.02}
  - {channel: TW_ACC_LAT27_031deg_X, kind: acceleration, unit: g, z_m: 25, axis: x,
     x_heading_deg: 31, high_pass_hz: 0.02,
     noise_per_sqrt_hz: 0.001} # measured: this channel is far noisier than the rest
  - {channel: TW_ACC_LAT27_031deg_Y, kind: acceleration, unit: g, z_m: 25, axis: y,
     x_heading_deg: 31, high_pass_hz: 0.02}
  - {channel: TW_ACC_LAT41_031deg_X, kind: acceleration, unit: g, z_m: 39, axis: x,
     x_heading_deg: 31, high_pass_hz: 0.02}
  - {channel: TW_ACC_LAT41_031deg_Y, kind: acceleration, unit: g, z_m: 39, axis: y,
     x_heading_deg: 31, high_pass_hz: 0.02}
  - {channel: TW_ACC_LAT69_031deg_X, kind: acceleration, unit: g, z_m: 67, axis: x,
     x_heading_deg: 31, high_pass_hz: 0.02}
  - {channel: TW_ACC_LAT69_031deg_Y, kind: acceleration, unit: g, z_m: 67, axis: y,
     x_heading_deg: 31, high_pass_hz: 0.02}
