// The saved plans, and the difference between any two.

function showHistory() {
  const { history, hasPlan } = state;
  const none = element("p", { className: "empty" }, "No plan has been saved yet. Save one from the Plan page, and it is kept here with its data.");
  fill("saved", history, () => (history.length ? history.map(planCard) : none));
  const choices = [...(hasPlan ? [["now", "the plan on the screen"]] : []), ...history.map(({ id, name }) => [id, name])];
  byId("compare-form").hidden = choices.length < 2;
  fill("compare-new", choices, () => choices.map((each) => option(...each)));
  fill("compare-old", choices, () => choices.map((each, index) => Object.assign(option(...each), { selected: index === 1 })));
}

function planCard({ id, name, note, who: by, when, plan, figures, proved, approved }) {
  const stamp = approved ? element("span", { className: "approved" }, `Approved by ${approved.who}, ${dated(approved.when)}`) : "";
  const facts = [figures && capital(figures), proved === false && "not proved to be the best", by && `saved by ${by}`, dated(when), plan && `plan ${plan}`];
  const about = element("div", {}, element("h3", {}, name, stamp), element("p", { className: "place" }, facts.filter(Boolean).join(" · ")), note ? element("p", {}, note) : "");
  const approve = button(approved ? "Withdraw approval" : "Approve", () => act("approve", { plan: id, is_approved: !approved }));
  const back = () => dialog(
    `Go back to the data of ${name}`,
    [element("p", {}, "The workbench will use the data that this plan was made from. Your files stay as they are, and today's changes are set aside, so this can be undone.")],
    "Go back",
    () => edit("go_back", { plan: id }).then(() => toastWithUndo(`The data is now that of ${name}.`)),
  );
  const actions = element("div", { className: "toolbar" }, approve, button("Go back to its data", back), element("span", { className: "links" }, ...takeAway(id)));
  return labelled(element("section", { className: "card plan-card" }, about, actions), `${name}, ${dated(when)}`);
}

async function compare(old, now) {
  byId("comparison").replaceChildren(element("p", { className: "empty" }, "Comparing…"));
  byId("comparison").innerHTML = (await ask("compare", { old, new: now }).finally(() => byId("comparison").replaceChildren())).html;
  byId("comparison").focus();
}

byId("compare-form").onsubmit = (event) => {
  event.preventDefault();
  compare(byId("compare-old").value, byId("compare-new").value);
};
