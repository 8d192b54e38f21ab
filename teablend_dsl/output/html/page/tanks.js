// Each tank's level, and each of its scores against the limits, over the periods.
function drawTanks(plan) {
  const charts = data.tanks.flatMap((tank) => [[tank], ...tank.scores.map((score) => [tank, score])]);
  if (byId("tanks").children.length !== charts.length) {
    byId("tanks").replaceChildren(...charts.map((_, index) => element("div", { id: `tank-${index}`, className: "chart" })));
  }
  const hovertemplate = "%{y:,.5~r}";
  const limit = (y, name, symbol) => ({ y, name, hovertemplate, mode: "markers", showlegend: y.some((each) => each !== null), marker: { symbol, size: 13, color: VERMILION, line: { width: 2 } } });
  for (const [index, [tank, score]] of charts.entries()) {
    const line = (y, name) => ({ y, name, hovertemplate, mode: "lines+markers", showlegend: true, line: { color: BLACK } });
    const bars = (y, name, marker) => ({ y, name, hovertemplate, type: "bar", marker });
    const traces = score
      ? [line(score.value[plan.a], "Contents"), limit(score.least[plan.a], "Min", "triangle-up-open"), limit(score.most[plan.a], "Max", "triangle-down-open")]
      : [
        bars(tank.added[plan.a], "Added", { color: BLUE }),
        bars(tank.drawn[plan.a], "Drawn", { color: ORANGE, pattern: { shape: "/", fillmode: "overlay", solidity: 0.2 } }),
        line(tank.stock[plan.a], "Level"),
        limit(tank.capacity[plan.a], "Capacity", "line-ew-open"),
      ];
    const title = score ? score.label : inBrackets("Amount", data.unit);
    const xaxis = axis(tank.name, namedTicks(data.periods.length ? data.periods : [""]));
    draw(`tank-${index}`, traces, { height: 260, xaxis, yaxis: axis(title, { rangemode: score ? "normal" : "tozero" }) });
  }
}
