// The solved plans, and the plans between them.

const data = JSON.parse(document.getElementById("data").textContent);
const { points, objectives } = data;

function mixArrays(a = [], b = [], part) {
  return Array.from({ length: Math.max(a.length, b.length) }, (_, i) => (1 - part) * (a[i] ?? 0) + part * (b[i] ?? 0));
}

// How far along the frontier a plan lies: 0 at the best first objective, and 1 at the best second.
function levelOf(plan) {
  const [from, to] = [points[0].values[1], points.at(-1).values[1]];
  return (plan.values[1] - from) / (to - from);
}

// Between two neighbouring corners, every figure of an efficient plan moves in a straight line.
function planAt(level) {
  const next = Math.max(1, points.findIndex((point) => levelOf(point) >= level));
  const [a, b] = [points[next - 1], points[next]];
  const part = (level - levelOf(a)) / (levelOf(b) - levelOf(a));
  if (part <= 0 || part >= 1) return part <= 0 ? a : b;
  const tables = {};
  for (const name in a.tables) {
    const keys = Object.keys({ ...a.tables[name], ...b.tables[name] });
    tables[name] = Object.fromEntries(keys.map((key) => [key, mixArrays(a.tables[name][key], b.tables[name][key], part)]));
  }
  const values = mixArrays(a.values, b.values, part);
  const flags = data.boundFlags
    ? data.boundFlags.replace(/VALUE(?=["']$)/, Number(values[1].toPrecision(12)))
    : `--method priority --gamma 0 --floor ${level}`;
  return { ...a, values, tables, money: mixArrays(a.money, b.money, part), command: `${data.command} ${flags}` };
}

function satisfaction({ best, worst }, value) {
  if (best === null) return null;
  const held = Math.abs(worst - best) <= 1e-12 * Math.abs(best);
  return held ? 1 : Math.min(1, Math.max(0, (worst - value) / (worst - best)));
}

// A table's rows for one period, or summed over all if `period` is null. Each row is [positions, amounts].
function rowsOf(table, period) {
  const sums = new Map();
  for (const [key, amounts] of Object.entries(table)) {
    const [when, ...positions] = key.split(",").map(Number);
    if (period !== null && when !== period) continue;
    const before = sums.get(`${positions}`)?.[1] ?? [];
    sums.set(`${positions}`, [positions, amounts.map((amount, i) => amount + (before[i] ?? 0))]);
  }
  return [...sums.values()].sort(([a], [b]) => a[0] - b[0] || a[1] - b[1]);
}

// A limit summed over the periods in view, or null if one of them has none.
function ceiling(table, position, period, field = 0) {
  const periods = period === null ? [...Array(data.periods.length || 1).keys()] : [period];
  const found = periods.map((when) => table[`${when},${position}`]);
  return found.every(Boolean) ? sum(found.map((amounts) => amounts[field])) : null;
}

// For each source with any: its position, and one of its amounts in every period.
function overPeriods(plan, field) {
  return data.sources
    .map((_, source) => [source, data.periods.map((_, when) => plan.tables.buy[`${when},${source}`]?.[field] ?? 0)])
    .filter(([, amounts]) => amounts.some((amount) => amount > 1e-9));
}
