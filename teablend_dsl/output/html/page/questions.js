// Which of two plans is better? Python has worked out each question, for every way that the answers can go.

const asking = { steps: [], before: null };
const planAsked = (place) => atSetting(data.questions.settings[place]);

function showQuestion() {
  byId("question").hidden = !asking.steps.length;
  byId("help-me").hidden = asking.steps.length > 0;
  if (!asking.steps.length) return byId("help-me").focus();
  const [favourite, pair] = asking.steps.at(-1);
  look(asking.steps.length > 1 ? planAsked(favourite) : asking.before);
  byId("undo").disabled = asking.steps.length < 2;
  byId("stop").textContent = pair ? "Stop" : "Done";
  for (const id of ["first", "second", "either"]) byId(id).hidden = !pair;
  byId("asked").textContent = pair ? "Which is better?" : "Your answers point to the plan that is now in view.";
  const rows = objectives.slice(0, data.traded).map((goal, index) =>
    [inBrackets(goal.name, goal.unit), ...(pair ?? []).map((place) => figure(planAsked(place).values[index]))]);
  byId("compared").replaceChildren(pair ? table([`Question ${asking.steps.length}`, "First", "Second"], rows) : "");
  if (document.activeElement.hidden || document.activeElement.disabled || document.activeElement === document.body) {
    byId(pair ? "first" : "stop").focus({ preventScroll: true });
  }
}

const answer = (place) => () => asking.steps.push(asking.steps.at(-1)[2][place]);
const ANSWERS = {
  "help-me": () => Object.assign(asking, { steps: [data.questions.first], before: view.plan }),
  first: answer(0),
  second: answer(1),
  either: answer(2),
  undo: () => asking.steps.pop(),
  stop: () => (asking.steps = []),
};
for (const [id, act] of Object.entries(ANSWERS)) {
  byId(id)?.addEventListener("click", () => {
    act();
    showQuestion();
  });
}
