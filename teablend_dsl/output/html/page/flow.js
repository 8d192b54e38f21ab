// The flow of material, and of all that the lanes carry, from left to right.

const NODE_COLOURS = { stream: VERMILION, mix: PURPLE, process: BLUE, product: BLACK, loss: GREY, gain: SKY, stock: GREY };
// After Okabe and Ito's come Paul Tol's muted colours.
const SOURCE_COLOURS = [GREEN, ORANGE, SKY, PURPLE, "#999933", "#882255", "#44aa99", "#332288", "#ddcc77", "#aa4499", "#117733", "#cc6677"];
const [MOST_FLOW_SOURCES, MOST_MARKETS] = [16, 20];

function wrapped(name) {
  const lines = name.match(/\S.{0,25}(?=\s|$)|\S.{0,24}_|\S{1,26}/gu) ?? [""];
  return lines.map((line) => label(line)).join("<br>");
}

// The smallest sources share one node.
function flowsIn(plan, view) {
  const isSource = (node) => ["source", "semi-product"].includes(data.nodes[node][0]);
  const flows = view.flows.map(([from, to, id]) => [from, to, valueOf(id, plan)]).filter(([, , amount]) => amount > 1e-9);
  const drawn = new Map();
  for (const [from, , amount] of flows) if (isSource(from)) drawn.set(from, amount + (drawn.get(from) ?? 0));
  const ranked = [...drawn.keys()].sort((a, b) => drawn.get(b) - drawn.get(a));
  const folded = new Set(ranked.length > MOST_FLOW_SOURCES ? ranked.slice(MOST_FLOW_SOURCES - 1) : []);
  // A source keeps its colour as the slider moves.
  const sources = [...new Set(view.flows.map(([from]) => from).filter(isSource))];
  const nodes = data.nodes.map(([kind, name], node) => ({ name, colour: NODE_COLOURS[kind] ?? SOURCE_COLOURS[sources.indexOf(node) % SOURCE_COLOURS.length] }));
  const others = nodes.push({ name: `${folded.size} other sources`, colour: GREY }) - 1;
  const shown = flows.map(([from, to, amount]) => [...[from, to].map((node) => (folded.has(node) ? others : node)), amount]);
  return [nodes, joined(shown, (from, to) => (nodes[to].name === "loss" ? nodes[to] : nodes[from]).colour)];
}

// The smallest markets share one node.
function lanesIn(plan, view) {
  const lanes = view.lanes.map(([from, to, id]) => [from, to, valueOf(id, plan)]).filter(([, , amount]) => amount > 1e-9);
  const taken = new Map();
  for (const [, to, amount] of lanes) if (data.places[to][0] === "market") taken.set(to, amount + (taken.get(to) ?? 0));
  const ranked = [...taken.keys()].sort((a, b) => taken.get(b) - taken.get(a));
  const folded = new Set(ranked.length > MOST_MARKETS ? ranked.slice(MOST_MARKETS - 1) : []);
  const nodes = data.places.map(([kind, name], place) => ({ name, colour: kind === "market" ? BLACK : SOURCE_COLOURS[place % SOURCE_COLOURS.length] }));
  const others = nodes.push({ name: `${folded.size} other markets`, colour: GREY }) - 1;
  return [nodes, joined(lanes.map(([from, to, amount]) => [from, folded.has(to) ? others : to, amount]), (from) => nodes[from].colour)];
}

function joined(flows, colourOf) {
  const links = new Map();
  for (const [from, to, amount] of flows) links.set(`${from},${to}`, { from, to, amount: amount + (links.get(`${from},${to}`)?.amount ?? 0), colour: colourOf(from, to) });
  return [...links.values()];
}

// Each node's column. What goes nowhere further stands in the last. A loop is cut where it closes.
function columnsOf(links) {
  const [columns, open] = [new Map(), new Set()];
  const column = (node) => {
    if (!columns.has(node)) {
      open.add(node);
      const before = links.filter(({ from, to }) => to === node && !open.has(from)).map(({ from }) => column(from));
      open.delete(node);
      columns.set(node, Math.max(-1, ...before) + 1);
    }
    return columns.get(node);
  };
  const last = Math.max(...links.map(({ to }) => column(to)));
  for (const { to } of links) if (!links.some(({ from }) => from === to)) columns.set(to, last);
  return columns;
}

// A band that skips a column gets a place of its own there, so that it runs through no node that it does not feed.
function withLanes(nodes, links) {
  const columns = columnsOf(links);
  return links.flatMap((link) => {
    const stops = [link.from];
    for (let at = columns.get(link.from) + 1; at < columns.get(link.to); at++) stops.push(nodes.push({ colour: link.colour, isLane: true }) - 1);
    return stops.map((from, place) => ({ ...link, from, to: stops[place + 1] ?? link.to, said: `${nodes[link.from].name} to ${nodes[link.to].name}` }));
  });
}

function drawFlow(id, nodes, direct) {
  byId(id).hidden = !direct.length;
  if (!direct.length) return;
  const links = withLanes(nodes, direct);
  const shown = [...new Set(links.flatMap(({ from, to }) => [from, to]))];
  const through = (node) => Math.max(...["from", "to"].map((end) => sum(links.filter((link) => link[end] === node).map(({ amount }) => amount))));
  const trace = {
    type: "sankey",
    arrangement: "fixed",
    valueformat: ",.5~r",
    valuesuffix: data.unit && ` ${label(data.unit)}`,
    textfont: { size: 12 },
    node: {
      label: shown.map((node) => (nodes[node].isLane ? "" : `${wrapped(nodes[node].name)}<br>${figure(through(node))}`)),
      color: shown.map((node) => nodes[node].colour + (nodes[node].isLane ? "55" : "")),
      pad: 26,
      thickness: 14,
      line: { width: 0 },
      hoverinfo: "none",
    },
    link: {
      source: links.map(({ from }) => shown.indexOf(from)),
      target: links.map(({ to }) => shown.indexOf(to)),
      value: links.map(({ amount }) => amount),
      color: links.map(({ colour }) => `${colour}55`),
      label: links.map(({ said }) => label(said, 200)),
      hovertemplate: "%{label}<extra>%{value}</extra>",
    },
  };
  const widest = Math.max(...Object.values(Object.groupBy([...columnsOf(links).values()], (column) => column)).map((each) => each.length));
  draw(id, [trace], { height: Math.min(1100, Math.max(320, 100 + 44 * widest)), margin: { l: 5, r: 5, t: 16, b: 16 } });
}
