// One turbine: where it wears, how long it will last, and how well that is known.

import { alarmsCard } from "./alarms.js";
import { calibrationCard } from "./calibration.js";
import { download, get } from "./client.js";
import { html } from "./dom.js";
import * as format from "./format.js";
import {
  bearings,
  designYearsLeft,
  inferredBadge,
  isUpdating,
  lifeRange,
  lifeTone,
  place,
  recordBadges,
  simulatedBadge,
  sourceTitle,
} from "./labels.js";
import { awaitingInference, leadersCard } from "./leaders.js";
import { modeCards } from "./modes.js";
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
  slot,
  table,
} from "./parts.js";
import { reportsCard } from "./reports.js";
import { scadaCard } from "./scada.js";
import { equivalentLoads, heightChart, intervalBand, profile, rose } from "./structure.js";
import { availabilityCard, forecastCard, foundationCard, measuredCard } from "./trends.js";
import { weldsCard } from "./welds.js";
import { awaitingRecords } from "./welcome.js";

const SENSOR_TONES = { ok: "good", flagged: "warning", faulty: "alarm" };
const RECORDS_AT_ONCE = 8;
const LONGEST_DAILY_SERIES_MS = 180 * format.DAY_MS;

// A weld with a bearing of its own, such as a stub's.
const isLocal = (location, welds) => welds.get(location.name)?.bearing_deg != null;

function inferredPart({ source, critical }) {
  const share = critical.inferred_damage / critical.damage;
  if (source === "inferred") return ", inferred";
  return share > 0 ? `; ${format.percent(share)} of it is inferred` : "";
}

function summary(lifetime, welds) {
  const { critical, coverage, extension, projection } = lifetime;
  const [life, beyond] = [critical.remaining_life_years, extension.extension_years];
  const tone = lifeTone(life, designYearsLeft(coverage));
  const used = (name) => format.percent(projection[0].damage[name] / critical.allowed_damage);
  const label = lifetime.source === "inferred" ? ", inferred" : "";
  return figures(
    {
      label: "Remaining life",
      value: `${format.years(life.p50)} years`,
      detail: `${lifeRange(life)} (p5 to p95)${label}`,
      tone,
    },
    {
      label: "Life extension",
      value: `${format.signedYears(beyond.p50)} years`,
      detail: `${lifeRange(beyond)}, from ${format.day(coverage.design_life_end)}${label}`,
      tone,
    },
    {
      label: "Allowed damage used",
      value: format.percent(critical.allowed_damage_used),
      detail: `${used("p5")} to ${used("p95")}${inferredPart(lifetime)}`,
      tone: critical.allowed_damage_used >= 1 ? "alarm" : null,
    },
    {
      label: "Critical location",
      value: format.height(critical.z_m),
      detail: `${critical.name ?? "The section"}, at ${bearings(critical, isLocal(critical, welds))}`,
    },
  );
}

function heightCard(view, model, sensors, damage, lifetime) {
  const overHeight = ({ sections, welds, critical }, field, label) => ({
    description: `${label} over height`,
    x: { label, min: 0 },
    layers: [
      field === "damage" && intervalBand(sections),
      profile(sections, (location) => location[field], "Sections"),
      welds.length > 0 && profile(welds, (location) => location[field], "Welds", "good", "points"),
      profile(
        [critical],
        (location) => location[field],
        field === "damage" ? "Most damaged" : "Shortest life",
        "alarm",
        "points",
      ),
    ],
  });
  const counted = sourceTitle(damage);
  const charts = {
    measured: overHeight(damage, "damage", `${counted} damage`),
    annual: overHeight(lifetime, "annual_damage", "Annual damage"),
    used: overHeight(lifetime, "allowed_damage_used", "Share of the allowed damage used"),
    loads: equivalentLoads(damage.sections, damage.wohler_exponent),
  };
  const caption = damage.source === "inferred" && "Inferred from the leaders' loads.";
  const options = [
    ["measured", counted],
    ["annual", "Per year"],
    ["used", "Allowed, used"],
    ["loads", "Loads (DEL)"],
  ];
  return choiceCard(
    view,
    { title: "Damage over height", span: "tall", label: "Show", options, caption },
    (shown) => heightChart({ model, sensors, height: 660, ...charts[shown] }),
  );
}

function aroundCard(view, damage, lifetime, welds) {
  const locations = [...damage.sections, ...damage.welds].sort((lower, upper) => upper.z_m - lower.z_m);
  // Not by label: two close heights can round to the same one.
  const keyOf = (location) => `${location.z_m} ${location.name ?? ""}`;
  const options = locations.map((location) => [keyOf(location), place(location)]);
  return choiceCard(
    view,
    {
      title: "Around the section",
      span: "quarter",
      label: "At",
      options,
      initial: keyOf(lifetime.critical),
    },
    (chosen) => {
      const [location, limiting] = [locations, [...lifetime.sections, ...lifetime.welds]].map((all) =>
        all.find((candidate) => keyOf(candidate) === chosen),
      );
      const local = isLocal(location, welds);
      const distance = (section) => Math.abs(section.z_m - location.z_m);
      // A local detail is counted at one point, so the nearest section shows the shape.
      const shape = local
        ? damage.sections.reduce((best, each) => (distance(each) < distance(best) ? each : best))
        : location;
      const marked = local ? [0] : [0, 180];
      const interval = location.damage_interval && ` (90 % interval ${format.range(location.damage_interval)})`;
      return [
        rose(
          damage.azimuths_deg,
          shape.damage_around,
          marked.map((turn) => limiting.azimuth_deg + turn),
        ),
        note(
          `${sourceTitle(damage)} damage, ${local ? "here" : "at most"} ${format.number(location.damage)}`,
          interval,
          `. Red marks where the life is shortest: ${bearings(limiting, local)}.`,
        ),
      ];
    },
  );
}

function recordsCard(view, id) {
  const columns = [
    {
      title: "Start (UTC)",
      cell: (record) =>
        pageLink(["turbines", id, "records", record.id], format.minute(record.start)),
    },
    { title: "Status", cell: (record) => html("span", { class: "badges" }, recordBadges(record)) },
    { title: "State", minor: true, cell: (record) => record.conditions.state ?? format.MISSING },
    {
      title: "Wind",
      numeric: true,
      minor: true,
      cell: (record) => format.quantity(record.conditions.wind_speed_m_s, "m/s"),
    },
    {
      title: "Flags",
      numeric: true,
      minor: true,
      cell: (record) => record.flags.length || format.MISSING,
    },
    { title: "Damage", numeric: true, cell: (record) => format.number(record.critical?.damage) },
  ];
  const options = [
    [null, "All"],
    ["rejected", "Rejected"],
    ["failed", "Failed"],
    ["queued", "Queued"],
  ];
  return choiceCard(
    view,
    { title: "Records", span: "two-thirds deep", label: "Show", options },
    async (status) => {
      const content = slot();
      const showPage = async (after) => {
        const page = await get(`turbines/${id}/records`, {
          order: "newest",
          limit: RECORDS_AT_ONCE,
          status,
          after,
        });
        view.recordPage = { status, after };
        content.show(
          page.records.length ? table(columns, page.records) : note("None."),
          html(
            "div",
            { class: "actions end" },
            after && action("Newest", () => showPage(null)),
            page.next_after && action("Older", () => showPage(page.next_after)),
          ),
        );
      };
      await showPage(view.recordPage?.status === status ? view.recordPage.after : null);
      return content;
    },
  );
}

async function sensorsCard(id) {
  const { sensors, records } = await get(`turbines/${id}/health`, { interval: "month" });
  const troubled = sensors.filter((sensor) => sensor.flagged);
  const columns = [
    { title: "Channel", cell: (sensor) => html("span", { class: "prose" }, sensor.channel) },
    { title: "Usable", numeric: true, cell: (sensor) => format.percent(sensor.usable_share) },
    {
      title: "Last record",
      numeric: true,
      cell: ({ status }) => badge(format.words(status), SENSOR_TONES[status]),
    },
  ];
  const caption = `${troubled.length} of ${sensors.length} flagged in ${format.count(records, "record")}.`;
  return card(
    { title: "Sensors", span: "third", caption },
    troubled.length > 0 && table(columns, troubled),
  );
}

function cautions(view, warnings) {
  const ontoggle = (event) => (view.warningsOpen = event.target.open);
  const title = html(
    "summary",
    {},
    `${format.count(warnings.length, "warning")} about these figures`,
  );
  return (
    warnings.length > 0 &&
    html(
      "details",
      { class: "cautions warning", open: view.warningsOpen ?? true, ontoggle },
      title,
      notices(warnings),
    )
  );
}

async function resultCards(view, id, turbine, damage, lifetime, welds) {
  const { coverage, critical } = lifetime;
  const recordsSpanMs = new Date(damage.last_record) - new Date(damage.first_record);
  const interval = recordsSpanMs > LONGEST_DAILY_SERIES_MS ? "month" : "day";
  const place = critical.name ? { weld: critical.name } : { z_m: critical.z_m };
  // Years of SCADA may lie before a few days of records.
  const days = interval === "day" && { from: damage.first_record, to: coverage.last_record_end };
  const hasSensors = turbine.sensors.length > 0;
  const [model, history, availability, foundation, modes] = await Promise.all([
    get(`models/${turbine.model}`),
    get(`turbines/${id}/damage/series`, { ...place, ...days, interval }),
    hasSensors && get(`turbines/${id}/availability`, { interval }),
    hasSensors && get(`turbines/${id}/foundation`),
    hasSensors && get(`turbines/${id}/modes`),
  ]);
  return [
    heightCard(view, model, turbine.sensors, damage, lifetime),
    forecastCard(lifetime),
    aroundCard(view, damage, lifetime, welds),
    measuredCard(history, damage, coverage),
    weldsCard(view, lifetime, welds),
    scadaCard(view, id, lifetime, hasSensors, hasSensors ? "half" : "full"),
    hasSensors && [availabilityCard(availability), foundationCard(view, foundation)],
    hasSensors && modeCards(view, modes),
    damage.inference && leadersCard(damage.inference, hasSensors ? "full" : "two-thirds"),
  ];
}

export async function turbinePage(view, id) {
  const path = `turbines/${id}`;
  const turbine = await get(path);
  const [fleet, damage, lifetime, weldTable, reports] = await Promise.all([
    get("turbines"),
    get(`${path}/damage`),
    get(`${path}/lifetime`),
    get(`${path}/welds`),
    reportsCard(`${path}/reports`),
  ]);
  const welds = new Map(weldTable.welds.map((weld) => [weld.name, weld]));
  const counted = Boolean(damage.critical && lifetime.critical);
  const entry = fleet.turbines.find((candidate) => candidate.id === id);
  view.changing = isUpdating(entry) || !counted;
  const hasSensors = turbine.sensors.length > 0;
  const awaiting = () => (hasSensors ? awaitingRecords(id) : awaitingInference(damage));
  const exportButton = (table, label) =>
    action(label, () => download(`${path}/${table}?format=csv`, `${id}-${table}.csv`));
  return [
    heading({
      trail: [pageLink([], "Fleet")],
      title: id,
      badges: [
        simulatedBadge(turbine),
        inferredBadge(damage),
        isUpdating(entry) && badge("updating"),
      ],
      subtitle: turbine.description,
      actions:
        counted &&
        html(
          "div",
          { class: "actions" },
          exportButton("damage", "Damage CSV"),
          exportButton("lifetime", "Lifetime CSV"),
        ),
    }),
    entry.alarms.length > 0 && alarmsCard(view, entry.alarms, { span: "full" }),
    counted && [summary(lifetime, welds), cautions(view, lifetime.warnings)],
    await grid(
      counted ? await resultCards(view, id, turbine, damage, lifetime, welds) : awaiting(),
      counted && hasSensors && calibrationCard(view, `${path}/calibrations`),
      hasSensors && recordsCard(view, id),
      hasSensors && sensorsCard(id),
      reports,
    ),
  ];
}
