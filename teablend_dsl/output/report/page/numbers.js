"use strict";
// Numbers as the terminal prints them.

function figure(value, digits = 4) {
  if (Math.abs(value) < 1e-12) return "0";
  const places = Math.max(0, digits - 1 - Math.floor(Math.log10(Math.abs(value))));
  return value.toLocaleString("en-US", { maximumFractionDigits: Math.min(places, 20) });
}

const percent = (value, digits = 3) => `${figure(100 * value, digits)}%`;
const cell = (value) => (Math.abs(value) > 1e-9 ? figure(value) : "–");
const inBrackets = (label, unit) => (unit ? `${label} (${unit})` : label);
const withUnit = (text, unit) => (unit ? `${text} ${unit}` : text);
const sum = (values) => values.reduce((a, b) => a + b, 0);
