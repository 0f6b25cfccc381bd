"use strict";
// A sheet of the plant file as a table of inputs, and its settings as a form. Each input writes to `sheets`.
const FIRST_SETTINGS = { name: "Name", depot: "Where the plant is", start_time: "Work starts at", speed: "Speed", objective: "What matters", roads: "Map file" };
const SETTING_HELP = {
  depot: "Its coordinates as copied from a map, like 53.7960, -1.5470. With a map file, its address will do",
  objective: "With early deliveries, each order arrives as soon as it can. With little driving, it only keeps its window",
  roads: "For times on real roads: a map in the screen's folder, like town.osm.pbf. Without one, drives are straight lines",
  geocoder: "Another map in the screen's folder, to look addresses up in",
};
const SETTING_CHOICES = { objective: ["early deliveries", "little driving"], return_to_depot: ["yes", "no"], just_in_time: ["yes", "no"], dates: ["day first", "month first"], profile: ["car", "bicycle", "foot"] };
const SHEET_HELP = {
  products: "For each product, the minutes that it takes on each machine that can make it: a fixed time for each order, and a time for each unit. Leave a machine's cells blank if it cannot.",
  customers: "For each customer, its coordinates as copied from a map, like 53.7985, -1.5760; the hours in which it takes deliveries, like 11:00-11:45; and the minutes for unloading.",
  fleet: "A row for each vehicle, or for each kind with its count. A blank capacity or shift means no limit, but a blank number of trips means one.",
};
const PLACEHOLDER = "Machine 1";

const letterOf = (column) => (column >= 26 ? letterOf(Math.floor(column / 26) - 1) : "") + String.fromCharCode(65 + (column % 26));

function cellInput(row, column, label, properties = {}) {
  const input = element("input", "", { value: row[column], ariaLabel: label, autocomplete: "off", ...properties });
  input.dataset.column = letterOf(column);
  input.addEventListener("input", () => {
    row[column] = input.value;
    edited();
  });
  return input;
}

function choiceList(id, choices) {
  const list = element("datalist", "", { id });
  list.append(...choices.map((value) => element("option", "", { value })));
  return list;
}

function holding(tag, children, properties) {
  const parent = element(tag, "", properties);
  parent.append(...children);
  return parent;
}

function editing(text, edit, properties = {}) {
  const onclick = () => {
    edit();
    edited();
    openTab(tab);
  };
  return element("button", text, { onclick, ...properties });
}

function sheetTable(name) {
  const rows = sheets[name], [titles] = rows, helps = data.fields[name] ?? data.fields.orders;
  const head = titles.map((title, column) => {
    const input = cellInput(titles, column, `Title of column ${letterOf(column)}`, { title: helps[title] ?? "", size: Math.max(8, title.length) });
    input.setAttribute("list", "known-titles");
    return holding("th", [input]);
  });
  const body = rows.slice(1).map((row, index) => {
    const cells = titles.map((title, column) => holding("td", [cellInput(row, column, `${title}, row ${index + 2}`, { size: Math.min(40, Math.max(6, row[column].length)) })]));
    const remove = editing("✕", () => rows.splice(index + 1, 1), { className: "link", ariaLabel: `Remove row ${index + 2}` });
    const line = holding("tr", [element("th", index + 2), ...cells, holding("td", [remove]), element("td", "", { className: "beside" })]);
    line.dataset.row = index + 2;
    return line;
  });
  const top = holding("tr", [element("th", "1"), ...head, element("td"), element("td", "", { className: "beside" })]);
  top.dataset.row = 1;
  const table = holding("table", [holding("thead", [top]), holding("tbody", body)], { className: "grid" });
  table.addEventListener("paste", (event) => pasteBlock(event, rows));
  const tools = [editing("Add a row", () => rows.push(titles.map(() => ""))), editing("Add a column", () => rows.forEach((row) => row.push("")))];
  if (name === "products") tools.push(...machineAdder(rows));
  return [
    element("p", `${SHEET_HELP[name] ?? (data.help[name] ? `${data.help[name]}.` : "")} You can paste cells from a spreadsheet.`, { className: "note" }),
    holding("div", [table], { className: "scrolls" }),
    holding("p", tools, { className: "row" }),
    holding("ul", titles.filter((title) => helps[title] && title !== titles[0]).map((title) => element("li", `${title}: ${helps[title]}`)), { id: "legend", className: "note" }),
    choiceList("known-titles", Object.keys(helps)),
  ];
}

// The first machine takes the draft's columns, which are for one without a name.
function machineAdder(rows) {
  const name = element("input", "", { id: "machine-name", placeholder: "The machine's name", ariaLabel: "The machine's name" });
  const add = () => {
    const machine = name.value.trim(), [titles] = rows;
    if (!machine) return toast("Type the machine's name first.", true);
    if (titles.includes(`time ${PLACEHOLDER}`)) return titles.forEach((title, column) => (titles[column] = title.replace(PLACEHOLDER, () => machine)));
    const at = Math.max(1, titles.findLastIndex((title) => title.startsWith("time ")) + 1);
    rows.forEach((row) => row.splice(at, 0, ...(row === titles ? [`time ${machine}`, `time ${machine} per unit`] : ["", ""])));
  };
  const button = editing("Add a machine", add, { id: "add-machine" });
  name.addEventListener("keydown", (event) => event.key === "Enter" && button.click());
  return [element("span", "", { className: "spacer" }), name, button];
}

function pasteBlock(event, rows) {
  const lines = event.clipboardData.getData("text").replace(/\r?\n$/, "").split(/\r?\n/).map((line) => line.split("\t"));
  if (lines.length === 1 && lines[0].length === 1) return;
  event.preventDefault();
  const top = event.target.closest("tr").dataset.row - 1, left = event.target.parentElement.cellIndex - 1;
  lines.forEach((cells, down) => cells.forEach((text, right) => ((rows[top + down] ??= [])[left + right] = text.trim())));
  const width = Math.max(...rows.map((row) => row.length));
  for (const row of rows) for (let column = 0; column < width; column++) row[column] ??= "";
  edited();
  openTab(tab);
}

function settingsForm() {
  const lines = [...sheets.settings.entries()].slice(1).filter(([, [name]]) => name !== "format").map(([index, row]) => {
    const [name, , help] = row, label = FIRST_SETTINGS[name] ?? sentence(name.replaceAll("_", " "));
    const input = cellInput(row, 1, label, { id: `setting-${name}` });
    input.setAttribute("list", `choices-${name}`);
    const choices = choiceList(`choices-${name}`, SETTING_CHOICES[name] ?? []);
    const line = holding("label", [element("strong", label), input, element("small", SETTING_HELP[name] ?? help, { className: "note" }), choices, element("div", "", { className: "beside" })]);
    line.dataset.row = index + 1;
    return [name, line];
  });
  const first = Object.keys(FIRST_SETTINGS).flatMap((name) => lines.filter(([own]) => own === name).map(([, line]) => line));
  const others = lines.map(([, line]) => line).filter((line) => !first.includes(line));
  const isFaulty = found.findings.some((each) => tabOf(each) === "settings");
  return [holding("div", first, { className: "fields" }), holding("details", [element("summary", "More settings"), holding("div", others, { className: "fields" })], { open: isFaulty })];
}
