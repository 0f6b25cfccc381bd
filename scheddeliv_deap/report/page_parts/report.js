document.addEventListener("keydown", (event) => event.key === "Escape" && release());
document.addEventListener("click", (event) => {
  if (event.target.closest(".tool, a")) return;
  const before = kept && shown;
  pointAt(event);
  kept = shown !== null && shown !== before;
});
byId("find").addEventListener("input", (event) => {
  const [order] = ordersLike(event.target.value);
  if (order === undefined) release();
  else goTo(order);
});
addEventListener("beforeprint", () => {
  release();
  zoomTo("1");
});
addEventListener("afterprint", () => zoomTo(byId("zoom").value));
showCharts();
