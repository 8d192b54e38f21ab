// Names go in as text nodes, never as markup.
const byId = (id) => document.getElementById(id);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Columns with nothing in them are left out.
function table(header, rows) {
  const kept = (_, column) => column < 2 || rows.some((row) => row[column] !== "" && row[column] !== "–");
  const line = ([name, ...cells]) =>
    element("tr", {}, element("th", { scope: "row" }, name), ...cells.map((text) => element("td", {}, text)));
  const heading = (text) => (text ? element("th", { scope: "col" }, text) : element("td", {}));
  const head = element("tr", {}, ...header.filter(kept).map(heading));
  const body = element("tbody", {}, ...rows.map((row) => line(row.filter(kept))));
  return element("div", { className: "scroll", tabIndex: 0 }, element("table", {}, element("thead", {}, head), body));
}
