"use strict";
// The form for an event. What it sends starts a search, whose plan is only a proposal.
async function openEventForm(kind, file) {
  const base = plan.version;
  openDialog(await ask("events"), "wide");
  const form = byId("event");
  form.elements.now.value = byId("now").value;
  for (const select of all("#event [data-subject=order]")) select.value = chosenId() ?? "";
  if (kind) form.elements.kind.value = kind;
  if (file) {
    const files = new DataTransfer();
    files.items.add(file);
    form.elements.file.files = files.files;
  }
  showKind();
  document.querySelector("#kinds :checked").focus();
  byId("kinds").addEventListener("change", showKind);
  byId("customer")?.addEventListener("input", ({ target }) => fillInCustomer(target.value));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    byId("event-fault").hidden = true;
    act(() => sendEvent(form, base), showEventFault);
  });
}

function fillInCustomer(name) {
  for (const input of all("#event [data-by-customer]")) {
    const cells = JSON.parse(input.dataset.byCustomer);
    if (Object.hasOwn(cells, name)) input.value = cells[name];
  }
}

function showKind() {
  for (const part of all("#event [data-kind]")) part.hidden = part.disabled = part.dataset.kind !== byId("event").elements.kind.value;
  byId("event-fault").hidden = true;
}

function showEventFault(text) {
  Object.assign(byId("event-fault"), { textContent: text, hidden: false });
}

async function sendEvent(form, base) {
  const values = new FormData(form);
  const { file, percent, seconds, ...texts } = Object.fromEntries(values);
  const body = { ...texts, base, lock: values.getAll("lock"), free_edits: values.has("free_edits") };
  if (percent) body.percent = Number(percent);
  if (seconds) body.seconds = Number(seconds);
  if (body.kind === "rush") body.row = Object.fromEntries(all("#event [data-title]").map((input) => [input.dataset.title, input.value]));
  if (file) body.export = await upload(file, plan.export ?? 0);
  try {
    await ask("events", body);
  } catch (error) {
    showEventFault(error.message);
    if (file) byId("event-fault").append("\n", element("a", "See the file's rows and columns", { href: `${ROOT}exports/${body.export}/`, target: "_blank" }));
    return;
  }
  if (body.now !== byId("now").value) follow(false);
  byId("now").value = body.now;
  byId("dialog").close();
  closeOrder();
  await refresh();
}

byId("report").addEventListener("click", () => act(openEventForm));
byId("report-order").addEventListener("click", () => act(() => openEventForm("cancel")));
onFileDrop((file) => byId("report").disabled || act(() => openEventForm("export", file)));
