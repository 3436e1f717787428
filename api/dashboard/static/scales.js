// From data to pixels, with ticks at round values.

import { DAY_MS, YEAR_MS, minute, number, powerOfTen } from "./format.js";

const FARTHEST_OVERRUN = 100;
const HOUR_MS = 3600e3;
const CLOCK_STEPS_MS = [1 / 6, 0.5, 1, 3, 6, 12, 24, 48, 96, 168, 336].map((h) => h * HOUR_MS);

function roundStep(least) {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * [1, 2, 5, 10].find((factor) => factor * decade >= least * (1 - 1e-9));
}

function multiples(step, low, high) {
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.max(Math.floor(high / step + 1e-9) - first + 1, 0);
  return Array.from({ length }, (_, index) => (first + index) * step + 0);
}

function linearAxis(axis, low, high, tickCount) {
  if (low === high)
    [low, high] = [low - (Math.abs(low) / 10 || 1), high + (Math.abs(high) / 10 || 1)];
  const step = roundStep(((axis.max ?? high) - (axis.min ?? low)) / tickCount);
  const min = axis.min ?? Math.floor(low / step) * step;
  const max = axis.max ?? Math.ceil(high / step) * step;
  const ticks = multiples(step, min, max).map((value) => [value, number(value, 6)]);
  return { min, max, ticks };
}

function logAxis(axis, low, high, tickCount) {
  const max = axis.max ?? 10 ** (Math.floor(Math.log10(high)) + 1);
  const lowest = Math.max(low, max / 10 ** (axis.decades ?? 12));
  const min = axis.min ?? 10 ** Math.floor(Math.log10(lowest) + 1e-9);
  const [first, last] = [Math.log10(min), Math.log10(max)];
  const label = (power) => (min >= 1e-3 && max <= 1e3 ? number(10 ** power) : powerOfTen(power));
  const powers = multiples(Math.ceil((last - first) / tickCount), first, last);
  return { min, max, ticks: powers.map((power) => [10 ** power, label(power)]) };
}

function timeAxis(axis, low, high, tickCount) {
  const pad = low === high ? HOUR_MS : 0;
  const [min, max] = [axis.min ?? low - pad, axis.max ?? high + pad];
  const least = (max - min) / tickCount;
  const written = (time, options) =>
    new Date(time).toLocaleString("en-GB", { timeZone: "UTC", ...options });
  const step = CLOCK_STEPS_MS.find((candidate) => candidate >= least);
  if (step) {
    const label = (time) =>
      written(time, time % DAY_MS ? { timeStyle: "short" } : { day: "numeric", month: "short" });
    return { min, max, ticks: multiples(step, min, max).map((time) => [time, label(time)]) };
  }
  const months =
    [1, 2, 3, 6].find((candidate) => (candidate * YEAR_MS) / 12 >= least) ??
    12 * roundStep(Math.max(least / YEAR_MS, 1));
  const monthOf = (time) => 12 * new Date(time).getUTCFullYear() + new Date(time).getUTCMonth();
  const ticks = multiples(months, monthOf(min - 1) + 1, monthOf(max)).map((month) => {
    const time = Date.UTC(Math.floor(month / 12), month % 12);
    return [time, written(time, month % 12 ? { month: "short" } : { year: "numeric" })];
  });
  return { min, max, ticks };
}

const AXES = { linear: linearAxis, log: logAxis, time: timeAxis };

// Values outside the axis land on its ends; `scale.free` lets them run on, for lines to be clipped.
export function makeScale(axis, values, [start, end], pixelsPerTick) {
  const type = axis.type ?? "linear";
  const shown = values.filter((value) => Number.isFinite(value) && (type !== "log" || value > 0));
  const low = shown.length ? shown.reduce((a, b) => Math.min(a, b)) : 1;
  const high = shown.length ? shown.reduce((a, b) => Math.max(a, b)) : 1;
  const tickCount = Math.max(Math.abs(end - start) / pixelsPerTick, 2);
  const { min, max, ticks } = AXES[type](axis, low, high, tickCount);
  const warp = type === "log" ? Math.log10 : (value) => value;
  const pixel = (value, overrun) => {
    const share = (warp(value) - warp(min)) / (warp(max) - warp(min));
    const bounded = Math.min(Math.max(share, -overrun), 1 + overrun);
    return Math.round(10 * (start + (end - start) * bounded)) / 10;
  };
  const describe = axis.format ?? (type === "time" ? minute : (value) => number(value));
  const free = (value) => pixel(value, FARTHEST_OVERRUN);
  return Object.assign((value) => pixel(value, 0), { start, end, ticks, describe, free });
}
