// With two objectives: which of two plans is better? Each answer cuts off the far side of the other plan.

const asking = { span: [0, 1], earlier: [], isOpen: false };
const planAlong = (level) => atSetting(data.mixable ? level : Math.round(level * (points.length - 1)));
const levelsAsked = ([low, high]) => [0.6 * low + 0.4 * high, 0.4 * low + 0.6 * high];

function showQuestion() {
  const plans = levelsAsked(asking.span).map(planAlong);
  asking.isOpen &&= asking.span[1] - asking.span[0] > 0.02;
  // Between solved plans there may be none, so the question then takes the neighbour.
  if (asking.isOpen && plans[0] === plans[1]) [plans[0], plans[1]] = asking.span.map(planAlong);
  asking.isOpen &&= plans[0] !== plans[1];
  byId("question").hidden = !asking.isOpen;
  byId("undo").disabled = !asking.earlier.length;
  const rows = objectives.map((goal, index) => [inBrackets(goal.name, goal.unit), ...plans.map((plan) => figure(plan.values[index]))]);
  byId("compared").replaceChildren(table([`Question ${asking.earlier.length + 1}`, "First", "Second"], rows));
  if (asking.earlier.length) look(planAlong((asking.span[0] + asking.span[1]) / 2));
}

function narrow(cut) {
  asking.earlier.push(asking.span);
  asking.span = cut(asking.span, levelsAsked(asking.span));
}

const ANSWERS = {
  "help-me": () => Object.assign(asking, { span: [0, 1], earlier: [], isOpen: true }),
  first: () => narrow(([low], [, second]) => [low, second]),
  second: () => narrow(([, high], [first]) => [first, high]),
  either: () => narrow((_, levels) => levels),
  undo: () => (asking.span = asking.earlier.pop()),
  stop: () => (asking.isOpen = false),
};
for (const [id, answer] of Object.entries(ANSWERS)) {
  byId(id)?.addEventListener("click", () => {
    answer();
    showQuestion();
  });
}
