// Numbers and times as an engineer reads them. Times are shown in UTC, as they are stored.

export const MISSING = "–";
export const MEGA = 1e6;
export const DAY_MS = 86400e3;
export const YEAR_MS = 365.25 * DAY_MS;
const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const LONGEST_LIFE_YEARS = 1000;

const withMinus = (text) => text.replace("-", "−");

export function powerOfTen(exponent) {
  const digits = [...String(Math.abs(exponent))].map((digit) => SUPERSCRIPTS[digit]).join("");
  return `10${exponent < 0 ? "⁻" : ""}${digits}`;
}

export function number(value, digits = 3) {
  if (value == null) return MISSING;
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-3 && size < 1e6)) {
    return withMinus(value.toLocaleString("en", { maximumSignificantDigits: digits }));
  }
  const [mantissa, exponent] = value.toExponential(digits - 1).split("e");
  return `${withMinus(String(Number(mantissa)))}×${powerOfTen(Number(exponent))}`;
}

export const quantity = (value, unit, digits) =>
  value == null ? MISSING : `${number(value, digits)}\u00a0${unit}`;

export const range = ([low, high]) => `${number(low, 2)} to ${number(high, 2)}`;

export function percent(share) {
  if (share == null) return MISSING;
  if (share > 0 && share < 1e-4) return "<\u00a00.01\u00a0%";
  return quantity(100 * share, "%", share < 0.1 ? 2 : 3);
}

export const height = (metres) => (metres > 0 ? "+" : "") + quantity(metres, "m", 4);

export const count = (value, noun) =>
  `${value.toLocaleString("en")} ${noun}${value === 1 ? "" : "s"}`;

export function years(value) {
  if (value >= LONGEST_LIFE_YEARS) return `>\u00a0${number(LONGEST_LIFE_YEARS)}`;
  return number(value, Math.abs(value) < 100 ? 2 : 3);
}

export const signedYears = (value) =>
  (value > 0 && value < LONGEST_LIFE_YEARS ? "+" : "") + years(value);

export const day = (time) => new Date(time).toISOString().slice(0, 10);

export const minute = (time) =>
  time == null ? MISSING : new Date(time).toISOString().slice(0, 16).replace("T", "\u00a0");

export function duration(seconds) {
  if (seconds < 5400) return `${Math.round(seconds / 60)}\u00a0min`;
  if (seconds < 2 * 86400) return `${Math.round(seconds / 3600)}\u00a0h`;
  if (seconds < 730 * 86400) return `${Math.round(seconds / 86400)}\u00a0days`;
  return quantity((seconds * 1000) / YEAR_MS, "years", 2);
}

export function age(time) {
  const seconds = (Date.now() - new Date(time)) / 1000;
  return seconds < -60 ? `in ${duration(-seconds)}` : `${duration(Math.max(seconds, 0))} ago`;
}

export const words = (name) => name.replace(/[_-]/g, " ");
