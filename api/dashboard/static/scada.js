// A turbine's latest SCADA, and how much of its life that and the records describe.

import { chart } from "./chart.js";
import { get } from "./client.js";
import * as format from "./format.js";
import { card, choiceCard, note } from "./parts.js";

const SHOWN_DAYS = 14;
const MOST_INTERVALS = 4100;
const QUANTITIES = [
  ["wind_speed_m_s", "Wind speed", "m/s"],
  ["wind_std_m_s", "Turbulence", "standard deviation in m/s"],
  ["yaw_deg", "Yaw", "°"],
  ["power_kw", "Power", "kW"],
  ["rotor_speed_rpm", "Rotor speed", "rpm"],
  ["pitch_deg", "Pitch", "°"],
  ["hs_m", "Wave height", "m"],
  ["tp_s", "Wave period", "s"],
  ["wave_direction_deg", "Wave direction", "°"],
  ["water_level_m", "Water level", "m"],
  ["temperature_c", "Temperature", "°C"],
];

function timeCovered({ coverage }, hasSensors) {
  const { monitored_s: counted, filled_scada_s: scada, filled_long_term_s: blank } = coverage;
  const share = (seconds) => format.percent(seconds / (counted + scada + blank));
  const since = `Of the time since ${format.day(coverage.start)}`;
  return hasSensors
    ? `${since}, ${share(counted)} has records, ${share(scada)} SCADA alone and ${share(blank)} neither.`
    : `${since}, ${share(counted + scada)} has SCADA. Any other time is filled at the long-term rate.`;
}

// Points, not a line, so that a gap in the data stays a gap.
function historyChart(intervals, [field, name, unit]) {
  const known = intervals.filter((interval) => interval[field] != null);
  const x = known.map((interval) => new Date(interval.start).getTime());
  const y = known.map((interval) => interval[field]);
  return chart({
    description: `${name} over time`,
    height: 200,
    x: { type: "time" },
    y: { label: `${name} (${unit})` },
    layers: [{ kind: "points", tone: "first", radius: x.length > 500 ? 1 : 2, label: name, x, y }],
  });
}

export async function scadaCard(view, id, lifetime, hasSensors, span) {
  const end = new Date(lifetime.coverage.last_record_end);
  const from = new Date(end - SHOWN_DAYS * format.DAY_MS).toISOString();
  const { intervals } = await get(`turbines/${id}/scada`, { from, limit: MOST_INTERVALS });
  const given = QUANTITIES.filter(([field]) => intervals.some((each) => each[field] != null));
  const heading = { title: "SCADA", span, caption: timeCovered(lifetime, hasSensors) };
  if (!given.length) return card(heading, note(`No readings since ${format.day(from)}.`));
  return choiceCard(view, { ...heading, label: "Show", options: given }, (shown) =>
    historyChart(
      intervals,
      given.find(([field]) => field === shown),
    ),
  );
}
