"use strict";
// Asking the server, and telling the user what went wrong.
const ROOT = document.body.dataset.root;
const GONE = "The screen's program is not running. Start `scheddeliv serve` again, and open the address that it prints. Your plan is saved.";
let toastTimer;

async function ask(path, body) {
  const options = body === undefined ? {} : { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) };
  const response = await fetch(path, options).catch(() => null);
  if (!response || response.status === 403) throw new Error(GONE);
  if (response.headers.get("content-type").startsWith("text/html")) return response.text();
  const answer = await response.json();
  if (!response.ok) throw new Error(sentence(answer.error));
  return answer;
}

async function upload(file, beside = 0) {
  return (await ask(`${ROOT}exports?${new URLSearchParams({ name: file.name, beside })}`, file)).export;
}

// A message that begins with the name of a file keeps that as it is.
function sentence(text) {
  return /^\S+\.\w+[,:]/.test(text) ? text : text.charAt(0).toUpperCase() + text.slice(1);
}

function toast(text, isFault = false) {
  Object.assign(byId("toast"), { textContent: text, hidden: false, className: isFault ? "fault" : "" });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId("toast").hidden = true), isFault ? 12000 : 4000);
}

// One action at a time, so that a double click does nothing twice.
async function act(action, onFault = (text) => toast(text, true)) {
  if (document.body.classList.contains("busy")) return;
  document.body.classList.add("busy");
  try {
    await action();
  } catch (error) {
    onFault(error.message);
  } finally {
    document.body.classList.remove("busy");
  }
}

function onFileDrop(take) {
  const hasFile = (event) => event.dataTransfer.types.includes("Files");
  document.addEventListener("dragover", (event) => {
    if (!hasFile(event)) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  document.addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  document.addEventListener("drop", (event) => {
    if (!hasFile(event)) return;
    event.preventDefault();
    document.body.classList.remove("dropping");
    take(event.dataTransfer.files[0]);
  });
}

byId("toast").addEventListener("click", () => (byId("toast").hidden = true));
