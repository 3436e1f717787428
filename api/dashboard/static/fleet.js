// The fleet: which turbine is worst off, which has gone quiet, and what needs attention.

import { alarmsCard } from "./alarms.js";
import { get } from "./client.js";
import { html } from "./dom.js";
import * as format from "./format.js";
import { isUpdating, lifeRange, lifeTone, place, simulatedBadge } from "./labels.js";
import {
  action,
  badge,
  choiceCard,
  figures,
  grid,
  heading,
  meter,
  note,
  pageLink,
  slot,
  table,
} from "./parts.js";
import { reportsCard } from "./reports.js";
import { welcome } from "./welcome.js";

const FORECAST_KEPT_MS = 600e3;
const QUIET_AFTER_MS = format.DAY_MS;
// Each row's forecast is a request of its own, so a large fleet is shown a part at a time.
const ROWS_AT_ONCE = 25;

const damageOf = (turbine) => turbine.critical?.damage ?? 0;
const isQuiet = (turbine) =>
  turbine.last_record && Date.now() - new Date(turbine.last_record) > QUIET_AFTER_MS;
const turbineLink = (turbine) => pageLink(["turbines", turbine.id], turbine.id);

// One at a time, and again only when the turbine has new records or the answer has aged.
function forecastOf(view, turbine) {
  const version = `${turbine.records} ${damageOf(turbine)} ${Math.floor(Date.now() / FORECAST_KEPT_MS)}`;
  view.forecasts ??= new Map();
  if (view.forecasts.get(turbine.id)?.version !== version) {
    const ask = () =>
      get(`turbines/${turbine.id}/lifetime`).catch(() => void view.forecasts.delete(turbine.id));
    view.queue = Promise.resolve(view.queue).then(() => turbine.records > 0 && ask());
    view.forecasts.set(turbine.id, { version, answer: view.queue });
  }
  return view.forecasts.get(turbine.id).answer;
}

function forecastCell(view, turbine, contentFor) {
  const cell = slot(note("…"));
  forecastOf(view, turbine).then((forecast) =>
    cell.show(forecast?.critical ? contentFor(forecast) : format.MISSING),
  );
  return cell;
}

function remainingLife(forecast) {
  const warnings = forecast.warnings.length;
  const life = forecast.critical.remaining_life_years;
  return [
    html("strong", { class: lifeTone(forecast) }, format.years(life.p50)),
    note(lifeRange(life)),
    warnings > 0 && note(format.count(warnings, "warning")),
  ];
}

function usedDamage({ critical }) {
  const used = critical.allowed_damage_used;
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

function columns(view) {
  const name = (turbine) => [
    turbineLink(turbine),
    " ",
    turbine.simulated && badge("simulated"),
    html("div", { class: "minor" }, note(turbine.description)),
  ];
  const measured = ({ critical }) =>
    critical
      ? [
          format.number(critical.damage),
          html("div", { class: "minor" }, note(`at ${place(critical)}`)),
        ]
      : format.MISSING;
  const lastData = ({ last_record: time }) =>
    time ? [format.age(time), note(format.minute(time))] : format.MISSING;
  return [
    { title: "#", minor: true, cell: (_, index) => index + 1 },
    { title: "Turbine", cell: name },
    { title: "Status", cell: status },
    { title: "Measured damage", numeric: true, cell: measured },
    {
      title: "Allowed damage used",
      numeric: true,
      minor: true,
      cell: (turbine) => forecastCell(view, turbine, usedDamage),
    },
    {
      title: "Years left (p5\u00a0to\u00a0p95)",
      numeric: true,
      cell: (turbine) => forecastCell(view, turbine, remainingLife),
    },
    {
      title: "Records",
      numeric: true,
      minor: true,
      cell: (turbine) => [
        turbine.records.toLocaleString("en"),
        note(format.duration(turbine.monitored_s)),
      ],
    },
    { title: "Last data (UTC)", numeric: true, minor: true, cell: lastData },
  ];
}

async function ranking(view, turbines, order) {
  const keys = {
    damage: (turbine) => -damageOf(turbine),
    life: async (turbine) =>
      (await forecastOf(view, turbine))?.critical?.remaining_life_years.p50 ?? Number.MAX_VALUE,
    name: () => 0,
  };
  const keyed = await Promise.all(
    turbines.map(async (turbine) => [await keys[order](turbine), turbine]),
  );
  const ranked = keyed.sort(([first], [second]) => first - second).map(([, turbine]) => turbine);
  const content = slot();
  const showRows = async (count) => {
    view.rows = count;
    content.show(
      table(columns(view), ranked.slice(0, count)),
      count < ranked.length &&
        action(`Show more of ${ranked.length}`, () => showRows(count + ROWS_AT_ONCE)),
    );
  };
  await showRows(view.rows ?? ROWS_AT_ONCE);
  return content;
}

function summary(turbines) {
  const sum = (field) => turbines.reduce((total, turbine) => total + turbine[field], 0);
  const alarmed = turbines.filter((turbine) => turbine.alarms.length).length;
  const current = turbines.filter((turbine) => turbine.last_record && !isQuiet(turbine)).length;
  const worst = turbines.reduce((a, b) => (damageOf(b) > damageOf(a) ? b : a));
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
      label: "Most measured damage",
      value: worst.critical ? turbineLink(worst) : format.MISSING,
      detail: worst.critical && `at ${place(worst.critical)}`,
    },
    {
      label: "Records counted",
      value: sum("records").toLocaleString("en"),
      detail: `${sum("pending")} waiting, ${sum("rejected")} rejected, ${sum("failed")} failed`,
    },
  );
}

export async function fleetPage(view) {
  const [{ turbines }, reports] = await Promise.all([get("turbines"), reportsCard("reports")]);
  view.changing = turbines.every((turbine) => !turbine.records) || turbines.some(isUpdating);
  if (!turbines.length) return welcome();
  const rankingCard = choiceCard(
    view,
    {
      title: "Ranking",
      caption:
        "Measured damage is the Miner sum of the records alone. The allowed damage used and the years left also count unmonitored time and the design fatigue factor. Years in red fall short of the design life, and those in amber may.",
      label: "By",
      options: [
        ["damage", "Measured damage"],
        ["life", "Years left"],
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
      alarmsCard(view, alarms, { span: "two-thirds", ofFleet: true }),
      reports,
    ),
  ];
}
