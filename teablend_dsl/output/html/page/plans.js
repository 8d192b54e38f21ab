// The solved plans, and the plans between them. A plan lies a `part` of the way from point `a` to point `b`.
const { objectives } = data;
const points = data.points.map((point, index) => ({ ...point, a: index, b: index, part: 0 }));

const mix = (a, b, part) => (1 - part) * a + part * b;
const mixArrays = (a, b, part) => a.map((value, index) => mix(value, b[index], part));
const valueOf = (id, { a, b, part }) => mix(data.figures[id][a], data.figures[id][b], part);

// How far along the frontier a plan lies: 0 at the best first objective, and 1 at the best second.
function levelOf(plan) {
  const [from, to] = [points[0].values[1], points.at(-1).values[1]];
  return (plan.values[1] - from) / (to - from);
}

function planAt(level) {
  const next = Math.max(1, points.findIndex((point) => levelOf(point) >= level));
  const [a, b] = [points[next - 1], points[next]];
  const part = (level - levelOf(a)) / (levelOf(b) - levelOf(a));
  if (part <= 0 || part >= 1) return part <= 0 ? a : b;
  const values = mixArrays(a.values, b.values, part);
  const value = Number(values[1].toPrecision(12));
  const command = data.between.command.replace(/LEVEL$/, level).replace(/VALUE(?=["']$)/, value);
  const choice = JSON.parse(JSON.stringify(data.between.choice).replace('"LEVEL"', level).replace(/VALUE(?="\])/, value));
  return { ...a, ...data.between, command, choice, values, b: next, part };
}
