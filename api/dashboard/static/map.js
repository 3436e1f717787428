// The farm from above, each turbine coloured by how much of its allowed damage it has used.

import { html, svg } from "./dom.js";
import * as format from "./format.js";
import { card, note, pageLink } from "./parts.js";

const [WIDTH, TALLEST, MARGIN] = [440, 380, 34];
// With more turbines than this, names would cover each other, and show on pointing instead.
const MOST_NAMED = 40;
const SHADES = 5;

// Shades are equal steps between the least and the most used, so that differences show.
function shading(turbines) {
  const used = turbines.map((each) => each.allowed_damage_used).filter((share) => share != null);
  const [low, high] = [Math.min(...used, 1), Math.min(Math.max(...used, 0), 1)];
  const shadeOf = (share) => {
    if (share == null) return "unknown";
    if (share >= 1) return "spent";
    return `used-${Math.min(Math.floor((SHADES * (share - low)) / (high - low || 1)), SHADES - 1)}`;
  };
  return { low, high, shadeOf, hasShades: low < 1 };
}

function marker(turbine, [x, y], shade, { size, isNamed, isAdvised }) {
  const isInferred = turbine.source === "inferred";
  const used = format.percent(turbine.allowed_damage_used);
  return svg(
    "a",
    { href: `#/turbines/${encodeURIComponent(turbine.id)}`, class: shade },
    svg("title", {}, `${turbine.id}: ${used} used, ${turbine.source}`),
    isAdvised && svg("circle", { cx: x, cy: y, r: 1.5 * size, class: "advised" }),
    isInferred
      ? svg("circle", { cx: x, cy: y, r: size })
      : svg("rect", { x: x - size, y: y - size, width: 2 * size, height: 2 * size }),
    isNamed && svg("text", { x, y: y + 1.5 * size + 12, "text-anchor": "middle" }, turbine.id),
  );
}

function legend({ low, high, hasShades }, shades, isAdvised) {
  const swatch = (name) => html("span", { class: `patch ${name}` });
  const steps = Array.from({ length: SHADES }, (_, step) => swatch(`used-${step}`));
  const entries = [
    hasShades && [format.percent(low), html("span", {}, steps), format.percent(high)],
    shades.includes("spent") && [swatch("spent"), "All used"],
    shades.includes("unknown") && [swatch("unknown"), "No forecast"],
    [swatch("outline"), "Measured"],
    [swatch("outline round"), "Inferred"],
    isAdvised && [swatch("outline round advised"), "Instrument next"],
  ];
  return html(
    "ul",
    { class: "legend" },
    entries.filter(Boolean).map((entry) => html("li", {}, entry)),
  );
}

export function mapCard({ turbines, map, next_to_instrument: advice }) {
  if (!map.length && !advice) return null;
  const byId = new Map(turbines.map((turbine) => [turbine.id, turbine]));
  const [east, north] = ["east_m", "north_m"].map((side) =>
    Math.max(...map.map((point) => point[side]), 1),
  );
  const scale = Math.min((WIDTH - 2 * MARGIN) / east, (TALLEST - 2 * MARGIN) / north);
  const height = scale * north + 2 * MARGIN + 10;
  const colours = shading(turbines);
  const shades = map.map((point) => colours.shadeOf(byId.get(point.turbine).allowed_damage_used));
  const markers = map.map((point, index) =>
    marker(
      byId.get(point.turbine),
      [WIDTH / 2 + scale * (point.east_m - east / 2), MARGIN + scale * (north - point.north_m)],
      shades[index],
      {
        size: Math.min(11, 70 / Math.sqrt(map.length)),
        isNamed: map.length <= MOST_NAMED,
        isAdvised: point.turbine === advice?.turbine,
      },
    ),
  );
  const extent = [east, north].map((metres) => format.number(metres / 1000, 2)).join(" by ");
  return card(
    {
      title: "Map",
      span: "third",
      caption: map.length > 0 && `Allowed damage used. North is up; the farm spans ${extent} km.`,
    },
    map.length > 0 &&
      html(
        "figure",
        {},
        svg("svg", { class: "map", viewBox: `0 0 ${WIDTH} ${height}` }, markers),
        legend(colours, shades, advice),
      ),
    advice &&
      html(
        "div",
        {},
        html("h3", {}, "Instrument next: ", pageLink(["turbines", advice.turbine], advice.turbine)),
        note(advice.reason),
      ),
  );
}
