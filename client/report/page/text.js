// Elements and figures. A user's names reach the page only as text nodes, never as markup.

const $ = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Protobuf's JSON quotes infinities and 64-bit integers.
function numbersRevived(key, value) {
  const isText = /^(id|from|to|name|label|unit|edge|node|root|phase|\d+)$/.test(key);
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
const plural = (count, noun) => `${amountText(count)} ${noun}${count === 1 ? "" : "s"}`;

// What an estimate's ends mean.
function intervalText(method, lower, upper) {
  if (method === "METHOD_EXACT") return "exact";
  if (method === "METHOD_SAMPLED") return `sampled; 95 % interval ${lower} to ${upper}`;
  return `proved between ${lower} and ${upper}`;
}

const ENDINGS = {
  TERMINATION_OPTIMAL: "finished",
  TERMINATION_TARGET_REACHED: "reached its target",
  TERMINATION_UNPROVED: "ended without a proof",
  TERMINATION_TIME_LIMIT: "stopped at the time limit",
  TERMINATION_MEMORY_LIMIT: "stopped at the memory limit",
  TERMINATION_SHUTDOWN: "stopped as the server shut down",
  TERMINATION_PREEMPTED: "stopped for a more urgent call",
};
