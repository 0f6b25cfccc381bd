for (const button of document.querySelectorAll("[data-print]")) {
  button.addEventListener("click", () => {
    button.closest(button.dataset.print).classList.add("chosen");
    document.body.classList.add("choosing");
    print();
  });
}
let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  for (const list of folded) list.open = true;
});
addEventListener("afterprint", () => {
  for (const list of folded) list.open = false;
  for (const each of document.querySelectorAll(".chosen, .choosing")) each.classList.remove("chosen", "choosing");
});
