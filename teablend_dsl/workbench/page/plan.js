// The plan. Its body is the report's, which the server has laid out.

const planView = { html: null, draw: null, charts: null };
const METHODS = ["priority", "th", "so", "lh", "maxmin", "weighted"];

// Charts wait until they can be seen, and until the figures are on the screen.
function whenCharts(draw) {
  planView.draw = draw;
  if (byId("plan-view").hidden) return;
  planView.charts ??= new Promise((onload) => document.head.append(element("script", { src: address("scripts/plotly.js"), onload })));
  planView.charts.then(() => setTimeout(() => {
    if (planView.draw !== draw || byId("plan-view").hidden) return;
    planView.draw = null;
    draw();
  }, 20));
}

function showPlanView() {
  const { view, failure, isStale, hasErrors, isSolving, hasPlan } = state;
  const errors = state.problems.filter((each) => each.severity === "error");
  const hasChoice = state.changes.some(({ kind }) => kind === "choice");
  fill("verdict", [failure, isStale, errors, isSolving, hasPlan, hasChoice], () => [
    ...(hasErrors ? [element("h2", {}, "The data has errors"), ...errors.map(problemLine)] : failure ? noPlan(failure, hasChoice) : []),
    isStale ? element("p", { className: "banner" }, "The plan below is older than the data. ", isSolving ? "A new one is being made." : hasErrors || failure ? "It is the last that could be made." : button("Solve again", () => act("solve"))) : "",
    !hasPlan && !failure && !hasErrors ? element("p", { className: "empty" }, isSolving ? "The first plan is being made…" : "There is no plan yet. Press Solve.") : "",
  ]);
  byId("plan-body").hidden = !view.html;
  if (!view.html) return;
  byId("plan-body").classList.toggle("old", isStale);
  const warnings = [...view.warnings, ...state.problems.filter((each) => each.severity === "warning")];
  fill("plan-warnings", warnings, () => warnings.slice(0, 12).map(problemLine));
  if (isStale && isSolving && planView.html) return; // drawing an old plan would slow the making of the new one
  if (planView.html !== view.html || planView.version !== view.version) showContent(view);
  else if (planView.draw) whenCharts(planView.draw);
  fill("changed", view.changes ?? "", () => (view.changes ? changedSince(view.changes) : []));
  fill("bid-group", [state.groups, state.sources], () => [...state.groups.map((each) => option(each, `each of ${each}`)), ...state.sources.map((each) => option(each))]);
  byId("bids").innerHTML = view.bids ?? "";
}

function showContent(view) {
  const content = byId("plan-content");
  Object.assign(planView, { html: view.html, version: view.version });
  content.style.minHeight = `${content.offsetHeight}px`; // so that the page does not jump while its charts are drawn again
  for (const chart of content.querySelectorAll(".js-plotly-plot")) Plotly.purge(chart);
  const focus = content.contains(document.activeElement) && document.activeElement.id;
  content.innerHTML = view.html;
  const take = element("button", { type: "button", id: "take-plan", className: "main", hidden: true }, "Use this plan");
  byId("to-chosen")?.before(take);
  if (state.objectives.length > 1) content.querySelector(".steering").after(settingsForm(view.settings));
  const onView = (plan, isChosen) => {
    Object.assign(take, { hidden: isChosen, onclick: () => edit("choose", { choice: plan.choice }) });
    byId("save").disabled = !isChosen;
    byId("take-away").hidden = !isChosen;
  };
  showPlan(view.data, onView, whenCharts);
  if (focus) byId(focus)?.focus({ preventScroll: true });
  setTimeout(() => (content.style.minHeight = ""), 1500);
}

// The paper's steps: look at how well each objective is met, change the floor or gamma, and solve again.
function settingsForm(settings) {
  const number = (name, value) => element("input", { id: `set-${name}`, name, type: "number", min: 0, max: 1, step: "any", value, required: true });
  const method = element("select", { id: "set-method", name: "method" }, ...METHODS.map((each) => option(each)));
  method.value = settings.method ?? METHODS[0];
  const onsubmit = (event) => {
    event.preventDefault();
    const { gamma, floor } = Object.fromEntries(new FormData(event.target));
    const takes = { gamma: ["priority", "th", "so"].includes(method.value), floor: method.value === "priority" };
    edit("choose", { choice: { method: method.value, ...(takes.gamma && { gamma: Number(gamma) }), ...(takes.floor && { floor: Number(floor) }) } });
  };
  const form = element(
    "form",
    { id: "settings", className: "toolbar", onsubmit },
    element("label", {}, "Method ", method),
    element("label", {}, `Least satisfaction of ${state.objectives.at(-1)} `, number("floor", settings.floor ?? 0.5)),
    element("label", {}, "Weight of the least satisfied ", number("gamma", settings.gamma ?? 0.99)),
    element("button", { id: "set-apply" }, "Solve with these"),
    button("The model's own", () => edit("choose", { choice: {} })),
  );
  const help = `A lower floor or weight leans to ${state.objectives[0]}. Change one, solve, and look at how well each objective is met.`;
  const details = element("details", { open: Boolean(planView.hasSettingsOpen) }, element("summary", {}, "Set the trade-off step by step"), element("p", { className: "place" }, help), form);
  details.ontoggle = () => (planView.hasSettingsOpen = details.open);
  return details;
}

function changedSince(html) {
  const whole = () => ((location.hash = "#history"), compare("before", "now"));
  return [element("h3", {}, "Since the last plan"), element("div", { innerHTML: html }), button("All that changed", whole, "quiet")];
}

function noPlan({ status, message, hint, clashes, isMinimal }, hasChoice) {
  const heading = element("h2", {}, status === "infeasible" ? "No plan meets all of these at once" : "No plan was found");
  const own = hasChoice ? element("p", {}, button("Go back to the model's own trade-off", () => edit("choose", { choice: {} }))) : "";
  if (!clashes.length) return [heading, problemLine({ severity: "error", message, hint }), own];
  const rows = clashes.map(({ message: rule, repair, canApply, cell }, clash) => [
    said(rule),
    repair ? said(capital(repair)) : "–",
    element("span", { className: "links" },
      canApply ? labelled(button("Apply", () => edit("repair", { clash }).then(() => toastWithUndo(sentence(`done: ${repair}`))), "main"), `Apply: ${repair}`) : "",
      cell ? labelled(button("Show", () => goTo(cell)), `Show ${cell.name}`) : ""),
  ]);
  const note = isMinimal ? "Any one of the changes is enough." : "The search ran out of time, so some of these may play no part.";
  return [heading, element("p", {}, note), list(["What clashes", "A change that alone gives a plan", ""], rows), own];
}

function takeAway(plan) {
  const link = (kind, text, more) => element("a", { href: address(`download/${kind}`, { plan }), ...more }, text);
  const sheets = link("sheets", "Batch sheets", { target: "_blank" });
  // They are for the scenario in view.
  sheets.addEventListener("click", () => (sheets.href = address("download/sheets", { plan, scenario: byId("scenario")?.value ?? "" })));
  return [sheets, link("workbook", "Workbook", { download: "" }), link("plan", ".plan file", { download: "" })];
}

function askToSave() {
  const { version, headline } = state.view;
  const content = [
    element("p", { className: state.isStale ? "banner" : "place" }, `${capital(headline)}. `, state.isStale ? "This plan is older than the data, and is saved with the data that made it." : "It is saved with a copy of its data."),
    field("Name", element("input", { name: "name", required: true, maxLength: 120, placeholder: "Week 52" })),
    field("Note", element("textarea", { name: "note", rows: 3, maxLength: 4000 })),
    field("Saved by", element("input", { name: "who", required: true, maxLength: 60, value: who() })),
  ];
  dialog("Save this plan", content, "Save", async (given) => {
    await act("save_plan", { ...given, version });
    localStorage.setItem("teablend.who", given.who);
    toast(`Saved as ${given.name}.`, button("See the history", () => (location.hash = "#history")));
  });
}

byId("take-away").append(...takeAway("now"));
byId("save").onclick = askToSave;
byId("bid-form").onsubmit = (event) => {
  event.preventDefault();
  act("bid", { group: byId("bid-group").value });
};
