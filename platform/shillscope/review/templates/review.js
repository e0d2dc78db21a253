"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const problem = document.getElementById("problem");
const notices = document.getElementById("notices");
const ENDED = "The review has stopped. Run `shillscope review` again, and open the address that it prints.";
let sending = false;

function say(words, bad = true) {
  problem.textContent = words;
  problem.hidden = !words;
  problem.classList.toggle("bad", bad);
}

// Keys

function step(stops, by) {
  const row = document.activeElement.closest(".row");
  const next = stops[stops.findIndex((stop) => stop.closest(".row") === row) + by];
  if (next) next.focus();
  else if (by > 0) document.querySelector("a[rel=next]")?.click();
}

addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  const { key, target } = event;
  if (target.matches("input:not([type=checkbox])")) {
    if (key === "Escape" || (key === "Enter" && target.name === "note")) target.blur();
    return;
  }
  const inQueue = all("#queue .stop");
  const control = all("[data-key]").find((element) => element.dataset.key === key);
  if (inQueue.length && (key === "j" || key === "k")) step(inQueue, key === "j" ? 1 : -1);
  else if (target.matches("#queue .stop") && key === " ") target.closest(".row").querySelector("input").click();
  else if (target.name === "account" && (key === "ArrowDown" || key === "ArrowUp"))
    step(all("[name=account]"), key === "ArrowDown" ? 1 : -1);
  else if (key === "Escape") all(".menu[open]").forEach((menu) => (menu.open = false));
  else if (control?.matches("input")) control.focus();
  // A key that is held down must not decide finding after finding.
  else if (control && !event.repeat) control.click();
  else return;
  if (key !== "Escape") event.preventDefault();
});

// Ticks

function showTicks() {
  const everyone = document.querySelector("[name=overrule]:checked")?.dataset.whom;
  for (const label of all("[data-ticks]")) {
    const ticked = all(`[name=${label.dataset.ticks}]:checked`).length;
    label.dataset.none ??= label.textContent;
    const unticked = (label.closest("#verdict") && everyone) || label.dataset.none;
    label.textContent = ticked ? label.dataset.some.replace("#", ticked) : unticked;
  }
}

let lastTick;
addEventListener("click", (event) => {
  for (const menu of all(".menu[open]")) menu.open = menu.contains(event.target);
  if (!event.target.matches(".row > input")) return;
  const boxes = all(".row > input");
  if (event.shiftKey && lastTick) {
    const [from, to] = [boxes.indexOf(lastTick), boxes.indexOf(event.target)].sort((a, b) => a - b);
    for (const box of boxes.slice(from, to + 1)) box.checked = event.target.checked;
  }
  lastTick = event.target;
});
addEventListener("change", showTicks);

// Forms

async function save(response) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = response.headers.get("Content-Disposition").match(/filename="?([^";]+)/)[1];
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// True if the page is being left.
async function send(form, button) {
  const body = new URLSearchParams(new FormData(form, button));
  const response = await fetch(form.action, { method: "POST", body, headers: { Accept: "application/json" } });
  say("");
  if (response.headers.has("Content-Disposition")) return save(response);
  const isJson = response.headers.get("Content-Type") === "application/json";
  const answer = isJson ? await response.json() : { problem: await response.text() };
  if (answer.problem) return say(answer.problem);
  if (answer.copy) {
    return navigator.clipboard.writeText(answer.copy).then(
      () => say("Copied. Paste it into Neo4j Browser.", false),
      () => say("This browser refused the clipboard. `shillscope status` names the password's file."),
    );
  }
  const going = new URL(answer.go, location);
  if (going.pathname + going.search === location.pathname + location.search) location.reload();
  else location.assign(going);
  return true;
}

addEventListener("submit", async (event) => {
  if (event.target.method !== "post") return;
  event.preventDefault();
  if (sending) return;
  sending = true;
  document.body.classList.add("sending");
  const slow = setTimeout(say, 600, "Working on it…", false);
  all(".menu[open]").forEach((menu) => (menu.open = false));
  const leaving = await send(event.target, event.submitter).catch(() => say(`That was not sent. ${ENDED}`));
  clearTimeout(slow);
  sending = leaving === true;
  document.body.classList.toggle("sending", sending);
});

// Verdicts that wait, and a review that has ended

let shownNotices;
async function listen() {
  const wasWaiting = notices.querySelector(".waiting");
  const response = await fetch(notices.dataset.source).catch(() => null);
  if (!response?.ok) return sending || !problem.hidden || say(ENDED);
  if (problem.textContent === ENDED) say("");
  const html = await response.text(); // ours, and escaped by the server
  if (html !== shownNotices && (wasWaiting || shownNotices)) notices.innerHTML = html;
  shownNotices = html;
  const untouched = !all(":checked").length && !all("[name=note], [name=q]").some((input) => input.value);
  if (wasWaiting && !notices.querySelector(".waiting") && untouched && !sending) location.reload();
}

(function listenLater() {
  setTimeout(() => listen().finally(listenLater), notices.querySelector(".waiting") ? 1000 : 10_000);
})();

// A page that comes back from the browser's memory would show old verdicts.
addEventListener("pageshow", (event) => (event.persisted ? location.reload() : showTicks()));
