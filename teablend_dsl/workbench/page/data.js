// The data: its tables, the list of changes, and what the checker says.

const CHANGES = "changes";
let sheetInView = null;
let wantedRow = null;

function showData() {
  const sheet = state.sheets.find((each) => each.id === sheetInView) ?? (sheetInView === CHANGES ? null : state.sheets[0]);
  sheetInView = sheet?.id ?? CHANGES;
  showSheetList();
  fill("sheet-title", [sheet?.title, sheet?.subtitle], () => [sheet?.title ?? "Changes", element("small", {}, sheet?.subtitle ?? "kept beside the model, and laid over its files")]);
  for (const id of ["grid", "cell", "find"]) byId(id).hidden = !sheet;
  byId("add-row").hidden = !sheet?.asks.length;
  byId("replace").hidden = !sheet?.file;
  byId("changes").hidden = Boolean(sheet);
  fill("problems", state.problems, () => {
    const lines = (severity) => state.problems.filter((each) => each.severity === severity).map(problemLine);
    const notes = element("details", { className: "place" }, element("summary", {}, "Notes on how the data was read"), ...lines("note"));
    return [...lines("error"), ...lines("warning"), ...(lines("note").length ? [notes] : [])];
  });
  if (!sheet) return fill("changes", state.changes, changeList);
  showSheet(sheet);
  const added = Object.keys(sheet.added).find((row) => sheet.added[row] === wantedRow);
  if (added) focusCell(added, 1), (wantedRow = null);
}

function showSheetList() {
  const entries = state.sheets.map(({ id, title, subtitle, marks, added }) => {
    const count = (name) => marks.filter(([, , mark]) => mark[name]).length;
    return [id, title, subtitle, count("error"), count("edit") + Object.keys(added).length];
  });
  entries.push([CHANGES, "Changes", "", state.changes.filter((each) => each.unfit).length, state.changes.length]);
  fill("sheets", [entries, sheetInView], () => entries.map(([id, title, subtitle, errors, edits]) => {
    const count = element("span", { className: errors ? "count error" : "count", title: errors ? "To be mended" : "Changed" }, `${errors || edits}${errors ? "!" : ""}`);
    const made = button(title, () => openSheet(id));
    made.append(errors || edits ? count : "", subtitle && element("small", {}, subtitle));
    if (id === sheetInView) made.setAttribute("aria-current", "true");
    return made;
  }));
}

function openSheet(id) {
  if (id !== sheetInView) grid.api?.setGridOption("quickFilterText", (byId("find").value = ""));
  sheetInView = id;
  showData();
}

function goTo({ sheet, row, column }) {
  location.hash = "#data";
  sheetInView = sheet;
  show();
  focusCell(row, column);
}

function changeList() {
  if (!state.changes.length) return element("p", { className: "empty" }, "Nothing has been changed. The plan is made from the files as they are.");
  const rows = state.changes.slice(0, 500).map(({ id, kind, what, old, new: now, who: by, when, unfit }) => [
    [capital(what), unfit ? element("p", { className: "banner" }, `Not used, since ${unfit}.`) : ""],
    ...(["cell", "text"].includes(kind) ? [old || "–", now || "–"] : ["", ""]),
    [by, dated(when)].filter(Boolean).join(", "),
    labelled(button("Discard", () => edit("discard", { ids: [id] })), `Discard ${what}`),
  ]);
  const all = () => edit("discard", { ids: state.changes.map(({ id }) => id) }).then(() => toastWithUndo("All changes are discarded."));
  const more = state.changes.length > rows.length ? `The latest ${rows.length} of ${state.changes.length} are shown.` : "";
  return [list(["What", "Was", "Now", "By", ""], rows), element("p", { className: "toolbar" }, button("Discard all", all), more)];
}

function showSteps() {
  byId("take-back").disabled = !steps.undo.length;
  byId("do-again").disabled = !steps.redo.length;
}

function askForRow() {
  const { id, title, asks } = grid.sheet;
  const fields = asks.flatMap(({ key, label, choices, suggestions = [], optional }) => {
    if (choices) return field(label, element("select", { name: key }, ...choices.map((each) => option(each))));
    const input = element("input", { name: key, required: !optional, autocomplete: "off" });
    input.setAttribute("list", `for-${key}`);
    return [field(label, input), element("datalist", { id: `for-${key}` }, ...suggestions.map((each) => option(each)))];
  });
  dialog(`Add to ${title}`, fields, "Add", async (given) => {
    const { added } = await edit("add_row", { sheet: id, given });
    return () => ((wantedRow = added), showData());
  });
}

async function offerFile([file]) {
  const sheet = state.sheets.find((each) => each.id === sheetInView);
  if (!sheet?.file) return toast("Open the table that this file replaces, and drop it there.");
  toast(`Reading ${file.name}…`);
  const { summary, rows, more, problems, offer } = await upload(file, { file: sheet.file });
  byId("toast").replaceChildren();
  const content = [
    element("p", {}, `In place of ${sheet.file}, which stays as it is on disk. ${summary}`),
    ...problems.slice(0, 8).map((each) => problemLine({ ...each, cell: null, guess: null })),
    rows.length ? list(["Row", "Column", "Now", "With this file"], rows) : "",
    more ? element("p", { className: "place" }, `And ${more} more.`) : "",
  ];
  dialog(file.name, content, "Take it", () => edit("take_upload", { offer }).then(() => toastWithUndo(`${file.name} is now in use.`)));
}

byId("find").oninput = () => grid.api.setGridOption("quickFilterText", byId("find").value);
byId("add-row").onclick = askForRow;
byId("replace").onclick = () => chooseFiles(false, offerFile);
byId("take-back").onclick = undo;
byId("do-again").onclick = redo;
takeDrops(byId("sheet"), offerFile);
addEventListener("keydown", (event) => {
  const key = (event.ctrlKey || event.metaKey) && !byId("data-view").hidden && event.key.toLowerCase();
  if ((key !== "z" && key !== "y") || event.target.matches("input:not([type=checkbox]), textarea") || byId("dialog").open) return;
  event.preventDefault();
  (key === "y" || event.shiftKey ? redo : undo)();
}, true);
