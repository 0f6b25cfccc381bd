"use strict";
const facts = JSON.parse(document.getElementById("facts").textContent);
const [charts, tip, ring, find, zoom] = ["charts", "tip", "ring", "find", "zoom"].map((id) => document.getElementById(id));
const all = (selector) => [...document.querySelectorAll(selector)];
let shown = null; // What is marked: "order:3", "vehicle:0" or null.
let kept = false; // Whether a click or a search holds it.

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function mark(order, vehicle) {
  const wanted = order ? `order:${order}` : vehicle ? `vehicle:${vehicle}` : null;
  if (wanted === shown) return;
  shown = wanted;
  for (const each of all(".marked, .kin")) each.classList.remove("marked", "kin");
  charts.classList.toggle("focused", shown !== null);
  tip.hidden = !order;
  if (order) {
    for (const each of all(`[data-order="${order}"]`)) each.classList.add("marked");
    vehicle = document.querySelector(".vehicle .marked")?.closest(".vehicle").dataset.vehicle;
    describe(...facts[order]);
    const stop = document.querySelector("use.marked");
    if (stop) {
      ring.setAttribute("transform", `translate(${stop.getAttribute("x")} ${stop.getAttribute("y")})`);
      ring.classList.add("marked");
    }
  }
  if (vehicle) for (const each of all(`#charts .t${vehicle}`)) each.classList.add("kin");
}

function describe(name, details) {
  const list = element("dl", "");
  for (const [title, fact] of Object.entries(details)) list.append(element("dt", title), element("dd", fact));
  tip.replaceChildren(element("strong", name), list);
}

// Above the pointer where there is room, since an order's delivery lies below its making.
function placeTip(x, y) {
  const { width, height } = tip.getBoundingClientRect();
  const room = document.documentElement;
  tip.style.left = `${Math.max(0, x + width + 24 > room.clientWidth ? x - width - 16 : x + 16)}px`;
  tip.style.top = `${Math.max(0, y > height + 16 ? y - height - 12 : y + 16)}px`;
}

function pointAt(event) {
  // On a phone, the details would cover the list that a driver is reading.
  if (event.pointerType === "touch" && event.target.closest(".lists")) return mark();
  mark(event.target.closest("[data-order]")?.dataset.order, event.target.closest("[data-vehicle]")?.dataset.vehicle);
  if (!tip.hidden) placeTip(event.clientX, event.clientY);
}

function release() {
  kept = false;
  mark();
}

document.addEventListener("pointermove", (event) => kept || pointAt(event));
document.documentElement.addEventListener("pointerleave", () => kept || mark());
document.addEventListener("keydown", (event) => event.key === "Escape" && release());
document.addEventListener("click", (event) => {
  if (event.target.closest(".tool, a")) return;
  const before = kept && shown;
  pointAt(event);
  kept = shown !== null && shown !== before;
});

find.addEventListener("input", () => {
  const sought = find.value.trim().toLowerCase();
  const names = facts.map(([name]) => name.toLowerCase());
  const order = names.includes(sought) ? names.indexOf(sought) : names.findIndex((name) => name.includes(sought));
  if (!sought || order < 0) return release();
  mark(String(order));
  kept = true;
  const bar = document.querySelector(".make.marked") ?? document.querySelector("use.marked") ?? find;
  bar.scrollIntoView({ block: "nearest", inline: "center" });
  const { right, bottom } = bar.getBoundingClientRect();
  placeTip(right, bottom);
});

function zoomTo(factor) {
  document.getElementById("lanes").style.setProperty("--zoom", factor);
  for (const axis of all(".axis")) axis.hidden = axis.dataset.zoom !== factor;
}
zoom.addEventListener("change", () => zoomTo(zoom.value));

for (const button of all("[data-print]")) {
  button.addEventListener("click", () => {
    button.closest(button.dataset.print).classList.add("chosen");
    document.body.classList.add("choosing");
    print();
  });
}
let folded = [];
addEventListener("beforeprint", () => {
  release();
  zoomTo("1");
  folded = all("details:not([open])");
  for (const list of folded) list.open = true;
});
addEventListener("afterprint", () => {
  zoomTo(zoom.value);
  for (const list of folded) list.open = false;
  for (const each of all(".chosen, .choosing")) each.classList.remove("chosen", "choosing");
});
