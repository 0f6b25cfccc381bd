"use strict";
// Dragging a bar to a machine, or a stop or an order that is left out to a vehicle.
const LEAST_DRAG = 5, EDGE = 40;
let drag = null; // Where the pointer went down and where it is, and whether it `hasMoved` far enough to count.
let wasDragged = false; // Whether the click that is on its way ends a drag.

function showDragged() {
  const label = byId("dragged"), place = move?.places[move.index];
  label.hidden = !drag?.hasMoved || !move;
  if (label.hidden) return;
  if (move.fixed) label.replaceChildren(element("p", `${move.id} cannot be moved. ${sentence(move.fixed)}.`));
  else if (!place || move.index === move.present) label.replaceChildren(element("strong", move.id), element("p", `Drag it to a ${move.step ? "machine that can make it" : "vehicle"}`));
  else label.replaceChildren(element("strong", `${move.id} to ${place.line}, ${place.label}`), ...verdictLines(move.verdict));
  label.style.left = `${Math.max(0, Math.min(drag.x + 16, innerWidth - label.offsetWidth - 8))}px`;
  label.style.top = `${Math.max(0, drag.y - label.offsetHeight - 28)}px`;
}

function followPointer() {
  const lane = document.elementsFromPoint(drag.x, drag.y).find((each) => each.matches("#lanes .lane:not(.axis)"));
  const line = linesOf(move).find((name) => name && lane && laneOf(name, move.step) === lane);
  if (line === undefined) return tryPlace(move.present);
  const { left, width } = lane.querySelector(".track").getBoundingClientRect();
  const [low, high] = [byId("lanes").dataset.low, byId("lanes").dataset.high].map(Number);
  return tryPlace(nearestPlace(line, low + ((high - low) * (drag.x - left)) / width));
}

function scrollAtEdges() {
  if (!drag?.hasMoved || !byId("window")) return;
  const box = byId("window").getBoundingClientRect(), names = document.querySelector("#lanes .name").offsetWidth;
  const past = (at, low, high) => (at < low + EDGE ? -10 : at > high - EDGE / 2 ? 10 : 0);
  const bottom = Math.min(box.bottom, innerHeight);
  if (drag.x > box.left && drag.x < box.right + EDGE && drag.y > box.top && drag.y < bottom + EDGE) {
    byId("window").scrollBy(past(drag.x, box.left + names - EDGE, box.right), past(drag.y, box.top, bottom));
  }
  requestAnimationFrame(scrollAtEdges);
}

// From under the order's details, as far as its top stays in view.
function uncoverTimeline() {
  const { top, bottom } = byId("window").getBoundingClientRect();
  scrollBy(0, Math.max(0, Math.min(bottom - byId("order").getBoundingClientRect().top, top - byId("bar").offsetHeight)));
}

function endDrag() {
  drag = null;
  document.body.classList.remove("dragging");
  showDragged();
}

document.addEventListener("pointerdown", (event) => {
  const item = event.target.closest("#lanes [data-order], .unplaced");
  if (event.button !== 0 || !event.target.closest("#charts, .unplaced")) return;
  if (!item) return event.target.closest("#lanes") && closeOrder();
  const step = item.closest(".machine") ? Number(item.dataset.step ?? 1) : 0;
  drag = { fromX: event.clientX, fromY: event.clientY, x: event.clientX, y: event.clientY, hasMoved: false };
  // The details would cover the lanes, so they wait until the pointer is up.
  document.body.classList.toggle("dragging", byId("order").hidden);
  drag.chosen = choose(Number(item.dataset.order), step).then(() => void (drag?.hasMoved && move && followPointer()));
});

document.addEventListener("pointermove", (event) => {
  if (!drag || !move) return;
  Object.assign(drag, { x: event.clientX, y: event.clientY });
  if (!drag.hasMoved && Math.hypot(drag.x - drag.fromX, drag.y - drag.fromY) >= LEAST_DRAG) {
    drag.hasMoved = true;
    document.body.classList.add("dragging");
    scrollAtEdges();
  }
  if (drag.hasMoved) followPointer();
  showDragged();
});

// A move that breaks no rule is made at once. Any other waits for "Move anyway".
document.addEventListener("pointerup", async () => {
  const own = drag, dragged = move;
  if (!own) return;
  wasDragged = own.hasMoved;
  setTimeout(() => (wasDragged = false));
  await own.chosen;
  const checked = drag === own && own.hasMoved && move === dragged && followPointer();
  if (drag === own) endDrag();
  byId("order").focus({ preventScroll: true });
  if (!own.hasMoved && move) uncoverTimeline();
  await checked;
  if (own.hasMoved && move === dragged && move.verdict?.broken.length === 0) applyMove();
});
document.addEventListener("pointercancel", endDrag);
