// One record: what the virtual sensors saw, and what the quality checks found.

import { chart } from "./chart.js";
import { download, get } from "./client.js";
import { html } from "./dom.js";
import * as format from "./format.js";
import { place, recordBadges, simulatedBadge } from "./labels.js";
import {
  action,
  badge,
  card,
  choiceCard,
  figures,
  grid,
  heading,
  note,
  notices,
  pageLink,
  table,
} from "./parts.js";
import { equivalentLoads, heightChart } from "./structure.js";

const DIRECTIONS = [
  ["fore_aft", "Fore-aft", "first"],
  ["side_side", "Side-side", "second"],
];
const ACTION_TONES = {
  kept: "neutral",
  repaired: "warning",
  excluded: "warning",
  rejected: "alarm",
};
const YAW_SOURCES = { channel: "yaw from its channel", assumed: "yaw assumed to be 0°" };

function summary({ conditions, critical, ...record }) {
  const yaw =
    YAW_SOURCES[record.yaw_source] ??
    (conditions.yaw_deg == null ? "yaw unknown" : `yaw ${format.number(conditions.yaw_deg)}°`);
  return figures(
    {
      label: "Most damage",
      value: format.number(critical?.damage),
      detail: critical ? `at ${place(critical)}` : "not counted",
    },
    {
      label: "Wind",
      value: format.quantity(conditions.wind_speed_m_s, "m/s"),
      detail: `${conditions.state ?? "state unknown"}, ${yaw}`,
    },
    {
      label: "Wave height",
      value: format.quantity(conditions.hs_m, "m"),
      detail: conditions.tp_s
        ? `peak period ${format.quantity(conditions.tp_s, "s")}`
        : "period unknown",
    },
    {
      label: "Length",
      value: format.quantity(record.duration_s, "s", 5),
      detail: `at ${format.quantity(record.sample_rate_hz, "Hz")}`,
    },
  );
}

const momentLines = (preview, xField, yField, yUnit) =>
  DIRECTIONS.map(([direction, label, tone]) => ({
    kind: "line",
    style: "thin",
    tone,
    label,
    x: preview[direction][xField],
    y: preview[direction][yField].map((value) => value / yUnit),
  }));

function historyChart(preview, durationS) {
  const x = {
    label: "Time (s)",
    min: 0,
    max: durationS,
    format: (seconds) => format.quantity(seconds, "s", 5),
  };
  return chart({
    description: "Bending moment histories",
    height: 270,
    x,
    y: { label: "Bending moment (MN·m)" },
    layers: momentLines(preview, "time_s", "moment_nm", format.MEGA),
  });
}

function spectrumChart(preview) {
  const { band_edges_hz: edges, natural_frequencies_hz: modes } = preview;
  const frequencies = DIRECTIONS.flatMap(([field]) => preview[field].frequencies_hz);
  if (!frequencies.length) return note("This section carries no moment, so it has no spectrum.");
  const [min, max] = [Math.min(...frequencies), Math.max(...frequencies)];
  const bands = edges.slice(1).map((to, index) => {
    const names = { note: `Band ${index + 1}`, shortNote: String(index + 1) };
    return {
      kind: "zone",
      tone: "first",
      style: index % 2 ? "" : "clear",
      from: edges[index],
      to,
      ...names,
    };
  });
  const resonances = Object.entries(modes).filter(([, hertz]) => hertz < max);
  return chart({
    description: "Bending moment spectra",
    height: 290,
    x: {
      label: "Frequency (Hz); dotted, the model's fore-aft modes",
      type: "log",
      min,
      max,
      format: (hertz) => format.quantity(hertz, "Hz"),
    },
    y: { label: "Spectral density ((MN·m)²/Hz)", type: "log", decades: 10 },
    layers: [
      bands,
      resonances.map(([name, hertz]) => ({
        kind: "moment",
        tone: "neutral",
        x: [hertz],
        note: name.replace("FA ", ""),
      })),
      momentLines(preview, "frequencies_hz", "density_nm2_per_hz", format.MEGA ** 2),
    ],
  });
}

function sensorCard(view, path, record) {
  const options = record.sections
    .map((section) => [section.z_m, format.height(section.z_m)])
    .reverse();
  const distance = ([z]) => Math.abs(z - record.critical.z_m);
  const [initial] = options.reduce((best, option) =>
    distance(option) < distance(best) ? option : best,
  );
  const caption =
    "Estimated from the sensors, in the nacelle frame. The history is thinned, keeping its peaks.";
  return choiceCard(
    view,
    { title: "Virtual sensor", span: "two-thirds", caption, label: "At", options, initial },
    async (z) => {
      const preview = await get(`${path}/preview`, { z_m: z });
      const unobserved = record.sections.find((section) => section.z_m === z).observed === false;
      return [
        notices(unobserved ? ["The sensors can hardly see this section."] : []),
        historyChart(preview, record.duration_s),
        spectrumChart(preview),
      ];
    },
  );
}

async function loadsCard(id, { sections, wohler_exponent: exponent, revisions }) {
  const [turbine, model] = await Promise.all([
    get(`turbines/${id}`, { revision: revisions.turbine_revision }),
    get(`models/${revisions.model_name}`, { revision: revisions.model_revision }),
  ]);
  const loads = equivalentLoads(sections, exponent);
  return card(
    { title: "Loads over height", span: "third" },
    heightChart({ model, sensors: turbine.sensors, height: 610, ...loads }),
  );
}

function qualityCard({ flags, notes, status, references }) {
  const flagColumns = [
    { title: "Channel", cell: (flag) => flag.channel ?? "All" },
    {
      title: "Finding",
      cell: (flag) =>
        html(
          "span",
          { class: "prose" },
          html("strong", {}, `${format.words(flag.kind)}: `),
          flag.detail,
        ),
    },
    {
      title: "Action",
      numeric: true,
      cell: (flag) => badge(flag.action, ACTION_TONES[flag.action]),
    },
  ];
  const gaugeColumns = [
    { title: "Reference gauge", cell: (gauge) => gauge.channel },
    {
      title: "Predicted over measured DEL",
      numeric: true,
      cell: (gauge) => format.number(gauge.predicted_over_measured),
    },
  ];
  return card(
    { title: "Quality flags" },
    flags.length
      ? table(flagColumns, flags)
      : note(status === "done" ? "The checks found nothing." : "None."),
    references.length > 0 && table(gaugeColumns, references),
    notes.map((text) => note(text)),
  );
}

function provenance({ revisions, estimator, software_version: version }) {
  if (!revisions) return null;
  const bands = revisions.bands_name
    ? `, bands ${revisions.bands_name} revision ${revisions.bands_revision}`
    : "";
  return `${estimator} estimator, turbine revision ${revisions.turbine_revision}, model ${revisions.model_name} revision ${revisions.model_revision}${bands}, Mudline ${version}`;
}

export async function recordPage(view, id, recordId) {
  const path = `turbines/${id}/records/${recordId}`;
  const [turbine, record] = await Promise.all([get(`turbines/${id}`), get(path)]);
  view.changing = record.status === "queued" || record.outdated;
  // Drawing a record means expanding it again, so an unchanged one keeps its page.
  if (view.shown === JSON.stringify(record)) return view.content;
  const done = record.status === "done";
  const results = done && [sensorCard(view, path, record), loadsCard(id, record)];
  view.content = [
    heading({
      trail: [pageLink([], "Fleet"), pageLink(["turbines", id], id)],
      title: `${format.minute(record.start)} UTC`,
      badges: [recordBadges(record), simulatedBadge(turbine)],
      subtitle: provenance(record),
      actions:
        done &&
        action("Moments CSV", () =>
          download(`${path}/moments?format=csv`, `${id}-${recordId}-moments.csv`),
        ),
    }),
    notices(record.reason ? [`Left out of the totals: ${record.reason}`] : [], "alarm"),
    summary(record),
    await grid(
      record.flags.length ? [qualityCard(record), results] : [results, qualityCard(record)],
    ),
  ];
  view.shown = JSON.stringify(record);
  return view.content;
}
