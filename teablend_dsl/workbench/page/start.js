// A start from nothing: the files as they were understood, the questions, and what to make.

const draft = { files: [], answers: {}, ends: {}, name: "blend", found: null };
const KINDS = { sources: "what you can buy", scores: "more about the same ingredients", limits: "what the product must meet", products: "what you make", recipes: "today's recipes", nothing: "left out" };
const ROLES = { score: "quality", supply: "amount to be had", text: "not used", code: "code", field: "rule", least: "minimum", most: "maximum" };

function showStart() {
  const { examples, models } = state.start;
  const open = (action, name) => () => act(action, { name }).then(() => (location.hash = "#plan"));
  fill("examples", examples, () => examples.map(([name, title]) => button([title, element("small", {}, name.replaceAll("_", " "))], open("example", name))));
  fill("models", models, () => (models.length ? [element("h3", {}, "Or open a model of this folder"), element("div", { className: "choices" }, ...models.map((name) => button(name, open("model", name))))] : []));
}

function asked(answers = draft.answers) {
  const limits = Object.entries(draft.ends).filter(([, text]) => text !== "").map(([key, text]) => [...JSON.parse(key), Number(text)]);
  return { files: draft.files, answers, wishes: { name: draft.name.trim() || "blend", limits } };
}

async function addFiles(files) {
  const before = draft.files;
  try {
    for (const file of files) draft.files = [...new Set([...draft.files, (await upload(file)).file])];
    await redraft();
  } catch (error) {
    draft.files = before;
    throw error;
  }
  byId("draft").querySelector("h2").focus();
}

async function redraft() {
  draft.found = await act("draft", asked());
  const { tables, questions, solver } = draft.found;
  const shape = [tables, solver, questions.map(({ key, options }) => [key, Object.keys(options)]), draft.found.qualities, draft.found.products.length];
  const isOfProduct = ({ key }) => key === "demand";
  fill("draft", shape, () => [
    element("h2", { tabIndex: -1 }, "1. Your files, as they were understood"),
    ...(solver ? [solverCard(solver)] : tables.map(tableCard)),
    element("p", { className: "toolbar" }, button("Add another file", () => chooseFiles(true, addFiles)), button("Start again", () => location.reload())),
    element("h2", {}, "2. What the files do not say"),
    ...questions.filter((each) => !isOfProduct(each)).map(questionBox),
    questions.every(isOfProduct) ? element("p", { className: "place" }, "Nothing: they are plain.") : "",
    ...(solver ? [] : [element("h2", {}, "3. What to make"), ...productFields(questions.find(isOfProduct))]),
    element("p", { className: "toolbar" }, element("button", { className: "main" }, "Make the plan")),
  ]);
  byId("welcome").hidden = true;
  byId("draft").hidden = false;
}

function tableCard({ place, kind, rows, columns }) {
  const roleOf = ({ roles }) => (kind === "sources" || kind === "scores" ? element("span", { className: "role" }, ROLES[roles[0].role] ?? roles[0].role) : "");
  const lines = columns.slice(0, 60).map((column) => [column.header, roleOf(column), column.samples.join(", ")]);
  const heading = element("h3", {}, `${place}: ${KINDS[kind]}, in ${rows} ${rows === 1 ? "row" : "rows"}`);
  return element("div", { className: "card" }, heading, kind === "nothing" ? "" : list(["Column", kind === "limits" ? "" : "Looks like", "For example"], lines));
}

function solverCard({ sheet, is_proved, lost, objective, cells }) {
  const number = (value) => (value === null ? "–" : figure(value, 7));
  const rows = [objective, ...cells.slice(0, 20)].filter(Boolean).map((each) => [`${each.name} (${each.cell})`, number(each.stored), number(each.found)]);
  const verdict = is_proved ? "Its stored values give the same objective here." : "Its stored objective could not be reproduced.";
  return element("div", { className: "card" }, element("h3", {}, `The Solver model of sheet ${sheet}`), element("p", {}, verdict),
    ...lost.slice(0, 8).map((message) => problemLine({ severity: "warning", message, hint: "" })), table(["Cell", "Solver", "teablend"], rows));
}

function answerWith(key, value) {
  if (value === null) delete draft.answers[key];
  else draft.answers[key] = value;
  redraft();
}

function numberFor({ key, answer }) {
  return element("input", { type: "number", min: 0, step: "any", required: true, value: answer, onchange: (event) => answerWith(key, event.target.value) });
}

function questionBox(question) {
  const { key, text, samples, options, answer, is_confirmed, takes_number } = question;
  const entries = Object.entries(options);
  const choice = ([value, statement]) => {
    const input = entries.length > 1
      ? element("input", { type: "radio", name: key, checked: value === answer, onchange: () => answerWith(key, value) })
      : element("input", { type: "checkbox", checked: is_confirmed, onchange: (event) => answerWith(key, event.target.checked ? value : null) });
    return element("label", { className: "check" }, input, element("span", {}, entries.length > 1 ? "" : "That is right: ", ...said(entries.length > 1 ? capital(statement) : statement)));
  };
  const shown = samples.length ? element("p", { className: "place" }, samples.join(" · ")) : "";
  return element("fieldset", {}, element("legend", {}, ...said(text)), shown, ...(takes_number ? [labelled(numberFor(question), text)] : entries.map(choice)));
}

function productFields(demand) {
  const { qualities, products, limited } = draft.found;
  if (!products.length) return [element("p", { className: "place" }, "Your files say that.")];
  const name = element("input", { value: draft.name, required: true, maxLength: 60, oninput: (event) => (draft.name = event.target.value) });
  const end = (quality, sign, words) => {
    const key = JSON.stringify([quality, sign]);
    return labelled(element("input", { type: "number", step: "any", value: draft.ends[key] ?? "", oninput: (event) => (draft.ends[key] = event.target.value) }), `${quality}, ${words}`);
  };
  const rows = Object.entries(qualities).map(([quality, [low, high]]) =>
    [quality + (limited.includes(quality) ? " (your files limit it too)" : ""), `${figure(low)} to ${figure(high)}`, end(quality, ">=", "at least"), end(quality, "<=", "at most")]);
  return [
    products.length === 1 && products[0] === draft.name ? field("Its name", name) : "",
    demand ? field(`How much${draft.found.unit ? `, in ${draft.found.unit}` : ""}`, numberFor(demand)) : "",
    rows.length ? list(["Quality", "The ingredients have", "At least", "At most"], rows) : "",
  ];
}

// A choice that was on the screen counts as made. A statement that was not ticked stays a warning.
byId("draft").onsubmit = async (event) => {
  event.preventDefault();
  await lastSent;
  const shown = draft.found.questions.filter(({ options, takes_number }) => takes_number || Object.keys(options).length > 1);
  await act("finish", asked({ ...Object.fromEntries(shown.map(({ key, answer }) => [key, answer])), ...draft.answers }));
  location.hash = "#plan";
};
byId("pick").onclick = () => chooseFiles(true, addFiles);
takeDrops(byId("drop-zone"), addFiles);
