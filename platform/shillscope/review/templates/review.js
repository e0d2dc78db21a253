"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const problem = document.getElementById("problem");
const notices = document.getElementById("notices");
const bar = document.getElementById("verdict");
const note = document.querySelector("[name=note]");
const ENDED = "The review has stopped. Start it again as you did before, and open the address that it prints.";
const TOO_SOON = "The buttons had only just changed, so that press decided nothing. Look at the page first.";
const QUEUED = "#queue .stop, #leads .stop";
const SETTLING = 1000; // milliseconds
let sending = false;

// What this tab remembers while the review lasts. A browser may refuse to keep anything.
const here = new URLSearchParams(location.search);
function recall(name, otherwise) {
  try {
    return JSON.parse(sessionStorage.getItem(here.get("token") + name)) ?? otherwise;
  } catch {
    return otherwise;
  }
}
function remember(name, value) {
  try {
    sessionStorage.setItem(here.get("token") + name, JSON.stringify(value));
  } catch {
    say("This browser keeps no note or tick when you leave the page.");
  }
}

const said = () => problem.firstChild.textContent;
function say(words, bad = true) {
  problem.firstChild.textContent = words;
  problem.hidden = !words;
  problem.classList.toggle("bad", bad);
}

// After a verdict, other buttons lie under the same finger. They wait until the presses have stopped.

let settled;
function settle() {
  clearTimeout(settled);
  document.body.classList.add("settling");
  settled = setTimeout(() => document.body.classList.remove("settling"), SETTLING);
}

function isTooSoon(control) {
  if (!control?.closest(".deciding") || !document.body.classList.contains("settling")) return false;
  settle();
  say(TOO_SOON, false);
  return true;
}

if ("decided" in document.body.dataset) settle();
else document.body.classList.remove("settling");
// While it settles, a click on a button reaches only the form behind it.
addEventListener("pointerdown", (event) => event.target.matches("form") && isTooSoon(event.target));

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
  if (document.querySelector("#keys:popover-open") && key !== "?") return;
  if (target.matches("input:not([type=checkbox])")) {
    if (key === "Escape" || (key === "Enter" && target.name === "note")) target.blur();
    return;
  }
  // The next page's findings come before the leads.
  const inQueue = all(document.querySelector("a[rel=next]") ? "#queue .stop" : QUEUED);
  const control = all("[data-key]").find((element) => element.dataset.key === key);
  if (inQueue.length && (key === "j" || key === "k")) step(inQueue, key === "j" ? 1 : -1);
  else if (target.matches(QUEUED) && key === " ") target.closest(".row").querySelector("input").click();
  else if (target.name === "account" && (key === "ArrowDown" || key === "ArrowUp"))
    step(all("[name=account]"), key === "ArrowDown" ? 1 : -1);
  else if (key === "Escape") {
    all(".menu[open]").forEach((menu) => (menu.open = false));
    all(".toast:not(.waiting) .dismiss").forEach((button) => button.click());
  } else if (control?.matches("input")) control.focus();
  // A key that is held down must not decide finding after finding.
  else if (control && !event.repeat) control.click();
  else return;
  if (key !== "Escape") event.preventDefault();
});

// The note and the ticks, which last until their verdict is given, on whichever page of the list

const subject = [location.pathname, ...(bar ? ["id"] : ["state", "detector"]).map((name) => here.get(name))]
  .filter((part) => part && part !== "open")
  .join(" ");
const draft = recall(subject, { note: "", account: [], finding: [] });

function showDraft() {
  if (note && note.value !== draft.note) note.value = draft.note;
  for (const box of all(".row > input")) box.checked = draft[box.name].includes(box.value);
  const overrule = document.querySelector("[name=overrule]");
  const everyone = overrule?.checked && overrule.dataset.whom;
  for (const label of all("[data-ticks]")) {
    const ticked = draft[label.dataset.ticks].length;
    label.dataset.none ??= label.textContent;
    const unticked = (label.closest("#verdict") && everyone) || label.dataset.none;
    label.textContent = ticked ? label.dataset.some.replace("#", ticked) : unticked;
  }
  for (const button of all("[data-untick]")) button.hidden = !draft[button.dataset.untick].length;
  if (overrule) overrule.closest("label").hidden = draft.account.length > 0;
  for (const warning of all("#replaces")) warning.hidden = draft.account.length > 0 || (overrule && !everyone);
}
showDraft();

function keepDraft() {
  draft.note = note?.value ?? "";
  for (const box of all(".row > input")) {
    draft[box.name] = draft[box.name].filter((id) => id !== box.value).concat(box.checked ? [box.value] : []);
  }
  if (!sending) remember(subject, draft);
  showDraft();
}

let lastTick;
addEventListener("click", (event) => {
  for (const menu of all(".menu[open]")) menu.open = menu.contains(event.target);
  if (event.target.matches("[data-untick]")) {
    draft[event.target.dataset.untick] = [];
    showDraft();
    keepDraft();
    settle();
  }
  if (!event.target.matches(".row > input")) return;
  const boxes = all(".row > input");
  if (event.shiftKey && lastTick) {
    const [from, to] = [boxes.indexOf(lastTick), boxes.indexOf(event.target)].sort((a, b) => a - b);
    for (const box of boxes.slice(from, to + 1)) box.checked = event.target.checked;
  }
  lastTick = event.target;
});
addEventListener("input", keepDraft);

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
  const ticks = form.querySelector("[data-ticks]") ?? form.closest(".menu")?.querySelector("[data-ticks]");
  if (ticks && draft[ticks.dataset.ticks].length) {
    body.delete(ticks.dataset.ticks);
    for (const id of draft[ticks.dataset.ticks]) body.append(ticks.dataset.ticks, id);
  }
  const response = await fetch(form.action, { method: "POST", body, headers: { Accept: "application/json" } });
  say("");
  if (response.headers.has("Content-Disposition")) return save(response);
  const isJson = response.headers.get("Content-Type") === "application/json";
  const answer = isJson ? await response.json() : { problem: await response.text() };
  if (answer.problem) return say(answer.problem);
  if (answer.copy) {
    return navigator.clipboard.writeText(answer.copy).then(
      () => say("Copied. Paste it into Neo4j Browser.", false),
      () => say("This browser refused the clipboard. The `status` command names the password's file."),
    );
  }
  if (form === bar) remember(subject, null);
  const going = new URL(answer.go, location);
  if (going.pathname + going.search === location.pathname + location.search) location.reload();
  else location.assign(going);
  return true;
}

addEventListener("submit", async (event) => {
  if (event.target.method !== "post") return;
  event.preventDefault();
  if (sending || isTooSoon(event.target)) return;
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

function hideDismissed() {
  for (const toast of all("[data-notice]")) toast.hidden ||= recall(toast.dataset.notice, false);
}
hideDismissed();

addEventListener("click", ({ target }) => {
  if (!target.matches(".dismiss")) return;
  const toast = target.closest(".toast");
  toast.hidden = true;
  if (toast.dataset.notice) remember(toast.dataset.notice, true);
});

// Toasts stay clear of the bar, whose height depends on its warnings and on the window.
if (bar) {
  const place = () => document.body.style.setProperty("--bar", `${bar.offsetHeight}px`);
  new ResizeObserver(place).observe(bar);
}

let shownNotices;
async function listen() {
  const wasWaiting = notices.querySelector(".waiting");
  const response = await fetch(notices.dataset.source).catch(() => null);
  if (!response?.ok) return sending || !problem.hidden || say(ENDED);
  if (said() === ENDED) say("");
  const html = await response.text(); // ours, and escaped by the server
  if (html !== shownNotices && (wasWaiting || shownNotices)) notices.innerHTML = html;
  shownNotices = html;
  hideDismissed();
  const untouched = !all(":checked").length && !all("[name=note], [name=q]").some((input) => input.value);
  if (wasWaiting && !notices.querySelector(".waiting") && untouched && !sending) location.reload();
}

(function listenLater() {
  setTimeout(() => listen().finally(listenLater), notices.querySelector(".waiting") ? 1000 : 10_000);
})();

// A page that comes back from the browser's memory would show old verdicts.
addEventListener("pageshow", (event) => (event.persisted ? location.reload() : showDraft()));
