"use strict";
// The chosen order: its details, its pin, and moving it with the lists or the keys.
// The server says which places there are, and what each would do.
const KEYS_HELP = "← → another place, ↑ ↓ another machine or vehicle, S making or delivery, Enter moves, P pins";
let move = null; // The `order` and `step`; once known, the `places`, the `present` one, the `index` of the one tried, and its `verdict`.

const chosenId = () => move?.id;
const moveBody = (own) => ({ base: own.base, order: own.id, step: own.step, now: own.now, place: own.index });

function chooseAgain(id) {
  const order = byId("charts") ? facts.findIndex(([name]) => name === id) : -1;
  if (order < 0) closeOrder();
  else choose(order, Math.min(move.step, plan.steps[order].length));
}

// A step of 0 is the delivery.
async function choose(order, step = 0) {
  const own = (move = { order, step, id: facts[order][0], base: plan.version, now: byId("now").value, places: [] });
  mark(String(order));
  kept = true;
  byId("tip").hidden = true;
  byId("order").hidden = false;
  byId("order-name").textContent = own.id;
  byId("order-label").textContent = plan.labels[order];
  byId("order-facts").replaceChildren(factList(order));
  byId("pin").textContent = plan.pinned.includes(order) ? "Unpin" : "Pin";
  byId("pin").disabled = byId("report-order").disabled = byId("report").disabled;
  const steps = plan.steps[order].map((title, _, every) => (every.length > 1 ? `Making: ${title}` : "Making"));
  fill("move-step", ["Delivery", ...steps].entries(), step);
  own.fixed = byId("report").disabled ? "Accept or discard the search's plan first" : null;
  showMove();
  if (own.fixed) return;
  const answer = await ask("places", moveBody(own)).catch((error) => ({ fixed: error.message }));
  Object.assign(own, answer, { index: answer.present });
  if (move === own) showMove();
}

function closeOrder() {
  move = null;
  byId("order").hidden = true;
  byId("place-mark")?.remove();
  if (byId("charts")) release();
}

function fill(id, options, chosen) {
  byId(id).replaceChildren(...[...options].map(([value, text]) => element("option", text, { value })));
  byId(id).value = chosen;
  byId(id).hidden = !byId(id).options.length;
}

function showMove() {
  const place = move.places[move.index], isOther = place && move.index !== move.present;
  fill("move-line", linesOf(move).map((line) => [line, line || "No vehicle"]), place?.line);
  const own = [...move.places.entries()].filter(([, each]) => each.line === place.line);
  fill("move-place", own.map(([index, each]) => [index, each.label + (index === move.present ? " (as now)" : "")]), move.index);
  const { verdict } = move;
  if (move.fixed) byId("verdict").replaceChildren(element("p", `It cannot be moved. ${sentence(move.fixed)}.`));
  else if (!isOther) byId("verdict").replaceChildren(element("p", KEYS_HELP, { className: "note" }));
  else byId("verdict").replaceChildren(...verdictLines(verdict));
  byId("move").disabled = !(isOther && verdict?.is_possible);
  byId("move").textContent = isOther && verdict?.is_possible && verdict.broken.length ? "Move anyway" : "Move";
  markPlace(isOther ? place : null);
  showDragged();
}

const linesOf = ({ places }) => [...new Set(places.map((place) => place.line))];

function verdictLines(verdict) {
  if (!verdict) return [element("p", "Checking…", { className: "note" })];
  const broken = verdict.broken.slice(0, 3).map((text) => element("p", `⚠ ${sentence(text)}`, { className: "broken" }));
  if (verdict.broken.length > 3) broken.push(element("p", `and ${verdict.broken.length - 3} more`, { className: "broken" }));
  if (!verdict.is_possible) return [element("p", "That cannot be done:"), ...broken];
  const amount = Math.abs(verdict.cost).toLocaleString("en", { maximumFractionDigits: 1 });
  const parts = [verdict.cost ? `${verdict.cost > 0 ? "Costs" : "Saves"} ${amount}${verdict.cost > 0 ? " more" : ""}` : "Costs the same"];
  if (verdict.late) parts.push(`${Math.abs(verdict.late)} ${verdict.late > 0 ? "more" : "fewer"} late`);
  if (verdict.mended) parts.push(`mends ${verdict.mended} broken rule${verdict.mended > 1 ? "s" : ""}`);
  if (!broken.length) parts.push("breaks no rule");
  return [element("p", parts.join(", "), { className: broken.length ? "cost" : "cost fine" }), ...broken, element("p", verdict.times, { className: "note" })];
}

// Machines come first among the lanes, and a vehicle may share a machine's name.
function laneOf(line, step) {
  const index = step ? plan.lanes.indexOf(line) : plan.lanes.lastIndexOf(line);
  return all("#lanes .lane:not(.axis)")[index];
}

function markPlace(place) {
  byId("place-mark")?.remove();
  const track = place?.line && laneOf(place.line, move.step)?.querySelector(".track");
  if (!track) return;
  track.append(element("span", "", { id: "place-mark", style: `left:${Math.max(0, Math.min(percentAt(place.time), 99.8))}%` }));
  if (!drag) byId("place-mark").scrollIntoView({ block: "nearest", inline: "nearest" });
}

// One check is under way at a time, and the last place that was tried gets the next.
function tryPlace(index) {
  const own = move;
  if (index === own.index || !own.places[index]) return own.checking;
  Object.assign(own, { index, verdict: null });
  showMove();
  own.checking ??= checkUntilCurrent(own).finally(() => (own.checking = null));
  return own.checking;
}

async function checkUntilCurrent(own) {
  while (move === own && !own.verdict && own.index !== own.present) {
    const { index } = own;
    const verdict = await ask("check", moveBody(own)).catch((error) => ({ is_possible: false, broken: [error.message] }));
    if (index === own.index) own.verdict = verdict;
  }
  if (move === own) showMove();
}

function nearestPlace(line, time) {
  const distance = (index) => Math.abs(move.places[index].time - time);
  return [...move.places.keys()].filter((index) => move.places[index].line === line).sort((a, b) => distance(a) - distance(b))[0];
}

function stepAlong(by) {
  if (move.places[move.index + by]?.line === move.places[move.index].line) tryPlace(move.index + by);
}

function tryLine(line) {
  const present = move.places[move.present];
  if (line !== undefined) tryPlace(line === present.line ? move.present : nearestPlace(line, present.time));
}

function applyMove() {
  if (!byId("move").disabled) change("move", moveBody(move));
}

byId("move-step").addEventListener("change", ({ target }) => choose(move.order, Number(target.value)));
byId("move-line").addEventListener("change", ({ target }) => tryLine(target.value));
byId("move-place").addEventListener("change", ({ target }) => tryPlace(Number(target.value)));
byId("mover").addEventListener("submit", (event) => {
  event.preventDefault();
  applyMove();
});
byId("pin").addEventListener("click", () => change("pin", { base: plan.version, order: move.id, is_pinned: !plan.pinned.includes(move.order) }));
byId("close-order").addEventListener("click", closeOrder);

document.addEventListener("click", ({ target }) => {
  const item = target.closest("[data-choose], #changes [data-order], #map [data-order]");
  if (!item || wasDragged) return;
  const order = Number(item.dataset.choose ?? item.dataset.order);
  if (!item.closest("#map")) goTo(order);
  choose(order);
  byId("order").focus({ preventScroll: true });
});

document.addEventListener("keydown", (event) => {
  if (!move || byId("dialog").open || event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented) return;
  if (event.key === "Escape") return drag ? endDrag() : closeOrder();
  if (event.target.matches("input, select") || (event.key === "Enter" && event.target.matches("button, a, summary"))) return;
  const lines = linesOf(move), line = lines.indexOf(move.places[move.index]?.line);
  const keys = {
    s: () => choose(move.order, (move.step + 1) % (plan.steps[move.order].length + 1)),
    p: () => byId("pin").click(),
    ...(lines.length && {
      ArrowLeft: () => stepAlong(-1),
      ArrowRight: () => stepAlong(1),
      ArrowUp: () => tryLine(lines[line - 1]),
      ArrowDown: () => tryLine(lines[line + 1]),
      Enter: applyMove,
    }),
  };
  const action = keys[event.key.length > 1 ? event.key : event.key.toLowerCase()];
  if (action) event.preventDefault();
  action?.();
});
