// A turbine's measured natural frequencies and damping, as they are and over time.

import { chart } from "./chart.js";
import * as format from "./format.js";
import { card, choiceCard, note, table } from "./parts.js";

const STATE_TONES = { production: "first", idling: "second", locked: "good" };
// Wide enough that mere scatter does not look like a trend.
const FREQUENCY_MARGIN = 0.02;

const nameOf = ({ order, direction }) =>
  `${order === 1 ? "First" : "Second"} ${direction.replace("_", "-")}`;

function presentCard({ modes, warnings }) {
  const hertz = (field) => (mode) => format.quantity(mode[field], "Hz");
  const columns = [
    { title: "Mode", cell: nameOf },
    { title: "Measured", numeric: true, cell: hertz("frequency_hz") },
    { title: "Model", numeric: true, cell: hertz("model_frequency_hz") },
    { title: "Damping", numeric: true, cell: (mode) => format.percent(mode.damping_ratio) },
    { title: "State", minor: true, cell: (mode) => mode.state ?? format.MISSING },
    { title: "Records", numeric: true, minor: true, cell: (mode) => format.number(mode.records) },
  ];
  const caption =
    "Over the last five days with readings, in the commonest state. The model's rotor is rigid, so its second modes are usually lower.";
  return card(
    { title: "Modes", span: "half", caption },
    table(columns, modes),
    warnings.map((text) => note(text)),
  );
}

function historyChart(history, mode, field) {
  const steps = history.filter((step) => step.label === mode.label && step[field] != null);
  if (!steps.length) return note(`No reading: ${mode.reason ?? "the peak is too narrow"}.`);
  const isFrequency = field === "frequency_hz";
  const valueOf = (step) => (isFrequency ? step[field] : 100 * step[field]);
  const values = steps.map(valueOf);
  const stateOf = (step) => (step.state in STATE_TONES ? step.state : "other");
  const groups = [...new Set(steps.map(stateOf))].map((state) => [
    state,
    steps.filter((step) => stateOf(step) === state),
  ]);
  const y = isFrequency
    ? {
        label: "Frequency (Hz)",
        min: Math.min(...values) * (1 - FREQUENCY_MARGIN),
        max: Math.max(...values) * (1 + FREQUENCY_MARGIN),
      }
    : { label: "Damping (% of critical)", min: 0 };
  return chart({
    description: `${nameOf(mode)} mode over time`,
    height: 200,
    x: { type: "time", format: format.day },
    y,
    layers: groups.map(([state, group]) => ({
      kind: "points",
      tone: STATE_TONES[state] ?? "neutral",
      label: state === "other" ? "other or unknown state" : state,
      x: group.map((step) => new Date(step.start).getTime()),
      y: group.map(valueOf),
    })),
  });
}

export function modeCards(view, measured) {
  const choices = Object.fromEntries(
    measured.modes.flatMap((mode) => [
      [`${nameOf(mode)} frequency`, [mode, "frequency_hz"]],
      [`${nameOf(mode)} damping`, [mode, "damping_ratio"]],
    ]),
  );
  const options = Object.keys(choices).map((name) => [name, name]);
  // The rotor damps the side-side mode least, so its peak is the sharpest.
  const initial = options.find(([name]) => name === "First side-side frequency")?.[0];
  const heading = { title: "Modes over time", label: "Show", options, initial };
  return (
    options.length > 0 && [
      presentCard(measured),
      choiceCard(view, heading, (shown) => historyChart(measured.history, ...choices[shown])),
    ]
  );
}
