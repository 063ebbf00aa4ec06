// This browser's place in a live class. It polls for its whole view of the room, and follows the teacher. A command
// is kept until the server has answered it, so a vote outlives a lost connection and a reload.

/** @import { Command, Room } from "./room.d.ts" */
import { Backoff } from "./connection.js";
import { edit, open, TAB } from "./link.js";
import { closest, onPage, shared, state } from "./page.js";
import { read, write } from "./storage.js";

// The server holds a poll for 20 s.
const PATIENCE_MS = 30_000;
// The projector's view changes with every vote, and it must stay within the limit on requests.
const LEAST_PAUSE_MS = 200;
const STORE = "forewarn-room";

/** @type {Room | null} */
export let room = null;
/** @type {Command[]} Not yet answered, the oldest first. */
export let pending = [];
/** @type {(() => void)[]} */
const listeners = [];
// Ends every wait at once, when the browser is back online or in front.
let wakeUp = new AbortController();
let [isPolling, isSending] = [false, false];

/** @param {() => void} listener Called when the room, a pending command or the page has changed. */
export const onRoom = (listener) => listeners.push(listener);
export const isTeacher = () => room?.role === "teacher";
export const isStudent = () => room?.role === "student";
const codeInCookie = () => document.cookie.match(/(?:^|; )forewarn_room=([A-Z]{4})/)?.[1];

function announce() {
  Object.assign(state, { role: room?.role ?? "", follows: isStudent() && !room?.isFree ? "yes" : "" });
  if (room) state.room = room.code;
  else delete state.room;
  listeners.forEach((listener) => listener());
}

/** @param {Command[]} commands */
function keep(commands) {
  pending = commands;
  write(STORE, { code: room?.code, pending: isStudent() ? pending : [] });
  announce();
}

export const goToRoom = () => open(`room=${room?.code}`, false);

/** @param {Room} view */
function accept(view) {
  const before = room?.code === view.code ? room : null;
  if (before && view.revision < before.revision) return;
  room = view;
  // A tab remembers its step, so that a reload keeps a student's own changes. A teacher's new page leads instead.
  const { code, step } = before ?? history.state ?? {};
  const hasMoved = code !== view.code || step !== view.step;
  if (hasMoved) history.replaceState({ code: view.code, step: view.step }, "");
  const isLeading = isTeacher() && (!before || view.ledBy === TAB);
  if (hasMoved && !isLeading && !(isStudent() && view.isFree)) goToRoom();
  announce();
}

/** @param {string} why */
function depart(why) {
  if (!room) return;
  room = null;
  state.unreachable = "";
  keep([]);
  shared.page?.mode === "class" ? open("v=1") : edit({});
  document.addEventListener("forewarn:page", () => shared.say([why], "note"), { once: true });
}

/**
 * Gives the answer's status, or 0 if there was none.
 * @param {string} route
 * @param {object} sent
 * @returns {Promise<{ status: number, error?: string }>}
 */
async function post(route, sent) {
  const ending = new AbortController();
  const timer = setTimeout(() => ending.abort(), PATIENCE_MS);
  wakeUp.signal.addEventListener("abort", () => ending.abort(), { signal: ending.signal });
  try {
    const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(sent) };
    const response = await fetch(`_room/${route}`, { ...options, signal: ending.signal });
    const answer = await response.json();
    if (response.status === 410) depart(answer.error);
    else if (answer.code && answer.code === codeInCookie()) accept(answer);
    return { status: response.status, error: answer.error };
  } catch {
    return { status: 0, error: "The server does not answer. Please try again." };
  } finally {
    clearTimeout(timer);
    ending.abort();
  }
}

/** @param {number} milliseconds */
const pause = (milliseconds) =>
  new Promise((resume) => {
    setTimeout(resume, milliseconds);
    wakeUp.signal.addEventListener("abort", resume, { once: true });
  });

async function poll() {
  if (isPolling) return;
  isPolling = true;
  for (const backoff = new Backoff(); codeInCookie();) {
    const { signal } = wakeUp;
    // After a failure, no mark brings an answer at once.
    const { status } = await post("poll", { mark: state.unreachable ? "" : room?.mark });
    if (signal.aborted || status === 410) continue;
    state.unreachable = status === 200 ? "" : "yes";
    if (status === 200) backoff.reset();
    await pause(status === 200 ? Math.max(LEAST_PAUSE_MS, 1000 * (room?.pause ?? 0)) : backoff.next());
  }
  isPolling = false;
  depart("This browser is no longer in the class.");
}

async function sendPending() {
  if (isSending) return;
  isSending = true;
  for (const backoff = new Backoff(); pending.length && codeInCookie();) {
    const [first] = pending;
    const { status, error } = await post("do", first);
    if (status === 202) continue;
    if (status === 0 || status === 429 || status >= 500) {
      await pause(backoff.next());
      continue;
    }
    if (status !== 410) shared.say(error ? [error] : []);
    keep(pending.filter((each) => each !== first));
  }
  isSending = false;
}

/** @param {Command} sent */
export function command(sent) {
  keep([...pending, sent]);
  sendPending();
}

function wake() {
  const sleeping = wakeUp;
  wakeUp = new AbortController();
  sleeping.abort();
  poll();
}

/**
 * Gives the refusal, if there is one.
 * @param {"start" | "join" | "leave"} route
 * @param {string} [code]
 */
export async function enter(route, code) {
  const { status, error } = await post(route, { code });
  if (status === 200 && !room) return "A class needs cookies, which this browser refuses.";
  wake();
  return status === 410 ? undefined : error;
}

/** Takes up the class that this browser was in before the page loaded. */
export function resume() {
  const saved = read(STORE);
  if (saved.code === codeInCookie() && Array.isArray(saved.pending)) pending = saved.pending;
  poll();
  sendPending();
}

onPage(announce);
globalThis.addEventListener("online", wake);
document.addEventListener("visibilitychange", () => document.hidden || wake());
// Before the page's actions, one of which could turn the pressed button into another.
document.addEventListener("click", (event) => {
  const sent = closest(event, "[data-command]")?.dataset.command;
  if (sent) command(JSON.parse(sent));
}, { capture: true });
