// The link is the page's only state. Every change goes to the server, which answers with the new link. Until it has,
// the change is kept here, and is sent again after a lost connection.

/** @import { Page } from "./messages.d.ts" */
import { whenReachable } from "./connection.js";
import { callbacks, closest, shared, state } from "./page.js";
import { report } from "./status.js";

// The server answers every request within three seconds, so this much silence means a lost connection.
const SILENCE_MS = 15_000;
const RELEASE = document.querySelector("meta[name=release]")?.getAttribute("content");
export const TAB = Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) => byte.toString(16).padStart(2, "0"))
  .join("");

/** @type {Record<string, string>} A mark for each region's content, so that the server sends only what differs. */
const shown = {};
let request = { number: 0, link: "", changes: /** @type {Record<string, string>} */ ({}), answered: false };
let addsHistory = false;
let silence = 0;

/** The number of the newest request. Answers to older ones do not count. */
export const newest = () => request.number;
export const isAnswered = () => request.answered;

/**
 * What a control should show.
 * @param {string} key
 * @returns {string | undefined}
 */
export const valueOf = (key) => request.changes[key] ?? shared.page?.values[key];

/** The link to what the controls show, even before the server has confirmed it. */
export function presentLink() {
  const { model, pin: _, ...changes } = request.changes;
  if (!Object.keys(request.changes).length) return request.link;
  // Each model has keys of its own.
  const pairs = new URLSearchParams(model && model !== shared.page?.model ? { model } : request.link);
  for (const [key, value] of Object.entries(changes)) pairs.set(key, value);
  return pairs.toString();
}

/**
 * Whether that made a new entry in the history.
 * @param {string} link
 */
function writeAddress(link) {
  const isNew = addsHistory && `${new URLSearchParams(location.search)}` !== `${new URLSearchParams(link)}`;
  history[isNew ? "pushState" : "replaceState"](history.state, "", `${location.pathname}?${link}`);
  addsHistory &&= !isNew;
  return isNew;
}

/**
 * After an upgrade, this page's scripts may no longer fit the server.
 * @param {string} release
 */
function reloadsFor(release) {
  if (release === RELEASE) return false;
  writeAddress(presentLink());
  location.reload();
  return true;
}

function reconnect() {
  if (state.status === "cancelled") return;
  report("offline", "Offline. Your changes are kept, and the page tries again.");
  whenReachable((release) => reloadsFor(release) || state.status !== "offline" || edit({}));
}

function listen() {
  clearTimeout(silence);
  silence = setTimeout(() => state.status === "running" && reconnect(), SILENCE_MS);
}

// Dash passes on only the answers that say something new, but every answer shows that the connection holds.
new PerformanceObserver((list) => list.getEntries().some(({ name }) => name.includes("_dash-update")) && listen())
  .observe({ type: "resource" });

/**
 * @param {string} link
 * @param {Record<string, string>} changes
 * @param {boolean} newEntry
 */
function send(link, changes, newEntry) {
  request = { number: request.number + 1, link, changes, answered: false };
  addsHistory ||= newEntry;
  state.stale = "yes";
  report("running", "Computing…");
  listen();
  shared.set("request", { data: { tab: TAB, number: request.number, link, changes, shown: { ...shown } } });
}

/** @param {string} link */
export const open = (link, newEntry = true) => send(link.replace(/^\?/, ""), {}, newEntry);

/**
 * Changes that are still unanswered go along, since Dash drops the answer to an older request.
 * @param {Record<string, string>} changes
 */
export function edit(changes, newEntry = false) {
  send(request.link, { ...request.changes, ...changes }, newEntry);
  if (Object.keys(changes).length) writeAddress(presentLink());
}

/** @param {Element} part Dash has already forgotten one that is about to be replaced. */
export const isCurrent = (part) =>
  Object.values(shown).includes(part.closest(".region")?.getAttribute("data-mark") ?? "");

/** @param {Page["regions"]} regions */
function fill(regions) {
  for (const [name, { mark, children }] of Object.entries(regions)) {
    shown[name] = mark;
    // A new key makes React build the region afresh, so that no control keeps an old value.
    const props = { key: mark, children, className: "region", "data-mark": mark };
    shared.set(name, { children: children.length ? { namespace: "dash_html_components", type: "Div", props } : null });
  }
}

/** @param {Page & { failure?: string }} page */
callbacks.showPage = (page) => {
  if (page.number !== request.number) return;
  if (page.failure) return report("failed", page.failure);
  if (reloadsFor(page.release)) return;
  const [before, edited] = [shared.page, Object.keys(request.changes).length > 0 || page.link === shared.page?.link];
  shared.page = page;
  request = { number: page.number, link: page.link, changes: {}, answered: true };
  if (writeAddress(page.link) && !edited) scrollTo(0, 0);
  addsHistory = false;
  document.title = `${page.title} · Forewarn`;
  Object.assign(state, { mode: page.mode, section: page.section, view: page.view, model: page.model });
  Object.assign(state, { layers: page.layers.join(" "), declared: page.lesson?.display ? "yes" : "" });
  shared.say([...page.problems, ...page.notes], page.problems.length ? "problem" : "note");
  fill(page.regions);
  document.dispatchEvent(new CustomEvent("forewarn:page", { detail: { page, before, edited } }));
};

globalThis.addEventListener("popstate", () => {
  addsHistory = false;
  open(location.search, false);
});
for (const type of ["forewarn:unanswered", "offline"]) {
  globalThis.addEventListener(type, () => state.status && reconnect());
}

document.addEventListener("click", (event) => {
  const pressed = closest(event, "[data-change], a[data-go]");
  if (!pressed || (pressed.matches("a") && (event.ctrlKey || event.metaKey || event.shiftKey))) return;
  event.preventDefault();
  if (pressed.dataset.change) edit(JSON.parse(pressed.dataset.change), true);
  else open(pressed.getAttribute("href") ?? "");
});

Object.assign(shared.actions, { reset: () => shared.page && open(shared.page.home), retry: () => edit({}) });
