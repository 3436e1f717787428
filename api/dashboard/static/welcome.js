// How to begin, for an installation or a turbine with no data.

import { html } from "./dom.js";
import { storedKey } from "./client.js";
import { card, heading, link, note } from "./parts.js";

const LEVELS_M = [45, 90, 135];
const SENSOR_LINES = LEVELS_M.flatMap((z) =>
  ["x", "y"].map(
    (axis) =>
      `  - {channel: a${axis}_${z}, kind: acceleration, z_m: ${z}, axis: ${axis}, unit: m/s2}`,
  ),
);
const TURBINE_YAML = [
  "model: iea-15mw",
  "simulated: true  # remove this for real data",
  "sensors:",
  ...SENSOR_LINES,
].join("\n");

function curl(flags, path) {
  const key = storedKey() ? '-H "Authorization: Bearer $ADMIN_KEY" ' : "";
  return `curl ${key}${flags} "${new URL(path, location.href)}"`;
}

const sendRecord = (id) =>
  curl(
    "--data-binary @record.csv",
    `turbines/${id}/records?start=${new Date().toISOString().slice(0, 13)}:00:00Z`,
  );

const step = (title, text, ...commands) =>
  html("li", {}, html("h3", {}, title), note(text), html("pre", {}, commands.join("\n")));

export function welcome() {
  const steps = [
    step(
      "Describe a turbine",
      "Its structural model and its sensors. Save this as turbine.yaml:",
      TURBINE_YAML,
    ),
    step(
      "Define it",
      "Mudline checks that these sensors suffice for this structure.",
      curl("-T turbine.yaml", "turbines/A01"),
    ),
    step(
      "Send a record",
      "Ten minutes from your logger, or a simulated file to try it out.",
      "mudline simulate record.csv --turbine turbine.yaml",
      sendRecord("A01"),
    ),
  ];
  return [
    heading({
      title: "Welcome to Mudline",
      subtitle: "There are no turbines yet. This page fills as soon as there is one.",
    }),
    card(
      { title: "Three steps to the first result" },
      html("ol", { class: "steps" }, steps),
      note(
        "To look around a simulated farm first, run ",
        html("code", {}, "mudline demo"),
        ". Every route is on the ",
        link("docs", "API page"),
        ".",
      ),
    ),
  ];
}

export const awaitingRecords = (id) =>
  card(
    {
      title: "No record has been counted yet",
      caption: "Damage appears once a record has been analysed. To send one:",
    },
    html("pre", {}, sendRecord(id)),
  );
