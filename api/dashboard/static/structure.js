// Pictures of the steel: quantities over height beside its outline, and around one section.

import { chart } from "./chart.js";
import { html, svg } from "./dom.js";
import * as format from "./format.js";

const ROSE_RADIUS = 92;

function outline(model, sensors) {
  const { elements, water, soil } = model;
  const widest = Math.max(...elements.map((element) => element.outer_radius_m));
  const mudline = water
    ? -water.depth_m
    : soil.length
      ? Math.max(...soil.map((point) => point.z_m))
      : null;
  const draw = (left, right, x, y) => {
    const middle = (left + right) / 2 - 6;
    const half = (element) => (0.13 * (right - left) * element.outer_radius_m) / widest;
    const layer = (name, top, bottom) =>
      svg("rect", { class: name, x: left, width: x.end - left, y: top, height: bottom - top });
    const label = (text, z) => svg("text", { x: x.end + 4, y: y(z) + 4 }, text);
    const side = (sign) =>
      elements.flatMap((element) =>
        [element.z_bottom_m, element.z_top_m].map(
          (z) => `${middle + sign * half(element)},${y(z)}`,
        ),
      );
    const top = y(elements.at(-1).z_top_m);
    const levels = new Set(sensors.map((sensor) => sensor.z_m));
    const channelsAt = (z) =>
      sensors.filter((sensor) => sensor.z_m === z).map((sensor) => sensor.channel);
    return [
      water && [layer("water", y(0), y(mudline)), label("Sea level", 0)],
      mudline != null && [layer("soil", y(mudline), y.start), label("Mudline", mudline)],
      svg("polygon", { class: "steel", points: [...side(-1), ...side(1).reverse()].join(" ") }),
      model.rna && [
        svg("rect", { class: "steel", x: middle - 15, width: 34, y: top - 11, height: 11, rx: 3 }),
        svg("ellipse", { class: "steel", cx: middle - 18, cy: top - 6, rx: 1.8, ry: 24 }),
      ],
      [...levels].map((z) =>
        svg(
          "path",
          { class: "sensor", d: `M${middle - 6},${y(z)}l6,-6l6,6l-6,6z` },
          svg("title", {}, `${format.height(z)}: ${channelsAt(z).join(", ")}`),
        ),
      ),
    ];
  };
  return {
    draw,
    width: (whole) => Math.min(0.22 * whole, 100),
    // Room for the levels' names, where no point can cover them.
    margin: 56,
    legend: sensors.length ? [{ kind: "diamond", tone: "second", label: "Sensors" }] : [],
  };
}

export const profile = (locations, valueOf, label, tone = "first", kind = "line") => ({
  kind,
  tone,
  label,
  radius: 4,
  x: locations.map(valueOf),
  y: locations.map((location) => location.z_m),
});

export const intervalBand = (sections) =>
  sections.every((section) => section.damage_interval) && {
    ...profile(sections, (section) => section.damage_interval[1], "90 % interval", "first", "band"),
    left: sections.map((section) => section.damage_interval[0]),
  };

export function heightChart({ model, sensors, description, x, layers, height }) {
  const [toe, top] = [model.elements[0].z_bottom_m, model.elements.at(-1).z_top_m];
  const y = {
    label: "Height above sea level (m)",
    min: toe - 0.02 * (top - toe),
    max: top + 0.06 * (top - toe),
    format: format.height,
  };
  return chart({ description, x, y, layers, height, along: "y", aside: outline(model, sensors) });
}

export function equivalentLoads(sections, exponent) {
  return {
    description: "Damage-equivalent moments over height",
    x: { label: `1 Hz DEL, m = ${exponent} (MN·m)`, min: 0 },
    layers: [
      profile(sections, (section) => section.del_fa_nm / format.MEGA, "Fore-aft"),
      profile(sections, (section) => section.del_ss_nm / format.MEGA, "Side-side", "second"),
    ],
  };
}

// The service counts half the circle, since opposite points see the same ranges.
export function rose(azimuths, damages, markedDegrees) {
  const most = Math.max(...damages);
  const at = (degrees, share) => {
    const angle = (degrees * Math.PI) / 180;
    return [ROSE_RADIUS * share * Math.sin(angle), -ROSE_RADIUS * share * Math.cos(angle)];
  };
  const points = [0, 180].flatMap((turn) =>
    azimuths.map((azimuth, index) => ({ degrees: azimuth + turn, damage: damages[index] })),
  );
  const placeOf = (point) => at(point.degrees, most ? point.damage / most : 0);
  const spoke = (degrees) => svg("line", { x2: at(degrees, 1)[0], y2: at(degrees, 1)[1] });
  const compass = (letter, index) => {
    const [x, y] = at(90 * index, 1.14);
    return svg("text", { x, y: y + 4, "text-anchor": "middle" }, letter);
  };
  const dot = (point) =>
    svg(
      "circle",
      { class: "mark first", cx: placeOf(point)[0], cy: placeOf(point)[1], r: 2.5 },
      svg("title", {}, `${format.number(point.degrees)}°: ${format.number(point.damage)}`),
    );
  const marker = (degrees) => {
    const step = (degrees * points.length) / 360;
    const [before, after] = [0, 1].map((next) => points[(Math.floor(step) + next) % points.length]);
    const damage = before.damage + (step % 1) * (after.damage - before.damage);
    const [cx, cy] = placeOf({ degrees, damage });
    return svg("circle", { class: "mark alarm", cx, cy, r: 4.5 });
  };
  const picture = svg(
    "svg",
    {
      class: "rose",
      viewBox: "-116 -116 232 232",
      role: "img",
      "aria-label": "Damage around the section, seen from above",
    },
    svg(
      "g",
      { class: "axes" },
      [0.25, 0.5, 0.75, 1].map((share) => svg("circle", { r: ROSE_RADIUS * share })),
      Array.from({ length: 12 }, (_, index) => spoke(30 * index)),
      [..."NESW"].map(compass),
    ),
    svg("polygon", { points: points.map(placeOf).join(" ") }),
    points.map(dot),
    markedDegrees.map(marker),
  );
  return html("figure", {}, picture);
}
