// Elements and figures. A user's names reach the page only as text nodes, never as markup.

const $ = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Protobuf's JSON quotes infinities and 64-bit integers.
function numbersRevived(key, value) {
  const isText =
    /^(id|from|to|name|label|unit|edge|node|group|root|phase|bus|generator|when|\d+)$/.test(key);
  return !isText && (value === "Infinity" || value === "-Infinity") ? Number(value) : value;
}

const GROUPED = new Intl.NumberFormat("en", { maximumFractionDigits: 3 });

function digitsText(value, digits = 4) {
  if (value === 0 || !Number.isFinite(value)) return String(value).replace("Infinity", "∞");
  const rounded = Number(value.toPrecision(digits));
  return Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
}

function amountText(value, unit = "") {
  if (value === Infinity) return "unlimited";
  return `${Math.abs(value) < 1 ? digitsText(value, 6) : GROUPED.format(value)} ${unit}`.trim();
}

// More digits where they are all nines: only certainty reads "1".
function probabilityText(p, complement = 1 - p) {
  if (complement > 0 && complement < 1e-12) return `1 − ${digitsText(complement)}`;
  const nines = complement > 0 ? Math.floor(-Math.log10(complement)) : 0;
  return digitsText(p, Math.max(6, nines + 3));
}

function logProbabilityText(log) {
  if (log > -700 || log === -Infinity) return probabilityText(Math.exp(log), -Math.expm1(log));
  const exponent = Math.floor(log / Math.LN10);
  return `${(10 ** (log / Math.LN10 - exponent)).toFixed(3)}e${exponent}`;
}

const percentText = (share) => `${(100 * share).toFixed(0)} %`;
const secondsText = (s) => (s < 1 ? `${digitsText(s * 1000, 3)} ms` : `${digitsText(s, 3)} s`);
const yesNo = (value) => (value ? "yes" : "no");
const plural = (count, noun) =>
  `${amountText(count)} ${noun}${count === 1 ? "" : noun.endsWith("ch") ? "es" : "s"}`;
const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const sentences = (...parts) => parts.filter(Boolean).join(" ");
const greatest = (values) => values.reduce((most, value) => Math.max(most, value), 0);
const total = (values) => values.reduce((sum, value) => sum + value, 0);

// An amount as it is said aloud: to a tenth, or three digits of a small one.
const roundText = (value, unit = "") =>
  amountText(Math.abs(value) < 10 ? Number(value.toPrecision(3)) : Number(value.toFixed(1)), unit);

// Only a branch that is just at its rating reads "100 %".
function loadingText(share) {
  const gap = Math.abs(share - 1);
  if (gap < 1e-6 || gap >= 0.005) return percentText(share);
  return `${(100 + 100 * Math.sign(share - 1) * Math.max(gap, 0.001)).toFixed(1)} %`;
}

// "a, b and 3 more".
function listText(names, most = 2, count = names.length) {
  const shown = names.slice(0, most);
  return shown.join(", ") + (count > shown.length ? ` and ${count - shown.length} more` : "");
}

// Bounds that print alike are one figure.
const rangeText = (lower, upper) => (lower === upper ? lower : `${lower} to ${upper}`);

// What an estimate's ends mean.
function intervalText(method, lower, upper) {
  if (method === "METHOD_EXACT") return "exact";
  if (lower === upper)
    return `${method === "METHOD_SAMPLED" ? "sampled" : "proved"} to the digits shown`;
  if (method === "METHOD_SAMPLED") return `sampled; 95 % interval ${lower} to ${upper}`;
  return `proved between ${lower} and ${upper}`;
}

const ENDINGS = {
  TERMINATION_OPTIMAL: "finished",
  TERMINATION_TARGET_REACHED: "reached its target",
  TERMINATION_UNPROVED: "ended without a proof",
  TERMINATION_TIME_LIMIT: "stopped at the time limit",
  TERMINATION_MEMORY_LIMIT: "stopped at the memory limit",
  TERMINATION_CANCELLED: "was interrupted",
  TERMINATION_SHUTDOWN: "stopped as the server shut down",
  TERMINATION_PREEMPTED: "stopped for a more urgent call",
};
