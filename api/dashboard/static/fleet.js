// The fleet: which turbine is worst off, which has gone quiet, and what needs attention.

import { alarmsCard } from "./alarms.js";
import { get } from "./client.js";
import { html } from "./dom.js";
import * as format from "./format.js";
import { inferredBadge, isUpdating, lifeCell, lifeRange, simulatedBadge } from "./labels.js";
import { mapCard } from "./map.js";
import {
  badge,
  choiceCard,
  figures,
  grid,
  heading,
  longTable,
  meter,
  note,
  pageLink,
} from "./parts.js";
import { reportsCard } from "./reports.js";
import { welcome } from "./welcome.js";

const QUIET_AFTER_MS = format.DAY_MS;
const ROWS_AT_ONCE = 25;

const damageOf = (turbine) => turbine.critical?.damage ?? 0;
const isQuiet = (turbine) =>
  turbine.last_record && Date.now() - new Date(turbine.last_record) > QUIET_AFTER_MS;
const turbineLink = (turbine) => pageLink(["turbines", turbine.id], turbine.id);

function usedDamage({ allowed_damage_used: used }) {
  if (used == null) return format.MISSING;
  return [format.percent(used), meter(used, used >= 1 ? "alarm" : "first")];
}

function status(turbine) {
  const badges = [
    turbine.alarms.length > 0 && badge(format.count(turbine.alarms.length, "alarm"), "alarm"),
    isQuiet(turbine) && badge("no new data", "warning"),
    isUpdating(turbine) && badge("updating"),
    !turbine.last_record && badge("no data"),
  ].filter(Boolean);
  return html("span", { class: "badges" }, badges.length ? badges : badge("no alarm", "good"));
}

function columns(allSimulated) {
  const name = (turbine) => [
    turbineLink(turbine),
    " ",
    inferredBadge(turbine),
    turbine.simulated && !allSimulated && badge("simulated"),
    html("div", { class: "minor brief" }, note(turbine.description)),
  ];
  const damage = ({ critical, damage_interval: interval }) =>
    critical
      ? [
          format.number(critical.damage),
          interval && note(format.range(interval)),
        ]
      : format.MISSING;
  const life = ({ remaining_life_years: years, design_years_left: designYears }) =>
    years ? lifeCell(years, designYears) : format.MISSING;
  const data = ({ last_record: time, monitored_s: seconds, source }) =>
    time
      ? [
          format.age(time),
          note(`${format.duration(seconds)} of ${source === "inferred" ? "SCADA" : "records"}`),
        ]
      : format.MISSING;
  return [
    { title: "Turbine", cell: name },
    { title: "Status", cell: status },
    { title: "Allowed damage used", numeric: true, minor: true, cell: usedDamage },
    { title: "Years left (p5\u00a0to\u00a0p95)", numeric: true, cell: life },
    { title: "Counted damage (90\u00a0%\u00a0interval)", numeric: true, minor: true, cell: damage },
    { title: "Last data", numeric: true, minor: true, cell: data },
  ];
}

function ranking(view, turbines, order) {
  const key = {
    life: (turbine) => turbine.remaining_life_years?.p50 ?? Number.MAX_VALUE,
    damage: (turbine) => -damageOf(turbine),
    name: () => 0,
  }[order];
  const ranked = [...turbines].sort((first, second) => key(first) - key(second));
  const allSimulated = turbines.every((turbine) => turbine.simulated);
  return longTable(view, "rows", columns(allSimulated), ranked, ROWS_AT_ONCE);
}

function summary(turbines) {
  const alarmed = turbines.filter((turbine) => turbine.alarms.length).length;
  const current = turbines.filter((turbine) => turbine.last_record && !isQuiet(turbine)).length;
  const yearsOf = (turbine) => turbine.remaining_life_years?.p50 ?? Infinity;
  const worst = turbines.reduce((a, b) => (yearsOf(b) < yearsOf(a) ? b : a));
  const life = worst.remaining_life_years;
  const measured = turbines.filter((turbine) => turbine.source === "measured");
  const sum = (field) => measured.reduce((total, turbine) => total + turbine[field], 0);
  return figures(
    {
      label: "Sending data",
      value: `${current} of ${turbines.length}`,
      detail: "turbines, in the last 24 hours",
    },
    {
      label: "With alarms",
      value: alarmed,
      detail: alarmed === 1 ? "turbine" : "turbines",
      tone: alarmed ? "alarm" : null,
    },
    {
      label: "Shortest life",
      value: life ? turbineLink(worst) : format.MISSING,
      detail: life && `${format.years(life.p50)} years left (${lifeRange(life)}), ${worst.source}`,
    },
    {
      label: "Records counted",
      value: sum("records").toLocaleString("en"),
      detail: `${sum("pending")} waiting, ${sum("rejected")} rejected, ${sum("failed")} failed`,
    },
  );
}

export async function fleetPage(view) {
  const [fleet, reports] = await Promise.all([get("turbines"), reportsCard("reports")]);
  const [{ turbines }, map] = [fleet, mapCard(fleet)];
  view.changing = turbines.every((turbine) => !turbine.records) || turbines.some(isUpdating);
  if (!turbines.length) return welcome();
  const rankingCard = choiceCard(
    view,
    {
      title: "Ranking",
      span: map ? "two-thirds deep" : "two-thirds",
      caption:
        "Counted damage is the Miner sum of the records alone or, where it is inferred, of the time that SCADA describes. The allowed damage used and the years left also count the other time and the design fatigue factor. Years in red fall short of the design life, and those in amber may.",
      label: "By",
      options: [
        ["life", "Years left"],
        ["damage", "Counted damage"],
        ["name", "Name"],
      ],
    },
    (order) => ranking(view, turbines, order),
  );
  const alarms = turbines.flatMap((turbine) => turbine.alarms);
  return [
    heading({
      title: "Fleet",
      badges: simulatedBadge({ simulated: turbines.every((turbine) => turbine.simulated) }),
    }),
    summary(turbines),
    await grid(
      rankingCard,
      map,
      reports,
      alarmsCard(view, alarms, { span: "full", ofFleet: true }),
    ),
  ];
}
