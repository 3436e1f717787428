// What several pages say in the same words.

import { html } from "./dom.js";
import * as format from "./format.js";
import { badge, note } from "./parts.js";

const STATUS_TONES = { done: "good", queued: "neutral", rejected: "alarm", failed: "alarm" };

export const simulatedBadge = (turbine) => turbine.simulated && badge("Simulated data", "warning");

export const inferredBadge = ({ source }) => source === "inferred" && badge("inferred", "first");

export const statusBadge = (status) => badge(status, STATUS_TONES[status]);

export const recordBadges = (record) => [
  statusBadge(record.status),
  record.degraded && badge("degraded", "warning"),
  record.outdated && badge("reprocessing"),
  record.pruned && badge("file pruned"),
];

// Of an entry in the fleet's list: its figures are about to change.
export const isUpdating = (entry) => entry.pending > 0 || entry.reprocessing || !entry.up_to_date;

export const place = (location) => format.height(location.z_m) + (location.name ? `, ${location.name}` : "");

// Opposite points of a section see the same ranges, but a local detail is at one of them.
export const bearings = ({ azimuth_deg: degrees }, isLocal) =>
  (isLocal ? [degrees] : [degrees % 180, (degrees % 180) + 180])
    .map((each) => `${format.number(each)}°`)
    .join(" and ");

export const lifeRange = ({ p5, p95 }) =>
  format.years(p5) === format.years(p95)
    ? format.years(p5)
    : `${format.years(p5)} to ${format.years(p95)}`;

// Red where the design life will not be reached, amber where that is uncertain.
export function lifeTone({ p5, p50 }, designYearsLeft) {
  if (p50 <= Math.max(designYearsLeft, 0)) return "alarm";
  return p5 <= designYearsLeft ? "warning" : null;
}

export const lifeCell = (life, designYearsLeft) => [
  html("strong", { class: lifeTone(life, designYearsLeft) }, format.years(life.p50)),
  note(lifeRange(life)),
];

export const designYearsLeft = ({ design_life_end: end, as_of: now }) =>
  (new Date(end) - new Date(now)) / format.YEAR_MS;

export const sourceTitle = ({ source }) => (source === "inferred" ? "Inferred" : "Measured");
