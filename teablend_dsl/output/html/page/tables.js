// Draws the panels that Python has laid out.

function bar(part) {
  const fill = element("span", {});
  fill.style.width = `${100 * clamped(part)}%`;
  return element("span", { className: "bar" }, fill);
}

const styleOf = (cell) => (typeof cell === "string" ? "text" : data.formats[cell[0]].style);
const numberIn = ([, above, below], plan) => valueOf(above, plan) / (below === undefined ? 1 : valueOf(below, plan));

function content(cell, plan) {
  const style = styleOf(cell);
  if (style === "text") return cell === "-" ? "–" : cell;
  if (style === "texts") return plan.part ? "" : cell[1][plan.a];
  if (style === "tags") return Object.keys(cell[1]).filter((tag) => !valueOf(cell[1][tag], plan)).join("/");
  const value = numberIn(cell, plan);
  return style === "bar" ? bar(value) : STYLES[style](value, data.formats[cell[0]]);
}

function panel([header, lines], plan) {
  const shown = lines.filter(([, needs, unless]) => (needs === null || valueOf(needs, plan)) && (unless === null || !valueOf(unless, plan)));
  const rows = shown.map(([cells]) => cells.map((cell) => content(cell, plan)));
  for (const column of header.keys()) {
    const parts = shown.map(([cells]) => (styleOf(cells[column]) === "share" ? numberIn(cells[column], plan) : 0));
    if (parts.some(Boolean)) shares(parts).forEach((text, row) => parts[row] && (rows[row][column] = text));
  }
  return rows.length ? table(header, rows) : "";
}

function goalCard(goal, index, plan) {
  const card = element("div", { className: "goal" }, inBrackets(goal.name, goal.unit), element("strong", {}, figure(plan.values[index])));
  if (goal.met !== null) {
    const met = clamped(valueOf(goal.met, plan));
    const ends = element("small", {}, `best ${figure(goal.best)}, worst ${figure(goal.worst)}`);
    card.append(bar(met), element("span", { className: "met" }, `${(100 * met).toFixed(1)}%`), " satisfied", ends);
  }
  return card;
}

function blendCard(blend, plan) {
  const made = valueOf(blend.made, plan);
  const card = element("div", { className: "card" }, element("h3", {}, `${blend.name}: ${made ? withUnit(figure(made), data.unit) : "none"}`));
  if (made) {
    card.append(element("p", { className: "place" }, `${figure(numberIn(blend.unitCost, plan))} ${data.perUnit}`));
    card.append(panel(blend.recipe, plan), panel(blend.analysis, plan), panel(blend.limits, plan));
    if (blend.holds.length && plan === points[data.chosen]) {
      card.append(element("h4", {}, "What holds this recipe"), element("ul", { className: "holds" }, ...blend.holds.map((text) => element("li", {}, text))));
    }
    const gives = panel(blend.gives, plan);
    if (gives) card.append(element("details", {}, element("summary", {}, "What each source gives"), gives));
  }
  return card;
}

function showTables(plan, view) {
  byId("objectives").replaceChildren(...objectives.map((goal, index) => goalCard(goal, index, plan)));
  byId("recipes").replaceChildren(...view.cards.filter((blend) => !blend.isOptional || valueOf(blend.made, plan)).map((blend) => blendCard(blend, plan)));
  const panels = { costs: data.costs, loads: view.loads, purchases: view.purchases, stocks: data.stocks, ...view.logistics };
  if (data.futures) Object.assign(panels, { commitments: data.futures.commitments, scenarios: data.futures.table });
  for (const [id, each] of Object.entries(panels)) byId(id)?.replaceChildren(panel(each, plan));
}
