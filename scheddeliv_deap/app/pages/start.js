"use strict";
function planExport(file) {
  act(async () => {
    toast(`Reading ${file.name}…`);
    const date = byId("date")?.value ?? "";
    const { url } = await ask(`exports/${await upload(file)}/plan`, { date });
    location.assign(url.startsWith("exports") && date ? `${url}?date=${date}` : url);
  });
}

onFileDrop(planExport);
byId("export").addEventListener("change", (event) => event.target.files[0] && planExport(event.target.files[0]));
byId("plant").addEventListener("change", ({ target }) =>
  act(async () => {
    await ask(`plant?digest=${target.dataset.digest}`, target.files[0]);
    location.reload();
  }),
);
for (const button of all("[data-post]")) {
  const { post, name } = button.dataset;
  button.addEventListener("click", () => act(async () => location.assign((await ask(post, { name })).url)));
}
