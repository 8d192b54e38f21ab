// The charts. Colours are Okabe and Ito's, and no meaning rests on colour alone.

const [BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, BLACK, GREY] =
  ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7", "#1c2830", "#8795a0"];
const SERIES = [BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, BLACK];
const PRINT_WIDTH = 680;

// Plotly reads a little HTML in its labels.
function label(name, most = 40) {
  const letters = [...name];
  const text = letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : name;
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

const axis = (title, more) => ({ title: { text: label(title), standoff: 10 }, automargin: true, fixedrange: true, zeroline: false, gridcolor: "#e4e9ed", exponentformat: "none", separatethousands: true, ...more });
const namedTicks = (names) => ({ tickmode: "array", tickvals: [...names.keys()], ticktext: names.map((name) => label(name, 20)), showgrid: false });

function draw(id, traces, layout) {
  const chart = byId(id);
  if (!chart?.clientWidth) return;
  const base = {
    width: chart.clientWidth,
    height: 340,
    margin: { l: 10, r: 20, t: 30, b: 10 },
    font: { family: "system-ui, sans-serif", size: 13, color: BLACK },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal", itemclick: false, itemdoubleclick: false },
  };
  chart.style.setProperty("--print-zoom", Math.min(1, PRINT_WIDTH / chart.clientWidth));
  Plotly.react(chart, traces, { ...base, ...layout }, { displayModeBar: false });
}

function drawFrontier(plan, upward) {
  const hovertemplate = "%{x:,.7~r}, %{y:,.5~r}<extra></extra>";
  const marks = (plans, name, marker, more) => ({
    x: plans.map((each) => each.values[0]), y: plans.map((each) => each.values[upward]),
    name, marker, mode: "markers", hovertemplate, cliponaxis: false, ...more,
  });
  const traces = [marks(points, "Efficient plans", { color: BLUE, size: 7 }, data.mixable ? { mode: "lines+markers", line: { color: BLUE } } : {})];
  if (data.balanced !== undefined) traces.push(marks([points[data.balanced]], "Balanced", { color: ORANGE, size: 17, symbol: "diamond" }));
  traces.push(marks([points[data.chosen]], "Chosen", { color: BLACK, size: 12, symbol: "star" }));
  traces.push(marks([plan], "In view", { color: VERMILION, size: 26, symbol: "circle-open", line: { width: 3 } }));
  // Fixed ranges keep the chart still under the pointer.
  const [xaxis, yaxis] = [0, upward].map((index) => {
    const values = points.map((each) => each.values[index]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const margin = 0.06 * (high - low || Math.abs(high) || 1);
    return axis(inBrackets(objectives[index].name, objectives[index].unit), { range: [low - margin, high + margin], nticks: 6 });
  });
  draw("frontier", traces, { xaxis, yaxis, hovermode: "closest" });
}

function drawLoad(plan, view) {
  const rows = view.bars;
  const y = [...rows.keys()];
  const hovertemplate = "%{x:,.5~r}";
  const bars = (field, name, marker) => ({ type: "bar", orientation: "h", y, x: rows.map((row) => valueOf(row[field], plan)), name, marker, hovertemplate, width: 0.55 });
  const ticks = (x, name, marker) => ({ x, y, name, marker, mode: "markers", hovertemplate });
  const traces = [
    bars("regular", "Regular", { color: BLUE }),
    bars("overtime", "Overtime", { color: ORANGE, pattern: { shape: "/", fillmode: "overlay", solidity: 0.2 } }),
    ticks(rows.map((row) => row.capacity), "Capacity", { symbol: "line-ns-open", size: 24, color: BLACK, line: { width: 3 } }),
    ticks(rows.map((row) => (row.overtime_capacity ? row.capacity + row.overtime_capacity : null)), "With overtime", { symbol: "diamond-open", size: 11, color: BLACK, line: { width: 2 } }),
  ];
  const yaxis = axis("", { ...namedTicks(rows.map((row) => row.process)), range: [rows.length - 0.5, -0.5] });
  draw("load", traces, { barmode: "stack", height: 130 + 36 * rows.length, xaxis: axis(inBrackets("Going in", data.unit), { rangemode: "tozero", nticks: 6 }), yaxis });
}

// The largest sources get a series each, and the rest share one.
function drawOverPeriods(id, plan, title) {
  const names = [...new Set([...data.bought, ...data.stock].map(([name]) => name))]; // one colour in both charts
  const all = data[id].map(([name, ids]) => [name, ids.map((each) => valueOf(each, plan))]).filter(([, amounts]) => amounts.some(Boolean));
  const largest = [...all].sort(([, a], [, b]) => sum(b) - sum(a)).slice(0, SERIES.length);
  const rest = all.filter((each) => !largest.includes(each));
  const series = all.filter((each) => largest.includes(each)).map(([name, amounts], rank) => [name, amounts, names.length <= SERIES.length ? names.indexOf(name) : rank]);
  if (rest.length) series.push([`${rest.length} others`, data.periods.map((_, when) => sum(rest.map(([, amounts]) => amounts[when]))), SERIES.length]);
  const traces = series.map(([name, y, style]) => ({
    type: "bar", y, name: label(name), hovertemplate: "%{y:,.5~r}", showlegend: true,
    marker: { color: SERIES[style] ?? GREY, pattern: { shape: ["", "/", ".", "\\"][style % 4], fillmode: "overlay", solidity: 0.15 } },
  }));
  draw(id, traces, { barmode: "stack", xaxis: axis("", namedTicks(data.periods)), yaxis: axis(inBrackets(title, data.unit)) });
}
