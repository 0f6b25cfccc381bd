"use strict";
// The day's page: keeping the plan up to date, the time now, finding an order, and the history.
const SEARCHING_POLL = 300, IDLE_POLL = 1500, MATCHES_SHOWN = 8;
let plan = { version: null, revision: null };
let isOwnChange = false; // Whether this tab has caused the next version.
let pollTimer, polls = 0;

async function refresh() {
  const turn = ++polls;
  clearTimeout(pollTimer);
  let wait = IDLE_POLL;
  try {
    if (byId("follow").ariaPressed === "true") byId("now").value = new Date().toTimeString().slice(0, 5);
    const now = byId("now").value;
    const state = await ask(`state?${new URLSearchParams({ now })}`);
    const page = state.revision === plan.revision ? null : await ask("plan");
    if (turn !== polls) return;
    if (page) draw(page);
    if (now === byId("now").value) showNow(state.now);
    else wait = 0;
    if (state.search) {
      showSearch(state.search);
      wait = SEARCHING_POLL;
    }
    document.body.classList.remove("offline");
  } catch (error) {
    if (!document.body.classList.contains("offline")) toast(error.message, true);
    document.body.classList.add("offline");
  }
  if (turn === polls) pollTimer = setTimeout(refresh, wait);
}

function draw(page) {
  const before = plan, chosen = chosenId();
  const view = byId("window") && { zoom: byId("zoom").value, left: byId("window").scrollLeft, top: byId("window").scrollTop };
  const folded = all("#plan details:not([open])").map((each) => each.id);
  byId("plan").innerHTML = page;
  plan = JSON.parse(byId("plan-data").textContent);
  for (const id of folded) byId(id)?.removeAttribute("open");
  if (byId("charts")) {
    showCharts(view?.zoom);
    if (view) byId("window").scrollTo(view.left, view.top);
    for (const order of plan.pinned) for (const bar of all(`#lanes [data-order="${order}"]`)) bar.classList.add("pinned");
    if (before.version && plan.now !== before.now && !plan.job) byId("now").value = plan.now;
    if (!before.version) setUpClock();
    if (!view) byId("now").dataset.isNew = "yes";
  }
  if (before.version && before.version !== plan.version && !isOwnChange) toast("The plan was changed in another tab. This is how it is now.");
  isOwnChange = false;
  const isFree = plan.version > 0 && !plan.isFixed;
  document.body.classList.toggle("fixed", !isFree);
  byId("undo").disabled = !isFree || !plan.canUndo;
  byId("report").disabled = byId("show-history").disabled = !isFree;
  byId("show-lists").disabled = !byId("lists-dialog");
  chooseAgain(chosen);
  if (plan.job && plan.job !== before.job) scrollTo({ top: 0 });
}

// After a change, the page shows the new plan before anything else can be done.
function change(path, body) {
  return act(async () => {
    try {
      isOwnChange = true;
      await ask(path, body);
    } catch (error) {
      isOwnChange = false;
      throw error;
    } finally {
      await refresh();
    }
  });
}

function showSearch({ done, costs, isCompiling, isStopping }) {
  if (!byId("searching")) return;
  const [first, last] = [costs[0], costs.at(-1)];
  const gain = last && first[1] > last[1] ? ` It is ${(100 * (1 - last[1] / first[1])).toFixed(1)}% better than the first.` : "";
  byId("search-text").textContent = isCompiling
    ? "Getting the solver ready. After installing, that takes about half a minute."
    : last ? `Searching. The best plan so far was found after ${last[0].toFixed(1)} s.${gain}` : "Making a first plan…";
  document.querySelector("[data-answer=stop]").disabled = isStopping;
  if (isCompiling) byId("search-done").removeAttribute("value");
  else byId("search-done").value = done;
  if (!last) return;
  const y = (cost) => 45 - (40 * (cost - last[1])) / (first[1] - last[1] || 1);
  const steps = costs.map(([seconds, cost]) => `H${(180 * seconds) / last[0]}V${y(cost)}`).join("");
  byId("search-curve").firstChild.setAttribute("d", `M0 ${y(first[1])}${steps}H200`);
}

function setUpClock() {
  byId("now").value = plan.now;
  byId("follow").hidden = !plan.hasClock;
  const stated = sessionStorage.getItem(`follow ${byId("plan").dataset.day}`);
  byId("follow").ariaPressed = stated ?? String(plan.isToday && new Date().toTimeString().slice(0, 5) >= plan.now);
}

function follow(isFollowing) {
  byId("follow").ariaPressed = String(isFollowing);
  sessionStorage.setItem(`follow ${byId("plan").dataset.day}`, isFollowing);
}

function percentAt(time) {
  const { low, high } = byId("lanes").dataset;
  return (100 * (time - low)) / (high - low);
}

function showNow(time) {
  const isWrong = plan.version > 0 && time === null;
  byId("now").classList.toggle("wrong", isWrong);
  byId("now-fault").textContent = isWrong ? `Give a time from ${plan.now} on` : "";
  if (!byId("lanes") || time === null || plan.isFixed) return;
  for (const marker of all(".now")) marker.remove();
  for (const track of time > 0 ? all(".axis .track") : []) {
    track.append(element("strong", "now", { className: "now", style: `left:${Math.min(percentAt(time), 100)}%` }));
  }
  if (time > 0 && byId("now").dataset.isNew) byId("window").scrollLeft = document.querySelector(".axis:not([hidden]) .now").offsetLeft - 60;
  delete byId("now").dataset.isNew;
}

function openDialog(content, className = "") {
  const dialog = byId("dialog");
  if (typeof content === "string") dialog.innerHTML = content;
  else dialog.replaceChildren(content);
  dialog.className = className;
  dialog.showModal();
}

function showMatches() {
  const orders = byId("charts") ? ordersLike(byId("search").value) : [];
  const items = orders.slice(0, MATCHES_SHOWN).map((order, rank) => {
    const item = element("li", "", { role: "option", ariaSelected: String(rank === 0) });
    item.dataset.choose = order;
    item.append(element("strong", facts[order][0]), ` ${plan.labels[order]}`);
    return item;
  });
  if (orders.length !== items.length || !items.length) {
    items.push(element("li", orders.length ? `and ${orders.length - MATCHES_SHOWN} more` : "No order matches", { className: "note" }));
  }
  byId("matches").replaceChildren(...items);
  setMatchesOpen(byId("search").value.trim() !== "");
}

function setMatchesOpen(isOpen) {
  byId("matches").hidden = !isOpen;
  byId("search").ariaExpanded = String(isOpen);
}

byId("search").addEventListener("input", showMatches);
byId("search").addEventListener("blur", () => setMatchesOpen(false));
byId("matches").addEventListener("pointerdown", (event) => event.preventDefault());
byId("search").addEventListener("keydown", (event) => {
  const options = all("#matches [role=option]"), at = options.findIndex((option) => option.ariaSelected === "true");
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (event.key === "Enter") options[at]?.click();
  if (step && options[at + step]) [options[at].ariaSelected, options[at + step].ariaSelected] = ["false", "true"];
  if (step || event.key === "Enter") event.preventDefault();
});

byId("now").addEventListener("input", () => follow(false));
byId("now").addEventListener("change", () => refresh().then(() => chooseAgain(chosenId())));
byId("follow").addEventListener("click", () => {
  follow(byId("follow").ariaPressed !== "true");
  refresh();
});
byId("undo").addEventListener("click", () => change("undo", { base: plan.version }));
byId("show-history").addEventListener("click", () => act(async () => openDialog(await ask("history"))));
byId("show-lists").addEventListener("click", () => openDialog(byId("lists-dialog").content.cloneNode(true)));

document.addEventListener("click", ({ target }) => {
  const { answer, restore, base } = target.dataset;
  if (answer === "discard" && !plan.version) act(() => ask("discard", { job: plan.job }).then(() => location.assign(ROOT)));
  else if (answer) change(answer, { job: plan.job });
  if ("printed" in target.dataset) change("printed", { base: plan.version });
  if (restore) change("undo", { base: Number(base), number: Number(restore) });
  if (restore || "close" in target.dataset) byId("dialog").close();
});
document.addEventListener("keydown", (event) => {
  if (event.target.matches("input") || byId("dialog").open) return;
  if (event.key === "/") byId("search").select();
  else if (event.key === "z" && (event.ctrlKey || event.metaKey)) byId("undo").click();
  else return;
  event.preventDefault();
});
addEventListener("DOMContentLoaded", refresh);
