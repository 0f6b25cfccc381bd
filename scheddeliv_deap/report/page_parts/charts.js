"use strict";
// The timeline and the map: marking an order or a vehicle, finding an order, and zooming.
// The screen replaces the charts as the plan changes, and then calls `showCharts` again.
const LETTER = 7.5; // About the width of a letter on a bar, in pixels.
const LETTERS_UPRIGHT = 5; // So many fit a narrow bar from top to bottom.
let facts = []; // For each order, its id and its details.
let shown = null; // What is marked: "order:3", "vehicle:0" or null.
let kept = false; // Whether a click or a search holds it.

function showCharts(zoom) {
  facts = JSON.parse(byId("facts").textContent);
  [shown, kept, byId("tip").hidden] = [null, false, true];
  byId("zoom").value = zoom ?? legibleZoom();
  zoomTo(byId("zoom").value);
}

// The least at which most bars have room for their names.
function legibleZoom() {
  const width = document.querySelector(".machine .track").clientWidth;
  const isTall = byId("charts").classList.contains("few");
  const room = (letters) => (isTall && letters <= LETTERS_UPRIGHT ? 2 * LETTER : LETTER * letters + 4);
  const needed = all(".machine .make")
    .map((bar) => room(bar.firstChild.textContent.length) / ((width * parseFloat(bar.style.width)) / 100))
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  const factors = [...byId("zoom").options].map((option) => option.value);
  return factors.find((factor) => factor >= (needed[Math.floor(needed.length * 0.6)] ?? 1)) ?? factors.at(-1);
}

function zoomTo(factor) {
  byId("lanes").style.setProperty("--zoom", factor);
  for (const axis of all(".axis")) axis.hidden = axis.dataset.zoom !== factor;
}

// The map shows the `share` of its width whose middle is at x and y, as far as that lies within it.
function showMapPart(share, x, y) {
  const map = document.querySelector("#map svg"), sizes = map.dataset.size.split(" ").map(Number);
  const corner = [x, y].map((middle, axis) => Math.max(0, Math.min(middle - (share * sizes[axis]) / 2, sizes[axis] * (1 - share))));
  map.setAttribute("viewBox", [...corner, ...sizes.map((size) => share * size)].join(" "));
  map.style.setProperty("--shrink", share);
  byId("map").classList.toggle("zoomed", share < 1);
}

function mapPart() {
  const map = document.querySelector("#map svg"), { x, y, width, height } = map.viewBox.baseVal;
  return [width / parseFloat(map.dataset.size), x + width / 2, y + height / 2];
}

// Towards the marked order, if there is one.
function zoomMap(factor) {
  const [share, ...middle] = mapPart(), stop = document.querySelector("use.marked");
  const centre = stop ? [stop.x.baseVal.value, stop.y.baseVal.value] : middle;
  showMapPart(Math.max(1 / 32, Math.min(share / factor, 1)), ...centre);
}

function mark(order, vehicle) {
  const wanted = order ? `order:${order}` : vehicle ? `vehicle:${vehicle}` : null;
  if (wanted === shown) return;
  shown = wanted;
  for (const each of all(".marked, .kin")) each.classList.remove("marked", "kin");
  byId("charts").classList.toggle("focused", shown !== null);
  byId("tip").hidden = !order;
  if (order) {
    for (const each of all(`[data-order="${order}"]`)) each.classList.add("marked");
    vehicle = document.querySelector(".vehicle .marked")?.closest(".vehicle").dataset.vehicle;
    byId("tip").replaceChildren(element("strong", facts[order][0]), factList(order));
    const stop = document.querySelector("use.marked");
    if (stop) {
      byId("ring").parentNode.setAttribute("transform", `translate(${stop.getAttribute("x")} ${stop.getAttribute("y")})`);
      byId("ring").classList.add("marked");
    }
  }
  if (vehicle) for (const each of all(`#charts .t${vehicle}`)) each.classList.add("kin");
}

function factList(order) {
  const list = element("dl");
  for (const [title, fact] of Object.entries(facts[order][1])) list.append(element("dt", title), element("dd", fact));
  return list;
}

// Above the pointer where there is room, since an order's delivery lies below its making.
function placeTip(x, y) {
  const tip = byId("tip");
  const { width, height } = tip.getBoundingClientRect();
  const room = document.documentElement;
  tip.style.left = `${Math.max(0, x + width + 24 > room.clientWidth ? x - width - 16 : x + 16)}px`;
  tip.style.top = `${Math.max(0, y > height + 16 ? y - height - 12 : y + 16)}px`;
}

function pointAt(event) {
  // On a phone, the details would cover the list that a driver is reading.
  if (event.pointerType === "touch" && event.target.closest(".lists")) return mark();
  mark(event.target.closest("[data-order]")?.dataset.order, event.target.closest("[data-vehicle]")?.dataset.vehicle);
  if (!byId("tip").hidden) placeTip(event.clientX, event.clientY);
}

function release() {
  kept = false;
  mark();
}

// The numbers of the orders that match: by the whole id, then by a part of it, then by a detail such as the customer.
function ordersLike(text) {
  const plain = (words) => words.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const sought = plain(text.trim());
  const ranks = facts.map(([id, details]) => {
    const name = plain(id);
    return [name === sought, name.includes(sought), plain(Object.values(details).join("\n")).includes(sought)].indexOf(true);
  });
  return sought ? [...ranks.keys()].filter((order) => ranks[order] >= 0).sort((a, b) => ranks[a] - ranks[b]) : [];
}

function goTo(order) {
  mark(String(order));
  kept = true;
  const bar = document.querySelector(".make.marked") ?? document.querySelector("use.marked") ?? byId("gantt");
  bar.scrollIntoView({ block: "nearest", inline: "center" });
  const { right, bottom } = bar.getBoundingClientRect();
  placeTip(right, bottom);
}

document.addEventListener("pointermove", (event) => kept || (byId("charts") && pointAt(event)));
document.documentElement.addEventListener("pointerleave", () => kept || mark());
document.addEventListener("click", ({ target }) => target.dataset.mapZoom && zoomMap(target.dataset.mapZoom));
document.addEventListener("pointermove", (event) => {
  const map = event.buttons === 1 && event.target.closest("#map.zoomed svg");
  if (!map) return;
  const [share, x, y] = mapPart(), scale = map.getScreenCTM().a;
  showMapPart(share, x - event.movementX / scale, y - event.movementY / scale);
});
document.addEventListener("change", (event) => event.target.id === "zoom" && zoomTo(event.target.value));
