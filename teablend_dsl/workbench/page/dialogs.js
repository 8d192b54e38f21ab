// Small parts that every view uses.

const capital = (text) => (/^[a-z][a-z ]/.test(text) && !/^\S*[._]\w/.test(text) ? text[0].toUpperCase() + text.slice(1) : text);
const sentence = (text) => capital(text) + (/[.?]$/.test(text) ? "" : ".");
// A message has its names between backticks.
const said = (text) => text.split("`").map((part, index) => (index % 2 ? element("span", { className: "name" }, part) : part));
const button = (text, onclick, className = "") => element("button", { type: "button", onclick, className }, ...[text].flat());
const field = (label, input) => element("label", { className: "field" }, element("span", {}, label), input);
const option = (value, text = value) => element("option", { value }, text);
const dated = (when) => (when ? new Date(when).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" }) : "");

function labelled(node, label) {
  node.setAttribute("aria-label", label);
  return node;
}

function list(header, rows) {
  const head = element("tr", {}, ...header.map((text) => (text ? element("th", { scope: "col" }, text) : element("td", {}))));
  const lines = rows.map((cells) => element("tr", {}, ...cells.map((cell) => element("td", {}, ...[cell].flat()))));
  return element("div", { className: "scroll", tabIndex: 0 }, element("table", { className: "list" }, element("thead", {}, head), element("tbody", {}, ...lines)));
}

// Leaves a part alone while what it shows stays the same, so that it keeps the focus.
function fill(id, source, draw) {
  const [node, text] = [byId(id), JSON.stringify(source)];
  if (node.drawnFrom === text) return;
  const place = [...node.querySelectorAll("button, a, input")].indexOf(document.activeElement);
  node.drawnFrom = text;
  node.replaceChildren(...[draw()].flat());
  node.querySelectorAll("button, a, input")[place]?.focus({ preventScroll: true });
}

let toastTimer;
function toast(text, ...buttons) {
  clearTimeout(toastTimer);
  const close = () => byId("toast").replaceChildren();
  byId("toast").replaceChildren(element("span", {}, ...said(text)), ...buttons, button("Close", close));
  toastTimer = setTimeout(close, 6000 + 60 * text.length);
}
const toastWithUndo = (text) => toast(text, button("Undo", () => undo().then(() => toast("Undone."))));

addEventListener("unhandledrejection", (event) => {
  if (!(event.reason instanceof Refusal)) return;
  event.preventDefault();
  toast(event.reason.message);
});

// It stays open if `submit` is refused, and says why.
function dialog(title, content, verb, submit) {
  const [box, trouble] = [byId("dialog"), element("p", { className: "banner error", role: "alert", hidden: true })];
  const buttons = element("div", { className: "toolbar" }, element("button", { className: "main" }, verb), button("Cancel", () => box.close()));
  const onsubmit = async (event) => {
    event.preventDefault();
    try {
      const after = await submit(Object.fromEntries(new FormData(event.target)));
      box.close();
      after?.();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      Object.assign(trouble, { hidden: false }).replaceChildren(...said(error.message));
    }
  };
  box.replaceChildren(element("form", { onsubmit }, element("h2", { id: "dialog-title" }, title), ...content, trouble, buttons));
  box.showModal();
}

function problemLine({ severity, message, hint, place, cell, guess }) {
  const kind = element("strong", {}, `${{ error: "Error", warning: "Check", note: "Note" }[severity]}: `);
  const text = element("span", {}, kind, ...said(`${sentence(message)} ${hint}`), !cell && place ? element("span", { className: "place" }, ` ${place}`) : "");
  const action = guess ? button("That is right", () => edit("confirm", { guess })) : cell ? button(`Go to ${cell.name}`, () => goTo(cell)) : "";
  return element("div", { className: `problem ${severity}` }, text, action);
}

function chooseFiles(multiple, take) {
  Object.assign(byId("file"), { multiple, value: "", onchange: () => byId("file").files.length && take([...byId("file").files]) }).click();
}

function takeDrops(node, take) {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  node.addEventListener("dragover", (event) => hasFiles(event) && node.classList.add("dropping"));
  node.addEventListener("dragleave", () => node.classList.remove("dropping"));
  node.addEventListener("drop", (event) => {
    node.classList.remove("dropping");
    if (hasFiles(event)) take([...event.dataTransfer.files]);
  });
}
// A file that misses its place must not take the page's.
for (const kind of ["dragover", "drop"]) addEventListener(kind, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
