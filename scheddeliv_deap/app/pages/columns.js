"use strict";
// The export's first rows, under what each column is taken to mean. That is the plant's sheet `columns`.
const [TITLE, FIELD, MACHINE, UNIT, GUESS, SHEET] = [0, 1, 2, 3, 4, 5];
const USUAL_MEANINGS = {
  id: "Order number", customer: "Customer", product: "Product", quantity: "Quantity", due: "Due time", window: "Delivery window",
  address: "Address", coordinates: "Coordinates", phone: "Phone", size: "Size or load", weight: "Priority", time: "Time on a machine",
  "time per unit": "Time per unit on a machine", note: "A note for the lists", ignore: "Ignore",
};

const titleKey = (title) => title.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "") || title;

function rowFor(title, rows) {
  const own = (key) => rows.find((row) => titleKey(row[TITLE]) === key && ["", "orders"].includes(row[SHEET]));
  return own(titleKey(title)) ?? own(titleKey(title.replace(/[([].*/, "")));
}

// If the plant knows none of the export's titles, the draft's guesses are a better start than nothing.
function takeDraftedColumns() {
  if (!data.titles.some((title) => rowFor(title, sheets.columns.slice(1)))) sheets.columns.push(...data.drafted);
}

// Each name gets a row. One that has only another name came from a wrong guess, and goes.
function listNames(rows, names) {
  const kept = rows.filter((row, index) => index === 0 || names.includes(row[0]) || row.slice(1).some(Boolean));
  const known = new Set(kept.map(([name]) => titleKey(name)));
  const added = names.filter((name) => name && !known.has(titleKey(name))).map((name) => rows[0].map((_, column) => (column ? "" : name)));
  rows.splice(0, rows.length, ...kept, ...added);
}

function columnHead(title) {
  const stored = rowFor(title, sheets.columns.slice(1)), row = stored ?? [title, "", "", "", "", ""];
  const option = (value, text) => element("option", text, { value, title: data.meanings[value] ?? "" });
  const more = Object.keys(data.meanings).filter((name) => !(name in USUAL_MEANINGS));
  if (row[FIELD] && !(row[FIELD] in data.meanings)) more.unshift(row[FIELD]);
  const select = holding("select", [
    option("", "As its title says"),
    ...Object.entries(USUAL_MEANINGS).map(([value, text]) => option(value, text)),
    holding("optgroup", more.map((name) => option(name, sentence(name.replaceAll("_", " ")))), { label: "More" }),
  ], { ariaLabel: `What ${title} means` });
  select.value = row[FIELD] || (row[MACHINE] && "time");
  const machine = cellInput(row, MACHINE, `The machine of ${title}`, { placeholder: "On which machine?", size: 12 });
  const unit = cellInput(row, UNIT, `The unit of ${title}`, { placeholder: "Unit, like kg or h", size: 12 });
  const suggested = !stored && rowFor(title, data.drafted)?.[FIELD];
  const hint = element("small", row[GUESS] ? `A guess: ${row[GUESS]}` : suggested ? `Perhaps: ${USUAL_MEANINGS[suggested] ?? suggested}` : "", { className: "doubt" });
  const head = holding("th", [element("strong", title), select, machine, unit, hint, element("div", "", { className: "beside" })]);
  const show = () => {
    machine.hidden = !select.value.startsWith("time");
    unit.hidden = !row[UNIT] && !/^(time|size|processing|unload|setup|shelf|parking|pickup|weight|x$|y$)/.test(select.value);
    head.classList.toggle("ignored", select.value === "ignore");
  };
  select.addEventListener("change", () => {
    [row[FIELD], row[GUESS], hint.textContent] = [select.value, "", ""];
    if (!select.value.startsWith("time")) row[MACHINE] = machine.value = "";
    if (!sheets.columns.includes(row)) sheets.columns.push(row);
    head.dataset.row = sheets.columns.indexOf(row) + 1;
    if (["customer", "product"].includes(select.value)) listNames(sheets[`${select.value}s`], data.values[title] ?? []);
    show();
    edited();
  });
  if (stored) head.dataset.row = sheets.columns.indexOf(row) + 1;
  show();
  return head;
}

function columnsTable() {
  const heads = data.titles.map((title) => (title ? columnHead(title) : element("th")));
  const table = holding("table", [holding("thead", [holding("tr", [element("th"), ...heads])]), element("tbody", "", { id: "export-rows" })], { className: "grid columns" });
  return [element("p", "Check what each column was taken to mean, and correct it. Rows with a fault are shown too.", { className: "note" }), holding("div", [table], { className: "scrolls" })];
}

// A row's messages stand in a line of their own under it, since a wide export leaves no room beside it.
function showExportRows() {
  const rows = Object.entries({ ...data.rows, ...found.rows }).map(([number, cells]) => {
    const texts = data.titles.map((_, column) => {
      const cell = element("td", cells[column] ?? "");
      cell.dataset.column = letterOf(column);
      return cell;
    });
    const messages = holding("tr", [element("td"), element("td", "", { className: "beside", colSpan: texts.length })], { className: "messages" });
    const group = holding("tbody", [holding("tr", [element("th", number), ...texts]), messages]);
    group.dataset.exportRow = number;
    return group;
  });
  for (const group of all("#sheet [data-export-row]")) group.remove();
  byId("export-rows").after(...rows);
}
