"use strict";
// Numbers as the terminal prints them.

function figure(value, digits = 4) {
  if (Math.abs(value) < 1e-12) return "0";
  const places = Math.max(0, digits - 1 - Math.floor(Math.log10(Math.abs(value))));
  return value.toLocaleString("en-US", { maximumFractionDigits: Math.min(places, 20) });
}

function percent(value, digits = 3) {
  while (digits < 9 && figure(100 * value, digits) === "100" && Math.abs(value - 1) > 1e-8) digits++;
  return `${figure(100 * value, digits)}%`;
}

// The parts of a whole. The smallest shows three digits, and as printed they add up.
function shares(parts) {
  const smallest = Math.min(1, ...parts.filter(Boolean));
  const places = Math.min(8, Math.max(1, 2 - Math.floor(Math.log10(100 * smallest) + 1e-9)));
  const exactly = parts.map((part) => part * 10 ** (places + 2));
  const steps = exactly.map((each) => Math.floor(each + 1e-6));
  const remainder = (index) => Math.round(1e4 * (exactly[index] - steps[index]));
  const byRemainder = [...parts.keys()].sort((a, b) => remainder(b) - remainder(a));
  for (const index of byRemainder.slice(0, Math.max(0, Math.round(sum(exactly)) - sum(steps)))) steps[index]++;
  return steps.map((each) => `${(each / 10 ** places).toLocaleString("en-US", { maximumFractionDigits: places })}%`);
}

function inUnit(value, unit) {
  if (unit === "fraction") return percent(value, 4);
  return unit === "%" ? `${figure(value)}%` : withUnit(figure(value), unit);
}

// A blending index as its quality. A power of 0 stands for the logarithm.
function natural(index, power) {
  if (power === null) return index;
  return power ? Math.abs(index) ** (1 / power) : Math.exp(index);
}

const STYLES = {
  number: (value) => figure(value),
  amount: (value) => (value ? figure(value) : "–"),
  share: (value) => (value ? percent(value) : "–"),
  own: (value, { unit, power }) => (Number.isFinite(value) ? inUnit(natural(value, power), unit) : "–"),
  miss: (value, { unit }) => (value ? `${value > 0 ? "+" : ""}${inUnit(value, unit)}` : ""),
};

const clamped = (part) => Math.min(1, Math.max(0, part));
const inBrackets = (label, unit) => (unit ? `${label} (${unit})` : label);
const withUnit = (text, unit) => (unit ? `${text} ${unit}` : text);
const sum = (values) => values.reduce((a, b) => a + b, 0);
