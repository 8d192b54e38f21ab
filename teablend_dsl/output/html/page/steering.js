// The controls, and the plan that they have in view.

const view = { plan: points[data.chosen], period: 0, upward: 1, scenario: data.futures?.opening };
const PERIODS = ["all periods", ...data.periods];
const slider = byId("slider");

function render() {
  const { plan, period, upward } = view;
  Object.assign(byId("standing"), { textContent: plan.standing, className: plan.proved ? "" : "warning" });
  if (byId("command")) byId("command").textContent = plan.command;
  if (byId("elsewhere")) byId("elsewhere").hidden = plan === points[data.chosen];
  Object.assign(data, data.futures?.details[view.scenario]);
  const scenario = data.futures ? `, in scenario ${data.futures.inFull[view.scenario]}` : "";
  const when = scenario + (data.periods.length ? `, ${PERIODS[period]}` : "");
  for (const heading of document.querySelectorAll(".scenario")) heading.textContent = scenario;
  for (const heading of document.querySelectorAll(".when")) heading.textContent = when;
  showTables(plan, data.views[period]);
  onView(plan, plan === points[data.chosen]);
  if (slider) {
    const values = objectives.map((goal, index) => `${goal.name} ${withUnit(figure(plan.values[index]), goal.unit)}`);
    slider.setAttribute("aria-valuetext", (byId("in-view").textContent = values.join(", ")));
  }
  whenCharts(drawCharts);
}

function drawCharts() {
  const { plan, period, upward } = view;
  drawFlow("flow", ...flowsIn(plan, data.views[period]));
  if (data.places.length) drawFlow("network", ...lanesIn(plan, data.views[period]));
  drawLoad(plan, data.views[period]);
  if (data.periods.length) {
    drawOverPeriods("bought", plan, "Bought");
    drawOverPeriods("stock", plan, "Closing stock");
  }
  if (slider) drawFrontier(plan, upward);
  if (data.tanks.length) drawTanks(plan);
  if (data.futures) drawOutcomes(plan);
  if (data.futures && slider) drawCommitments(plan, upward);
}

function look(plan) {
  view.plan = plan;
  if (slider) slider.value = data.mixable ? levelOf(plan) : points.indexOf(plan);
  render();
}

const atSetting = (setting) => (data.mixable ? planAt(Number(Number(setting).toFixed(3))) : points[setting]);

// The plan nearest to the pointer, on the screen. A solved plan within reach wins over a mix.
function nearest(event) {
  const area = byId("frontier").querySelector(".nsewdrag").getBoundingClientRect();
  const [across, up] = [byId("frontier").layout.xaxis.range, byId("frontier").layout.yaxis.range];
  const distance = (values) => Math.hypot(
    area.left + (area.width * (values[0] - across[0])) / (across[1] - across[0]) - event.clientX,
    area.bottom - (area.height * (values[view.upward] - up[0])) / (up[1] - up[0]) - event.clientY,
  );
  const solved = points.reduce((best, each) => (distance(each.values) < distance(best.values) ? each : best));
  if (!data.mixable || distance(solved.values) < 8) return solved;
  let best = [distance(solved.values), levelOf(solved)];
  for (const [index, b] of points.slice(1).entries()) {
    for (let step = 1; step < 200; step++) {
      const values = mixArrays(points[index].values, b.values, step / 200);
      if (distance(values) < best[0]) best = [distance(values), levelOf({ values })];
    }
  }
  return atSetting(best[1]);
}

function offer(id, choices, choose) {
  byId(id).append(...choices.map((text) => element("option", {}, text)));
  byId(id).addEventListener("change", () => {
    choose(byId(id).selectedIndex);
    render();
  });
}

if (slider) {
  Object.assign(slider, data.mixable ? { min: 0, max: 1, step: "any" } : { min: 0, max: points.length - 1, step: 1 });
  slider.addEventListener("input", () => look(atSetting(slider.value)));
  byId("frontier").addEventListener("pointerdown", (event) => event.button === 0 && look(nearest(event)), true);
  byId("to-chosen").addEventListener("click", () => look(points[data.chosen]));
  byId("to-balanced")?.addEventListener("click", () => look(points[data.balanced]));
  byId("axis-choice").hidden = data.traded < 3;
  offer("axis", objectives.slice(1, data.traded).map((goal) => goal.name), (index) => (view.upward = index + 1));
}
if (data.futures) {
  offer("scenario", data.futures.inFull, (index) => (view.scenario = index));
  byId("scenario").selectedIndex = view.scenario;
}
if (data.periods.length) offer("period", PERIODS, (index) => (view.period = index));
let drawnWidth = innerWidth;
onresize = () => {
  if (innerWidth === drawnWidth || matchMedia("print").matches) return;
  drawnWidth = innerWidth;
  drawCharts();
};
look(view.plan);
