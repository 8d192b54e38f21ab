// The charts of the scenarios: how their outcomes spread, and how the commitments move along the frontier.
const MOST_NAMED = 12;

function drawOutcomes(plan) {
  const { outcomes, measure } = data.futures;
  const x = outcomes.map(([, , id]) => valueOf(id, plan));
  const y = outcomes.map(([, chance]) => chance);
  const mean = sum(x.map((value, index) => value * y[index]));
  // One range for all plans, so that the spread can be seen to narrow.
  const all = outcomes.flatMap(([, , id]) => data.figures[id]);
  const [low, high] = [all.reduce((a, b) => Math.min(a, b)), all.reduce((a, b) => Math.max(a, b))];
  const margin = 0.1 * (high - low || Math.abs(high) || 1);
  const stems = {
    x, y, mode: "markers+text", text: outcomes.map(([name]) => label(name, 16)), textposition: "top center", cliponaxis: false,
    marker: { color: BLUE, size: 11 }, hovertemplate: "%{text}: %{x:,.7~r}<extra></extra>",
    error_y: { type: "data", symmetric: false, array: y.map(() => 0), arrayminus: y, width: 0, color: BLUE },
  };
  const bars = { type: "histogram", histfunc: "sum", x, y, xbins: { start: low, size: margin / 2.4 }, marker: { color: BLUE, line: { color: "#fff", width: 1 } }, hoverinfo: "skip" };
  draw("outcomes", [outcomes.length > MOST_NAMED ? bars : stems], {
    height: 280, showlegend: false,
    xaxis: axis(measure, { range: [low - margin, high + margin], nticks: 5 }),
    yaxis: axis("Chance", { tickformat: ".0%", rangemode: "tozero" }),
    shapes: [{ type: "line", x0: mean, x1: mean, yref: "paper", y0: 0, y1: 1, line: { color: VERMILION, dash: "dot" } }],
    annotations: [{ x: mean, yref: "paper", y: 1, yanchor: "bottom", text: "expected", showarrow: false, font: { color: VERMILION } }],
  });
}

function drawCommitments(plan, upward) {
  const x = points.map((each) => each.values[upward]);
  const traces = data.futures.moving.map(([name, id], index) => ({
    x, y: data.figures[id], name: label(name), showlegend: true, mode: data.mixable ? "lines+markers" : "markers",
    marker: { color: SERIES[index], symbol: index }, hovertemplate: "%{y:,.5~r}",
  }));
  const now = plan.values[upward];
  draw("moving", traces, {
    xaxis: axis(inBrackets(objectives[upward].name, objectives[upward].unit), { nticks: 5 }),
    yaxis: axis(inBrackets("Committed", data.unit), { rangemode: "tozero" }),
    shapes: [{ type: "line", x0: now, x1: now, yref: "paper", y0: 0, y1: 1, line: { color: VERMILION, dash: "dot" } }],
  });
}
