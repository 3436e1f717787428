// A turbine over time: its forecast, its measured damage, its data and its foundation.

import { chart } from "./chart.js";
import * as format from "./format.js";
import { place, sourceTitle } from "./labels.js";
import { card, choiceCard, note } from "./parts.js";

const time = (text) => new Date(text).getTime();
const DAYS = { type: "time", format: format.day };

export function forecastCard({ critical, coverage, projection, source }) {
  const [start, asOf, designEnd] = [coverage.start, coverage.as_of, coverage.design_life_end].map(
    time,
  );
  // Far enough to show the end of the design life and, if it is near, the end of the fatigue life.
  const exhausted = asOf + critical.remaining_life_years.p50 * format.YEAR_MS;
  const horizon =
    Math.max(designEnd, asOf, Math.min(exhausted, designEnd + (designEnd - start))) +
    3 * format.YEAR_MS;
  const years = projection.filter((year) => time(year.time) <= horizon);
  const [x, percentile] = [
    years.map((year) => time(year.time)),
    (name) => years.map((year) => year.damage[name]),
  ];
  const highest = Math.max(critical.allowed_damage, ...percentile("p50"));
  return card(
    {
      title: "Cumulative damage and forecast",
      span: "wide",
      caption: `At ${place(critical)}, where the life is shortest. ${source === "inferred" ? "The loads are inferred" : "Time without records is filled in"}.`,
    },
    chart({
      description: "Cumulative damage and its forecast",
      height: 235,
      x: DAYS,
      y: { label: "Miner sum", min: 0, max: 1.2 * highest },
      layers: [
        {
          kind: "line",
          tone: "second",
          label: "To date",
          x: [start, asOf],
          y: [0, critical.damage],
        },
        {
          kind: "line",
          tone: "first",
          style: "dashed",
          label: "Forecast",
          x,
          y: percentile("p50"),
        },
        {
          kind: "band",
          tone: "first",
          label: "p5 to p95",
          x,
          y: percentile("p95"),
          low: percentile("p5"),
        },
        { kind: "points", tone: "second", radius: 4, x: [asOf], y: [critical.damage] },
        { kind: "level", tone: "alarm", y: [critical.allowed_damage], note: "Allowed damage" },
        { kind: "moment", tone: "neutral", x: [designEnd], note: "End of design life" },
      ],
    }),
  );
}

export function measuredCard(history, damage, coverage) {
  const [first, last] = [coverage.first_record_start, coverage.last_record_end].map(time);
  const steps = history.series.filter((step) => step.records);
  const x = steps.flatMap((step) => [
    Math.max(time(step.start), first),
    Math.min(time(step.end), last),
  ]);
  const y = steps.flatMap((step) => [step.cumulative_damage - step.damage, step.cumulative_damage]);
  const { z_m: z, name } = history.point;
  const interval = [...damage.sections, ...damage.welds].find(
    (location) => location.z_m === z && location.name === name,
  )?.damage_interval;
  const origin = history.source === "inferred" ? "with the leaders' loads" : "from the records alone";
  const total = interval ? ` The total's 90 % interval is ${format.range(interval)}.` : "";
  return card(
    {
      title: `${sourceTitle(history)} damage`,
      span: "third",
      caption: `At ${place(history.point)}, ${origin}.${total}`,
    },
    chart({
      description: `Cumulative ${history.source} damage`,
      height: 270,
      x: DAYS,
      y: { label: "Miner sum", min: 0 },
      layers: [{ kind: "line", tone: "first", label: "Cumulative", x, y }],
    }),
  );
}

export function availabilityCard({ series, interval, availability }) {
  const [x, ends] = ["start", "end"].map((field) => series.map((step) => time(step[field])));
  const percent = (seconds, index) => Math.min((100e3 * seconds) / (ends[index] - x[index]), 100);
  const receivedS = (step) => step.monitored_s + step.rejected_s + step.failed_s;
  const bars = (tone, label, secondsOf) => ({
    kind: "bars",
    tone,
    label,
    x,
    ends,
    y: series.map((step, index) => percent(secondsOf(step), index)),
  });
  const isMostlyFull = series.some((step, index) => percent(receivedS(step), index) > 50);
  const caption = `${format.percent(availability)} of the time from the first record to the last is counted.`;
  return card(
    { title: "Data availability", span: "half", caption },
    chart({
      description: "Data availability",
      x: DAYS,
      y: { label: `Share of each ${interval} (%)`, min: 0, max: isMostlyFull ? 100 : undefined },
      layers: [
        bars("warning", "Received", receivedS),
        bars("first", "Counted", (step) => step.monitored_s),
      ],
    }),
  );
}

// The margin keeps the axis wide enough that mere scatter does not look like a trend.
function levelChart(history, { field, label, modelled, margin, since }) {
  const steps = history.filter((step) => step[field] != null);
  const [x, y] = [steps.map((step) => time(step.start)), steps.map((step) => step[field])];
  const [min, max] = [
    Math.min(modelled, ...y) - margin * modelled,
    Math.max(modelled, ...y) + margin * modelled,
  ];
  return chart({
    description: `${label} over time`,
    x: DAYS,
    y: { label, min, max },
    layers: [
      { kind: "points", tone: "first", label: "Measured", x, y },
      { kind: "level", tone: "neutral", style: "dashed", y: [modelled], label: "Model" },
      since && { kind: "moment", tone: "alarm", x: [time(since)], note: "Lasting change" },
    ],
  });
}

export function foundationCard(view, foundation) {
  const { history, soil_factor: soil, first_frequency_hz: frequency, reason } = foundation;
  const since = (isSoil) =>
    foundation.changes.find(
      (change) => change.lasting && (change.quantity === "soil_stiffness") === isSoil,
    )?.since;
  const quantities = {
    soil: {
      field: "soil_factor",
      label: "Soil stiffness over the model's",
      modelled: 1,
      margin: 0.1,
      since: since(true),
    },
    frequency: {
      field: "first_frequency_hz",
      label: "First side-side frequency (Hz)",
      modelled: foundation.model_first_frequency_hz,
      margin: 0.02,
      since: since(false),
    },
  };
  const heading = {
    title: "Foundation",
    span: "half",
    caption: `Latest: soil factor ${format.number(soil)}, first frequency ${format.quantity(frequency, "Hz")}. The trend says more than the level. ${foundation.warnings.join(" ")}`,
    label: "Show",
    options: [
      ["soil", "Soil stiffness"],
      ["frequency", "First frequency"],
    ],
    initial: soil == null && frequency != null ? "frequency" : "soil",
  };
  return choiceCard(view, heading, (shown) =>
    history.some((step) => step[quantities[shown].field] != null)
      ? levelChart(history, quantities[shown])
      : note(shown === "soil" && reason ? `No reading: ${reason}` : "No reading yet."),
  );
}
