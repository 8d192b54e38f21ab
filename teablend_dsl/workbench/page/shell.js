// The bar at the top, and which view is shown.

const VIEWS = { data: showData, plan: showPlanView, history: showHistory };

function statusOf({ isSolving, progress, hasErrors, failure, isStale, hasPlan, view }) {
  if (hasErrors) return ["error", "The data has errors"];
  if (isSolving) return ["", `${progress || "Solving"}…`];
  if (failure) return ["error", "No plan"];
  if (isStale) return ["warning", "Older than the data"];
  if (!hasPlan) return ["", "No plan yet"];
  if (!view.isProved) return ["warning", "Best found, not proved"];
  return ["good", progress ? `Up to date. ${progress}…` : "Up to date"];
}

function show() {
  const name = location.hash.slice(1) in VIEWS ? location.hash.slice(1) : "plan";
  byId("start-view").hidden = !state.start;
  for (const id of ["tabs", "solving"]) byId(id).hidden = Boolean(state.start);
  if (state.start) return showStart();
  document.title = `${(byId("title").textContent = state.title)} – teablend`;
  for (const each of Object.keys(VIEWS)) byId(`${each}-view`).hidden = each !== name;
  for (const tab of byId("tabs").children) tab.ariaCurrent = tab.hash === `#${name}` ? "page" : null;
  const [className, textContent] = statusOf(state);
  if (byId("status").textContent !== textContent) Object.assign(byId("status"), { className, textContent, title: textContent });
  Object.assign(byId("answer"), { textContent: capital(state.view.headline ?? ""), className: state.isStale ? "old" : "", title: state.view.saving ?? "" });
  const [gone, there] = state.progress ? ["solve", "halt"] : ["halt", "solve"];
  const hadFocus = document.activeElement === byId(gone);
  byId(gone).hidden = true;
  byId(there).hidden = false;
  if (hadFocus) byId(there).focus();
  byId("automatic").checked = state.isAutomatic;
  byId("who").textContent = who() || "Your name";
  VIEWS[name]();
}

byId("solve").onclick = () => act("solve");
byId("halt").onclick = () => act("stop");
byId("automatic").onchange = (event) => act("set_automatic", { is_on: event.target.checked });
byId("who").onclick = () => dialog("Who are you?", [field("Your name goes on your edits and plans", element("input", { name: "who", value: who(), required: true, maxLength: 60 }))], "Keep", (given) => {
  localStorage.setItem("teablend.who", given.who.trim());
  show();
});
addEventListener("hashchange", () => state.revision && (show(), scrollTo(0, 0)));
showSteps();
follow(show);
