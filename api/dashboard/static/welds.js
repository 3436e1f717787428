// A turbine's welds against their design.

import { html } from "./dom.js";
import * as format from "./format.js";
import { bearings, designYearsLeft, inferredBadge, lifeCell } from "./labels.js";
import { card, longTable, note } from "./parts.js";

const ROWS_AT_ONCE = 8;

// `details` are the welds as they are counted, by name.
export function weldsCard(view, lifetime, details) {
  const detailOf = (weld) => details.get(weld.name);
  const numeric = (title, cell, minor = true) => ({ title, cell, minor, numeric: true });
  const columns = [
    {
      title: "Weld",
      cell: (weld) => [html("span", { class: "prose" }, weld.name), note(format.height(weld.z_m))],
    },
    { title: "S-N curve", minor: true, cell: (weld) => detailOf(weld).curve_name ?? "its own" },
    numeric("SCF", (weld) => detailOf(weld).stress_concentration_factor.toFixed(2)),
    numeric("Bearing", (weld) => bearings(weld, detailOf(weld).bearing_deg != null)),
    numeric("Allowed damage used", (weld) => format.percent(weld.allowed_damage_used)),
    numeric("Actual over design", (weld) => format.percent(weld.actual_over_design), false),
    numeric(
      "Years left (p5\u00a0to\u00a0p95)",
      (weld) => lifeCell(weld.remaining_life_years, designYearsLeft(lifetime.coverage)),
      false,
    ),
  ];
  const ranked = lifetime.welds
    .filter(detailOf)
    .sort((one, other) => one.remaining_life_years.p50 - other.remaining_life_years.p50);
  const caption =
    "The shortest life comes first. Actual over design compares the damage to date with what the design expected by now.";
  return (
    ranked.length > 0 &&
    card(
      { title: "Welds", caption, tools: inferredBadge(lifetime) },
      longTable(view, "weldRows", columns, ranked, ROWS_AT_ONCE),
    )
  );
}
