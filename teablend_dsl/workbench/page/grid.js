// The grid. A cell shows what was just typed, or else its edit, or else what the file has.

const grid = { api: null, sheet: null, columns: [], rows: [], marks: new Map(), typed: new Map(), loading: Promise.resolve() };
const cellKey = (row, column) => `${column} ${row}`;
const markOf = (row, column) => grid.marks.get(cellKey(row.id, column));
const textOf = (row, column) => grid.typed.get(cellKey(row.id, column))?.text ?? markOf(row, column)?.new ?? row.cells[column];
const isOn = (row) => grid.typed.get(cellKey(row.id, "on"))?.text ?? !state.off.includes(row.source);
const spaced = (text) => (/^[\d_.,[\] ]+$/.test(text) ? text.replaceAll("_", "\u202f") : text); // a model writes 20_000
const asNumber = (text) => parseFloat(String(text).replace(/[_\s]|^[^\d.-]+|,(?=\d{3}\b)/g, "").replace(",", "."));

async function makeGrid() {
  const { AllCommunityModule, ModuleRegistry, createGrid, themeQuartz } = await import(`./${address("grid.js")}`);
  ModuleRegistry.registerModules([AllCommunityModule]);
  grid.api = createGrid(byId("grid"), {
    theme: themeQuartz.withParams({
      fontFamily: "inherit", fontSize: 14, headerFontWeight: 600, accentColor: "#0072b2", foregroundColor: "#1c2830", borderColor: "#d9dfe3",
      headerBackgroundColor: "#f3f6f8", rowHoverColor: "#1c283008", columnBorder: true, spacing: 6, cellHorizontalPadding: 10, wrapperBorderRadius: 6, rowHeight: 30,
    }),
    defaultColDef: { cellDataType: false, wrapHeaderText: true, autoHeaderHeight: true, suppressKeyboardEvent: leavesByTab },
    getRowId: ({ data }) => data.id,
    rowClassRules: { off: ({ data }) => data.source && !isOn(data), added: ({ data }) => data.id in grid.sheet.added },
    readOnlyEdit: true,
    onCellEditRequest: ({ data, colDef, newValue }) =>
      colDef.colId === "on" ? turn(data, newValue) : type([[data, Number(colDef.colId), newValue ?? ""]]),
    onCellFocused: showCell,
    onCellEditingStarted: noteWhatIsSeen,
    enterNavigatesVerticallyAfterEdit: true,
    stopEditingWhenCellsLoseFocus: true,
    suppressMovableColumns: true,
    animateRows: false,
    tooltipShowDelay: 300,
    overlayNoRowsTemplate: "Nothing here yet.",
  });
  byId("grid").addEventListener("keydown", (event) => event.key === "Escape" && !grid.api.getEditingCells().length && byId("find").focus(), true);
  document.addEventListener("paste", paste);
  document.addEventListener("copy", copy);
}

// The arrows move between cells, and Tab does while one is being typed in. Otherwise Tab leaves a table of any length.
function leavesByTab({ event, editing }) {
  if (event.key !== "Tab" || editing) return false;
  event.preventDefault();
  (event.shiftKey ? byId("find") : byId("problems").firstChild ? byId("problems") : byId("tabs").firstElementChild).focus();
  return true;
}

function columnOf({ title, is_number, is_editable, hint }, index) {
  const widest = Math.max(...grid.rows.slice(0, 200).map((row) => row.cells[index].length), ...title.split(" ").map((word) => word.length + 4), title.length / 1.6);
  const mark = ({ data }) => markOf(data, index) ?? {};
  const filter = is_number ? { filter: "agNumberColumnFilter", filterValueGetter: ({ data }) => asNumber(textOf(data, index)) || (textOf(data, index) ? 0 : null) } : { filter: true };
  return {
    colId: String(index), headerName: title, headerTooltip: hint || undefined, editable: is_editable, pinned: index || innerWidth < 600 ? null : "left",
    headerClass: [is_number ? "ag-right-aligned-header" : "", hint.startsWith("Not") ? "unused" : ""],
    initialWidth: Math.min(380, Math.max(is_number ? 116 : 130, 34 + 8.6 * widest)),
    valueGetter: ({ data }) => textOf(data, index),
    comparator: is_number ? (a, b) => (asNumber(a) || 0) - (asNumber(b) || 0) : (a, b) => a.localeCompare(b, undefined, { numeric: true }),
    cellRenderer: (cell) => element("span", {}, mark(cell).old ? element("s", {}, spaced(mark(cell).old)) : "", spaced(cell.value)),
    tooltipValueGetter: (cell) => (mark(cell).error || mark(cell).warning || "").replaceAll("`", ""),
    cellClass: [is_number ? "number" : "", is_editable ? "" : "fixed", index ? "" : "row-name"],
    cellClassRules: {
      edited: (cell) => (mark(cell).new ?? null) !== null || grid.typed.has(cellKey(cell.data.id, index)),
      doubtful: (cell) => Boolean(mark(cell).warning),
      wrong: (cell) => Boolean(mark(cell).error),
    },
    ...filter,
  };
}

const SWITCH = {
  colId: "on", headerName: "Use", pinned: "left", width: 62, editable: true, resizable: false, cellDataType: "boolean",
  valueGetter: ({ data }) => (data.source ? isOn(data) : undefined), getQuickFilterText: () => "",
  cellRendererSelector: ({ data }) => ({ component: data.source ? "agCheckboxCellRenderer" : () => "" }),
};

// In turn, since each needs the one before it to be done.
function showSheet(sheet) {
  grid.loading = grid.loading.catch(() => {}).then(async () => {
    if (!grid.api) await makeGrid();
    const [isOther, read] = [grid.sheet?.id !== sheet.id, state.read];
    const shown = JSON.stringify([sheet, state.off, read, grid.typed.size]);
    if (shown === grid.shown) return; // most news is only of progress
    const found = isOther || grid.sheet.version !== sheet.version ? await ask("sheet", { id: sheet.id }) : null;
    Object.assign(grid, { sheet, marks: new Map(sheet.marks.map(([row, column, mark]) => [cellKey(row, column), mark])) });
    for (const [key, { edited }] of grid.typed) if (isOther || edited <= read) grid.typed.delete(key);
    if (found) showRows(found, isOther);
    const editing = grid.api.getEditingCells().map(({ rowIndex }) => rowIndex);
    const rowNodes = grid.api.getRenderedNodes().filter((node) => !editing.includes(node.rowIndex));
    grid.api.refreshCells({ rowNodes, force: true });
    for (const node of rowNodes) node.setData(node.data); // for the classes of its row
    showCell();
    grid.shown = editing.length ? null : JSON.stringify([sheet, state.off, read, grid.typed.size]);
  });
  return grid.loading;
}

function showRows({ columns, rows }, isOther) {
  const hadSwitch = grid.rows.some((row) => row.source);
  const isSameShape = !isOther && JSON.stringify(columns) === JSON.stringify(grid.columns);
  Object.assign(grid, { columns, rows: rows.map(([id, cells, source]) => ({ id, cells, source })) });
  const hasSwitch = grid.rows.some((row) => row.source);
  if (!isSameShape || hasSwitch !== hadSwitch) {
    grid.api.updateGridOptions({ rowData: [], ...(isOther && { columnDefs: [] }) });
    grid.api.setGridOption("columnDefs", [...(hasSwitch ? [SWITCH] : []), ...columns.map(columnOf)]);
  }
  grid.api.setGridOption("rowData", grid.rows);
  grid.api.setGridAriaProperty("label", grid.sheet.title);
}

function focused() {
  const cell = grid.api?.getFocusedCell();
  const row = cell && grid.api.getDisplayedRowAtIndex(cell.rowIndex)?.data;
  return row && cell.column.getColId() in grid.columns ? { row, index: cell.rowIndex, column: Number(cell.column.getColId()) } : null;
}

function showCell() {
  const cell = focused();
  const mark = (cell && markOf(cell.row, cell.column)) ?? {};
  const was = (mark.new ?? null) === null ? "" : `It was ${mark.old || "empty"}${mark.who ? `, until ${mark.who} changed it` : ""}.`;
  const help = "Type to change a cell, or paste from a spreadsheet. Your files are never written to.";
  const text = [mark.error || mark.warning, was].filter(Boolean).join(" ") || (cell && grid.columns[cell.column].hint) || help;
  byId("cell").className = mark.error ? "error" : "";
  byId("cell").replaceChildren(...said(sentence(text)));
}

// Shows it at once, and takes it back if it is refused.
async function showing(entries, send) {
  for (const [key, text] of entries) grid.typed.set(key, { text, edited: Infinity });
  const own = entries.map(([key]) => [key, grid.typed.get(key)]);
  grid.api.refreshCells();
  try {
    const { edited } = await send();
    for (const [, entry] of own) entry.edited = edited;
    if (edited <= state.read) showData();
  } catch (error) {
    for (const [key, entry] of own) if (grid.typed.get(key) === entry) grid.typed.delete(key);
    grid.api.refreshCells();
    throw error;
  }
}

// What a cell held when the planner began to type in it. Someone else's edit may arrive meanwhile.
const seen = new Map();
function noteWhatIsSeen({ data, colDef }) {
  seen.clear();
  seen.set(cellKey(data.id, colDef.colId), textOf(data, Number(colDef.colId)));
}

function type(cells) {
  const changed = cells
    .map(([row, column, text]) => ({ row: row.id, column, was: seen.get(cellKey(row.id, column)) ?? textOf(row, column), text: String(text).trim() }))
    .filter(({ was, text }) => was !== text);
  seen.clear();
  if (!changed.length) return;
  const entries = changed.map(({ row, column, text }) => [cellKey(row, column), text]);
  return showing(entries, () => edit("type_in", { sheet: grid.sheet.id, cells: changed }));
}

function turn(row, is_on) {
  if (row.source) return showing([[cellKey(row.id, "on"), Boolean(is_on)]], () => edit("switch", { source: row.source, is_on: Boolean(is_on) }));
}

const isInGrid = () => document.activeElement?.closest(".ag-cell") && !grid.api.getEditingCells().length;

// As Excel puts it on the clipboard: tabs between cells, and quotes round a cell that has several lines.
function cellsIn(text) {
  const rows = [[]];
  for (const [, quoted, plain, end] of `${text.replace(/\r\n?/g, "\n").replace(/\n$/, "")}\n`.matchAll(/(?:"((?:[^"]|"")*)"|([^\t\n]*))([\t\n])/g)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"') ?? plain);
    if (end === "\n") rows.push([]);
  }
  return rows.slice(0, -1);
}

function paste(event) {
  const start = isInGrid() && focused();
  if (!start) return;
  event.preventDefault();
  const rows = cellsIn(event.clipboardData.getData("text/plain"));
  const cells = rows.flatMap((texts, down) => texts.map((text, across) => [grid.api.getDisplayedRowAtIndex(start.index + down)?.data, start.column + across, text]));
  const fits = ([row, column, text]) => row && grid.columns[column] && (grid.columns[column].is_editable || text.trim() === textOf(row, column));
  if (!cells.every(fits)) return toast("Nothing was pasted: it would run past the table, or over cells that cannot be changed. Add rows first, or start elsewhere.");
  type(cells);
}

function copy(event) {
  const cell = isInGrid() && focused();
  if (!cell) return;
  event.preventDefault();
  event.clipboardData.setData("text/plain", textOf(cell.row, cell.column));
}

async function focusCell(row, column) {
  await grid.loading;
  if (grid.api.getRowNode(row)?.rowIndex === null) {
    grid.api.setFilterModel(null);
    grid.api.setGridOption("quickFilterText", (byId("find").value = ""));
  }
  const index = grid.api.getRowNode(row)?.rowIndex;
  if (index === undefined) return;
  grid.api.ensureIndexVisible(index, "middle");
  grid.api.ensureColumnVisible(String(column));
  grid.api.setFocusedCell(index, String(column));
}
