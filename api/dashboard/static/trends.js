// A turbine over time: its forecast, its measured damage, its data and its foundation.

import { chart } from "./chart.js";
import * as format from "./format.js";
import { place } from "./labels.js";
import { card, note } from "./parts.js";

const time = (text) => new Date(text).getTime();
const DAYS = { type: "time", format: format.day };

export function forecastCard({ critical, coverage, projection }) {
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
      caption: `At ${place(critical)}, where the life is shortest. Unmonitored time is filled in.`,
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

// The first and last steps count only from the first record to the end of the last.
function stepsOf({ series }, coverage) {
  const [first, last] = [time(coverage.first_record_start), time(coverage.last_record_end)];
  return series.map((step) => {
    const [start, end] = [Math.max(time(step.start), first), Math.min(time(step.end), last)];
    const share = end > start ? Math.min((1000 * step.monitored_s) / (end - start), 1) : 0;
    return { ...step, start, end, share };
  });
}

export function measuredCard(history, coverage) {
  const steps = stepsOf(history, coverage).filter((step) => step.records);
  const x = steps.flatMap((step) => [step.start, step.end]);
  const y = steps.flatMap((step) => [step.cumulative_damage - step.damage, step.cumulative_damage]);
  return card(
    {
      title: "Measured damage",
      span: "third",
      caption: `At ${place(history.point)}, from the records alone.`,
    },
    chart({
      description: "Cumulative measured damage",
      height: 270,
      x: DAYS,
      y: { label: "Miner sum", min: 0 },
      layers: [{ kind: "line", tone: "first", label: "Cumulative", x, y }],
    }),
  );
}

export function availabilityCard(history, coverage, damage) {
  const steps = stepsOf(history, coverage).filter((step) => step.records);
  const counts = `${damage.rejected} rejected, ${damage.failed} failed, ${damage.degraded} with sensors missing.`;
  return card(
    {
      title: "Data availability",
      span: "half",
      caption: `${format.count(damage.records, "record")} counted; ${counts}`,
    },
    chart({
      description: "Data availability",
      x: DAYS,
      y: { label: `Monitored share of each ${history.interval} (%)`, min: 0 },
      layers: [
        {
          kind: "bars",
          tone: "first",
          label: "Monitored, %",
          x: steps.map((step) => step.start),
          ends: steps.map((step) => step.end),
          y: steps.map((step) => 100 * step.share),
        },
      ],
    }),
  );
}

export function foundationCard(foundation) {
  return card({ title: "Foundation", span: "half" }, note("pending"));
}
