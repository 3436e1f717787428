// What a calibration found, with the buttons to make one and to adopt it.

import { get, post } from "./client.js";
import { html } from "./dom.js";
import * as format from "./format.js";
import { action, badge, card, figures, note, notices, slot, table } from "./parts.js";

const PATIENCE_S = 300;
const LOOKED_AT = 5;
const STRUCTURE_NAMES = {
  soil: "Soil stiffness",
  tower_wall: "Tower wall",
  pile_wall: "Pile wall",
  rna_mass: "Rotor and nacelle mass",
  point_masses: "Point masses",
  added_mass: "Added mass",
};

const fixed = (value, decimals) =>
  (Number(value.toFixed(decimals)) + 0).toFixed(decimals).replace("-", "−");
const range = ([low, high], decimals) => `${fixed(low, decimals)} to ${fixed(high, decimals)}`;
const signed = (value, decimals) => (value > 0 ? "+" : "") + fixed(value, decimals);

// Both to the second digit of the interval's half width.
function plusMinus(value, interval) {
  if (value == null) return format.MISSING;
  const reach = (interval[1] - interval[0]) / 2;
  const decimals = Math.min(Math.max(1 - Math.floor(Math.log10(reach)), 0), 12);
  return `${fixed(value, decimals)}\u00a0±${fixed(reach, decimals)}`;
}

function headline(found) {
  const change = found.critical_damage_change;
  const [frequency] = found.frequencies;
  return figures(
    {
      label: "Soil factor",
      value: fixed(found.soil_factor, 2),
      detail: `${range(found.soil_factor_interval, 2)} times the drawing's`,
    },
    {
      label: "First frequency",
      value: format.quantity(frequency?.measured_hz, "Hz"),
      detail: frequency ? `${format.quantity(frequency.drawn_hz, "Hz")} as drawn` : "Not seen",
    },
    {
      label: "Yaw offset",
      value: `${signed(found.yaw_offset_deg, 1)}°`,
      detail: `${range(found.yaw_offset_interval_deg, 1)}°`,
    },
    {
      label: "Critical damage",
      value: change == null ? format.MISSING : `${signed(100 * change, 0)}\u00a0%`,
      detail: found.adopted ? "The change that adopting it made" : "The change if it is adopted",
    },
  );
}

function details(view, found) {
  const measure = (title, value, interval, minor) => ({
    title,
    minor,
    numeric: true,
    cell: (sensor) => plusMinus(sensor[value], sensor[interval]),
  });
  const sensorColumns = [
    { title: "Channel", cell: (sensor) => html("span", { class: "prose" }, sensor.channel) },
    { title: "Unit", minor: true, cell: (sensor) => sensor.unit },
    measure("Gain", "gain", "gain_interval"),
    measure("Turned by (°)", "heading_error_deg", "heading_interval_deg"),
    measure("Zero", "offset", "offset_interval", true),
    measure("Zero per K", "offset_per_kelvin", "offset_per_kelvin_interval", true),
    measure("Clock (s)", "clock_offset_s", "clock_offset_interval_s", true),
  ];
  const structureColumns = [
    { title: "Structure", cell: (part) => STRUCTURE_NAMES[part.name] },
    { title: "Factor", numeric: true, cell: (part) => fixed(part.factor, 2) },
    { title: "Interval", numeric: true, cell: (part) => range(part.interval, 2) },
    {
      title: "Mostly from",
      numeric: true,
      minor: true,
      cell: (part) => (part.determined ? "the records" : "the prior"),
    },
  ];
  const ontoggle = (event) => (view.calibrationOpen = event.target.open);
  return html(
    "details",
    { open: view.calibrationOpen ?? false, ontoggle },
    html("summary", {}, "Each sensor, the structure, and what the records cannot tell"),
    table(
      sensorColumns,
      found.sensors.filter((sensor) => sensor.used),
    ),
    table(structureColumns, found.structure),
    notices(found.cannot_tell, "neutral"),
  );
}

async function findings(view, path, refresh) {
  const { calibrations } = await get(path, { limit: LOOKED_AT });
  const failure = calibrations[0]?.reason;
  const failed = failure && notices([`The newest calibration failed: ${failure}`]);
  const found = calibrations.find((calibration) => calibration.status === "done");
  const unasked = "Unless that is turned off, one runs by itself once there are enough records.";
  if (!found) return [failed, note(`None yet. ${unasked}`)];
  const adopt = () => post(`.${found.path}/adopt`).then(refresh);
  const since = found.valid_from ? ` It holds from ${format.minute(found.valid_from)}.` : "";
  return html(
    "div",
    { class: "stack" },
    failed,
    html(
      "div",
      { class: "actions" },
      found.adopted ? badge("adopted", "good") : badge("not adopted", "warning"),
      note(
        `Made ${format.minute(found.created_at)} UTC from `,
        `${format.count(found.records_used, "record")}.${since} Intervals are of 90\u00a0%.`,
      ),
      !found.adopted && action("Adopt and reprocess", adopt),
    ),
    notices(found.warnings),
    headline(found),
    details(view, found),
  );
}

export async function calibrationCard(view, path) {
  const content = slot();
  const refresh = async () => content.show(await findings(view, path, refresh));
  const order = async () => {
    await get(`.${(await post(path)).path}`, { wait: PATIENCE_S });
    await refresh();
  };
  await refresh();
  return card({ title: "Calibration", tools: action("Calibrate", order) }, content);
}
