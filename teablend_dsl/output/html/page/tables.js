// The figures in words and tables. Names go in as text nodes, never as markup.

const byId = (id) => document.getElementById(id);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function bar(part) {
  const fill = element("span", {});
  fill.style.width = `${100 * Math.min(1, Math.max(0, part))}%`;
  return element("span", { className: "bar" }, fill);
}

// Columns with nothing in them are left out.
function table(header, rows) {
  const kept = (_, column) => column < 2 || rows.some((row) => row[column] !== "" && row[column] !== "–");
  const line = ([name, ...cells]) =>
    element("tr", {}, element("th", { scope: "row" }, name), ...cells.map((text) => element("td", {}, text)));
  const head = element("tr", {}, ...header.filter(kept).map((text) => element("th", { scope: "col" }, text)));
  const body = element("tbody", {}, ...rows.map((row) => line(row.filter(kept))));
  return element("div", { className: "scroll" }, element("table", {}, element("thead", {}, head), body));
}

function showObjectives(plan) {
  const cards = objectives.map((goal, index) => {
    const value = plan.values[index];
    const met = satisfaction(goal, value);
    const card = element("div", { className: "goal" }, inBrackets(goal.name, goal.unit), element("strong", {}, figure(value)));
    if (met !== null) {
      const ends = element("small", {}, `best ${figure(goal.best)}, worst ${figure(goal.worst)}`);
      card.append(bar(met), element("span", { className: "met" }, `${(100 * met).toFixed(1)}%`), " satisfied", ends);
    }
    return card;
  });
  byId("objectives").replaceChildren(...cards);
}

function showCosts(plan) {
  const [parts, revenue] = [plan.money.slice(0, -1), plan.money.at(-1)];
  const total = sum(parts);
  const rows = data.costLabels
    .map((label, index) => [label, cell(parts[index]), bar(parts[index] / total)])
    .filter((_, index) => points.some((point) => point.money[index]));
  rows.push(["total cost", figure(total), ""]);
  if (revenue) rows.push(["revenue", figure(revenue), ""], ["profit", figure(revenue - total), ""]);
  byId("costs").replaceChildren(table(["Cost", data.currency || "Amount", "Part"], rows));
}

function qualityRow(product, quality, [made, total, aimed], below, period) {
  const show = (value) => qualityFigure(quality, value);
  const value = natural(data.powers[quality], total / below);
  const periods = period === null ? [...Array(data.periods.length || 1).keys()] : [period];
  const ends = new Set(periods.map((when) => JSON.stringify(data.qualityLimits[`${when},${product},${quality}`] ?? [null, null])));
  const [low, high] = JSON.parse([...ends][0]);
  let allowed = [low !== null && `≥ ${show(low)}`, high !== null && `≤ ${show(high)}`].filter(Boolean).join(", ");
  if (ends.size > 1) allowed = "by period";
  const miss = Math.abs(total - aimed) > 1e-9 * Math.abs(aimed) ? (total - aimed) / made : 0;
  const aim = aimed === undefined ? "" : show(aimed / made);
  const binds = ends.size === 1 && [low, high].some((end) => end !== null && Math.abs(value - end) <= 1e-6 * Math.abs(end));
  return [data.qualities[quality], show(value), aim, miss ? `${miss > 0 ? "+" : ""}${show(miss)}` : "", allowed, binds ? "yes" : ""];
}

function qualityFigure(quality, value) {
  return data.inPercent[quality] ? percent(value, 4) : figure(value) + data.qualityUnits[quality];
}

// A quality that blends by an index is carried as that index. A power of 0 stands for the logarithm.
function natural(power, index) {
  if (power === null) return index;
  return power ? Math.abs(index) ** (1 / power) : Math.exp(index);
}

function contributions(parts, made) {
  const rows = parts.map(([[, source], amounts]) => [data.sources[source], ...amounts.map((amount, quality) => (amount ? qualityFigure(quality, amount / made) : "–"))]);
  return element("details", {}, element("summary", {}, "What each source gives"), table(["Source", ...data.qualities], rows));
}

function showRecipes(plan, period) {
  const [recipes, qualities] = [rowsOf(plan.tables.recipe, period), rowsOf(plan.tables.quality, period)];
  const [costs, gifts] = [rowsOf(plan.tables.made, period), rowsOf(plan.tables.gives, period)];
  const cards = data.products.map((name, product) => {
    const parts = recipes.filter(([[owner]]) => owner === product);
    const made = sum(parts.map(([, [, finished]]) => finished));
    const card = element("div", { className: "card" }, element("h3", {}, `${name}: ${made ? withUnit(figure(made), data.unit) : "none"}`));
    const shown = shares(parts.map(([, [, finished]]) => finished / made));
    const old = new Map(Object.entries(data.current[`${period ?? 0},${product}`] ?? {}));
    const rows = parts.map(([[, source], [used, finished]], index) => [data.sources[source], figure(used), shown[index], bar(finished / made)]);
    for (const source of old.keys()) if (!rows.some(([other]) => other === source)) rows.push([source, "–", "–", ""]);
    for (const row of rows) row.push(old.get(row[0]) ? percent(old.get(row[0])) : "");
    if (made) {
      const [, [cost]] = costs.find(([[owner]]) => owner === product);
      card.append(element("p", { className: "place" }, `${withUnit(figure(cost / made), data.currency)} for each ${data.unit || "unit"}`));
      card.append(table(["Source", inBrackets("Used", data.unit), "Share", "", "Current"], rows));
    }
    // An average is known only if all that is made has a score.
    const known = qualities.filter(([[owner], [scored]]) => owner === product && Math.abs(scored - made) <= 1e-9 * made);
    const averages = known.map(([[, quality], amounts]) => {
      const [, [below]] = rowsOf(plan.tables.below, period).find(([[owner, other]]) => owner === product && other === quality);
      return qualityRow(product, quality, amounts, below, period);
    });
    if (known.length) card.append(table(["Quality", "Achieved", "Target", "Miss", "Allowed", "Binds"], averages));
    const given = gifts.filter(([[owner]]) => owner === product);
    if (known.length && given.length) card.append(contributions(given, made));
    return card;
  });
  byId("recipes").replaceChildren(...cards);
}

const optional = (value) => (value === null ? "" : figure(value));

function showLoads(plan, period) {
  const rows = rowsOf(plan.tables.load, period).map(([[process], [regular, overtime, loss]]) => {
    const [capacity, allowed] = [0, 1].map((field) => ceiling(data.capacity, process, period, field));
    return [data.processes[process], cell(regular), optional(capacity), cell(overtime), optional(allowed || null), cell(loss)];
  });
  byId("loads").replaceChildren(table([inBrackets("Process", data.unit), "Regular", "Capacity", "Overtime", "Allowed", "Loss"], rows));
}

function showPurchases(plan, period) {
  const rows = rowsOf(plan.tables.buy, period)
    .filter(([, [bought]]) => bought > 1e-9)
    .map(([[source], [bought, , , spend]]) => {
      const supply = ceiling(data.supply, source, period);
      return [data.sources[source], figure(bought), optional(supply), supply ? bar(bought / supply) : "", figure(spend / bought), figure(spend)];
    });
  const header = ["Source", inBrackets("Buy", data.unit), "Supply", "Taken", "Price", inBrackets("Spend", data.currency)];
  byId("purchases").replaceChildren(table(header, rows));
}

function showStocks(plan) {
  const rows = overPeriods(plan, 2).map(([source, amounts]) => [data.sources[source], ...amounts.map(cell)]);
  for (const [product, name] of data.products.entries()) {
    const amounts = data.periods.map((_, when) => plan.tables.made[`${when},${product}`][1]);
    if (amounts.some(Boolean)) rows.push([name, ...amounts.map(cell)]);
  }
  byId("stocks").replaceChildren(table([inBrackets("Closing stock", data.unit), ...data.periods], rows));
}
