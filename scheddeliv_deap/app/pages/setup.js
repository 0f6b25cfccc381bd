"use strict";
// The plant's page: its tabs, checking the export against it as the user types, and saving.
const data = JSON.parse(byId("setup-data").textContent);
const { sheets } = data;
const TITLES = { columns: "Columns", settings: "Plant", products: "Products", customers: "Customers", fleet: "Fleet", rules: "Rules", setups: "Set-ups" };
const CHECK_DELAY = 500, PLANT = "plant.xlsx";
const tabs = [...new Set([...Object.keys(TITLES), ...data.order])].filter((name) => name in sheets);
let tab = tabs[0], found = { findings: [], rows: {} }, isEdited = false, checkTimer, checks = 0;

const titleOf = (name) => TITLES[name] ?? sentence(name);
const setupBody = () => ({ sheets, date: byId("date")?.value ?? "", digest: data.digest });
const tabOf = (finding) => (finding.file === PLANT && finding.sheet in sheets ? finding.sheet : finding.file === data.export && finding.row ? "columns" : null);

function showTabs() {
  byId("tabs").replaceChildren(
    ...tabs.map((name) => {
      const button = element("button", titleOf(name), { role: "tab", ariaSelected: String(name === tab), id: `tab-${name}` });
      const faults = found.findings.filter((each) => (each.is_fault || !each.row) && tabOf(each) === name).length;
      if (faults) button.append(element("span", faults, { className: "chip bad" }));
      button.addEventListener("click", () => openTab(name));
      return button;
    }),
  );
}

function openTab(name) {
  tab = name;
  const hadFocus = byId("tabs").contains(document.activeElement);
  showTabs();
  if (hadFocus) byId(`tab-${name}`).focus();
  const parts = name === "settings" ? settingsForm() : name === "columns" && data.titles.length ? columnsTable() : sheetTable(name);
  byId("sheet").replaceChildren(...parts);
  showBesideRows();
}

function openSetting(name) {
  openTab("settings");
  byId(`setting-${name}`)?.closest("details")?.setAttribute("open", "");
  byId(`setting-${name}`)?.focus();
}

function edited() {
  isEdited = true;
  clearTimeout(checkTimer);
  checkTimer = setTimeout(check, CHECK_DELAY);
}

async function check() {
  if (!data.export) return;
  const turn = ++checks;
  const answer = await ask("check", setupBody()).catch((error) => ({ findings: [{ text: error.message, is_fault: true }], rows: {} }));
  if (turn !== checks) return;
  found = answer;
  byId("plan-day").disabled = !found.summary;
  byId("understood-lines").hidden = !found.understood;
  byId("understood-lines").lastChild.textContent = found.understood;
  showStatus();
  showTabs();
  showBesideRows();
}

// Messages that differ only in their row and their names are listed once here, and all stand beside their rows.
function showStatus() {
  const groups = Map.groupBy(found.findings, (each) => `${each.is_fault} ${each.sheet} ${(each.cause || each.text).replace(/'[^']*'|[0-9]+/g, "")}`);
  const list = element("ul");
  for (const [first, ...others] of groups.values()) {
    const item = element("li", first.text + (others.length ? ` (and ${others.length} more like it) ` : " "), { className: first.is_fault ? "broken" : "" });
    const setting = /setting `(\w+)`/.exec(first.text)?.[1];
    if (setting) item.append(element("button", "Set it", { className: "link", onclick: () => openSetting(setting) }), " ");
    if (tabOf(first)) item.append(element("button", "Show", { className: "link", onclick: () => openTab(tabOf(first)) }));
    list.append(item);
  }
  const title = found.summary ? `Ready to plan: ${found.summary}` : "Not ready yet. Go through the tabs, and fill in what is missing";
  const text = element("div");
  text.append(element("h2", title), list);
  byId("status").replaceChildren(text);
  byId("status").className = `banner ${found.summary && !found.findings.length ? "done" : "proposal"}`;
}

function showBesideRows() {
  for (const each of all("#sheet .beside")) each.replaceChildren();
  for (const each of all("#sheet .wrong")) each.classList.remove("wrong");
  if (byId("export-rows")) showExportRows();
  for (const finding of found.findings.filter((each) => each.row && tabOf(each) === tab)) {
    const row = document.querySelector(`#sheet [data-${finding.file === PLANT ? "row" : "export-row"}="${finding.row}"]`);
    row?.querySelector(".beside").append(element("p", sentence(finding.cause), { className: finding.is_fault ? "broken" : "doubt" }));
    if (finding.is_fault) row?.querySelector(`[data-column="${finding.column}"]`)?.classList.add("wrong");
  }
}

async function save() {
  data.digest = (await ask("save", setupBody())).digest;
  isEdited = false;
}

byId("save").addEventListener("click", () => act(() => save().then(() => toast("The plant is saved."))));
byId("plan-day")?.addEventListener("click", () =>
  act(async () => {
    await save();
    const { url } = await ask("plan", { date: byId("date").value, is_checked: true });
    if (url.startsWith("days")) location.assign(ROOT + url);
    else await check();
  }),
);
byId("date")?.addEventListener("change", check);
addEventListener("beforeunload", (event) => isEdited && event.preventDefault());
takeDraftedColumns();
openTab(tab);
check();
