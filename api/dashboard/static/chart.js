// Charts as SVG, drawn at the size they are shown so that their text stays legible on a phone.
// A layer is { kind, tone, label, x, y, ... }; tones are colour classes in charts.css.

import { html, present, svg } from "./dom.js";
import { makeScale } from "./scales.js";

const MARGIN = { top: 28, right: 22, bottom: 22, labelled: 40, left: 50 };
const DEFAULT_HEIGHT = 240;
const CHARACTER_WIDTH = 7;
const TICK_SPACING = { y: 34, x: 70, time: 62 };

const pairs = (xs, ys, x, y) => xs.map((value, index) => `${x.free(value)},${y.free(ys[index])}`);

// A nested picture hides what leaves it.
function clipped(x, y, shape) {
  const box = {
    x: x.start - 1,
    y: y.end - 1,
    width: x.end - x.start + 2,
    height: y.start - y.end + 2,
  };
  return svg("svg", { ...box, viewBox: Object.values(box).join(" ") }, shape);
}

const PAINTERS = {
  line: (layer, x, y) =>
    clipped(x, y, svg("polyline", { points: pairs(layer.x, layer.y, x, y).join(" ") })),
  band: (layer, x, y) => {
    const outline = [
      ...pairs(layer.x, layer.y, x, y),
      ...pairs(layer.left ?? layer.x, layer.low ?? layer.y, x, y).reverse(),
    ];
    return clipped(x, y, svg("polygon", { points: outline.join(" ") }));
  },
  points: (layer, x, y) =>
    layer.x.map((value, index) =>
      svg("circle", { cx: x(value), cy: y(layer.y[index]), r: layer.radius ?? 2.5 }),
    ),
  bars: (layer, x, y) =>
    layer.x.map((value, index) => {
      const width = x(layer.ends[index]) - x(value);
      const top = y(layer.y[index]);
      const gap = width > 5 ? 1 : 0;
      return svg("rect", {
        x: x(value) + gap,
        width: width - 2 * gap,
        y: top,
        height: y.start - top,
      });
    }),
  level: (layer, x, y) => [
    svg("line", { x1: x.start, x2: x.end, y1: y(layer.y[0]), y2: y(layer.y[0]) }),
    svg("text", { x: x.start + 6, y: y(layer.y[0]) - 5 }, layer.note),
  ],
  moment: (layer, x, y) => {
    const at = x(layer.x[0]);
    const side = at > (x.start + x.end) / 2 ? -1 : 1;
    const anchor = side < 0 ? "end" : "start";
    return [
      svg("line", { x1: at, x2: at, y1: y.start, y2: y.end }),
      svg("text", { x: at + 5 * side, y: y.start - 6, "text-anchor": anchor }, layer.note),
    ];
  },
  zone: (layer, x, y) => {
    const [left, right] = [x(layer.from), x(layer.to)];
    const note = right - left > CHARACTER_WIDTH * layer.note.length ? layer.note : layer.shortNote;
    return [
      svg("rect", { x: left, width: right - left, y: y.end, height: y.start - y.end }),
      svg("text", { x: (left + right) / 2, y: y.end + 13, "text-anchor": "middle" }, note),
    ];
  },
};

function axes(spec, x, y, labelEdge) {
  const grid = (x1, x2, y1, y2) => svg("line", { x1, x2, y1, y2 });
  const text = (at, label, anchor, name) =>
    svg("text", { x: at[0], y: at[1], "text-anchor": anchor, class: name }, label);
  return svg(
    "g",
    { class: "axes" },
    x.ticks.map(([value, label]) => [
      grid(x(value), x(value), y.start, y.end),
      text([x(value), y.start + 16], label, "middle"),
    ]),
    y.ticks.map(([value, label]) => [
      grid(x.start, x.end, y(value), y(value)),
      text([labelEdge - 7, y(value) + 4], label, "end"),
    ]),
    text([(x.start + x.end) / 2, y.start + 34], spec.x.label, "middle", "title"),
    text([0, 11], spec.y.label, "start", "title"),
  );
}

function nearest(values, scale, pixel) {
  const distance = (index) => Math.abs(scale(values[index]) - pixel);
  return values.reduce((best, _, index) => (distance(index) < distance(best) ? index : best), 0);
}

// Pointing at the chart reads out the nearest values, along x or, for profiles, along y.
function addReadout(picture, readout, spec, scales) {
  const [along, across] = spec.along === "y" ? ["y", "x"] : ["x", "y"];
  const series = spec.layers.filter(
    (layer) => layer.label && layer.kind !== "band" && layer.x?.length,
  );
  const marks = svg("g");
  picture.append(marks);
  picture.addEventListener("pointerleave", () => {
    marks.replaceChildren();
    readout.replaceChildren();
  });
  picture.addEventListener("pointermove", (event) => {
    const box = picture.getBoundingClientRect();
    const pixel = along === "x" ? event.clientX - box.left : event.clientY - box.top;
    const hits = series.map((layer) => {
      const index = nearest(layer[along], scales[along], pixel);
      const point = { x: layer.x[index], y: layer.y[index] };
      return { layer, point, distance: Math.abs(scales[along](point[along]) - pixel) };
    });
    const least = Math.min(...hits.map((hit) => hit.distance));
    const closest = hits.filter((hit) => hit.distance === least);
    if (!closest.length) return;
    marks.replaceChildren(
      ...closest.map(({ layer, point }) =>
        svg("circle", {
          class: `mark ${layer.tone}`,
          cx: scales.x(point.x),
          cy: scales.y(point.y),
          r: 4,
        }),
      ),
    );
    readout.replaceChildren(
      html("strong", {}, scales[along].describe(closest[0].point[along])),
      ...closest.map(({ layer, point }) =>
        html("div", {}, `${layer.label}: ${scales[across].describe(point[across])}`),
      ),
    );
    readout.classList.toggle("left", event.clientX - box.left > box.width / 2);
  });
}

function draw(spec, width, readout) {
  const aside = spec.aside?.width(width) ?? 0;
  const height = spec.height;
  const values = (...names) =>
    spec.layers.flatMap((layer) => names.flatMap((name) => layer[name] ?? []));
  const yValues = values("y", "low");
  const y = makeScale(
    spec.y,
    yValues,
    [height - (spec.x.label ? MARGIN.labelled : MARGIN.bottom), MARGIN.top],
    TICK_SPACING.y,
  );
  const left = Math.max(
    MARGIN.left,
    10 + CHARACTER_WIDTH * Math.max(...y.ticks.map(([, label]) => label.length)),
  );
  const x = makeScale(
    spec.x,
    values("x", "ends"),
    [left + aside, width - (spec.aside?.margin ?? MARGIN.right)],
    spec.x.type === "time" ? TICK_SPACING.time : TICK_SPACING.x,
  );
  const picture = svg(
    "svg",
    { width, height, role: "img", "aria-label": spec.description },
    spec.aside?.draw(left, left + aside, x, y),
    axes(spec, x, y, left),
    spec.layers.map((layer) =>
      svg(
        "g",
        { class: `${layer.kind} ${layer.tone} ${layer.style ?? ""}` },
        PAINTERS[layer.kind](layer, x, y),
      ),
    ),
  );
  addReadout(picture, readout, spec, { x, y });
  return picture;
}

function legend(entries) {
  const entry = ({ kind, tone, style, label }) =>
    html("li", {}, html("span", { class: `swatch ${kind} ${tone} ${style ?? ""}` }), label);
  return html("ul", { class: "legend" }, entries.map(entry));
}

export function chart(options) {
  const spec = { height: DEFAULT_HEIGHT, ...options, layers: present(options.layers) };
  const [frame, readout] = [html("div", { class: "frame" }), html("div", { class: "readout" })];
  let drawnWidth = 0;
  const observer = new ResizeObserver(() => {
    if (!frame.clientWidth || frame.clientWidth === drawnWidth) return;
    drawnWidth = frame.clientWidth;
    frame.replaceChildren(draw(spec, drawnWidth, readout));
  });
  // The height is set beforehand, so that drawing does not resize what is being observed.
  frame.style.height = `${spec.height}px`;
  observer.observe(frame);
  const entries = [...spec.layers.filter((layer) => layer.label), ...(spec.aside?.legend ?? [])];
  return html("figure", { class: "chart" }, frame, readout, entries.length > 1 && legend(entries));
}
