// Under the β slider: where the disease dies out, where it races the news, and where it spreads.

/** @import { Marks } from "./messages.d.ts" */
import { spaced, widthOf } from "./labels.js";
import { onPage, onPicture, onRegion, state } from "./page.js";
import { position, stopsOf } from "./stops.js";

const NONE = { betaC: null, beforeNews: null, doubtful: false };
/** @type {Marks} */
let settled = NONE;
let model = "";
// What is on show. Drawing changes the region, which would otherwise ask for another drawing.
let placed = "";

/**
 * @param {string} tag
 * @param {number} left
 */
function at(tag, left, text = "") {
  const part = Object.assign(document.createElement(tag), { textContent: text });
  part.style.left = `${left}px`;
  return part;
}

/** @param {Marks} marks A preview's, or else the result's. */
export function placeMarks(marks = settled) {
  const zones = document.getElementById("zones");
  if (!zones) return;
  const [stops, width, { betaC, beforeNews, doubtful }] = [stopsOf(zones), zones.clientWidth, marks];
  const wanted = JSON.stringify([marks, width]);
  if (wanted === placed && (zones.firstChild || betaC === null)) return;
  placed = wanted;
  if (betaC === null) return zones.replaceChildren();

  const size = parseFloat(getComputedStyle(zones).fontSize);
  const [from, to] = [beforeNews ?? betaC, betaC].map((beta) => width * position(stops, beta) / (stops.length - 1));
  // Each word hugs a mark: from its left, its middle or its right.
  const words = [
    { text: "dies out", place: from, side: -1, holds: (beforeNews ?? betaC) > 0 },
    { text: "a race", place: (from + to) / 2, side: 0, holds: beforeNews !== null },
    { text: "spreads", place: to, side: 1, holds: betaC < 1 },
  ].filter(({ holds }) => holds).map((word) => ({ ...word, text: word.text + (doubtful && word.side ? "?" : "") }));
  const widths = words.map(({ text }) => widthOf(text, size) + size);
  const middles = spaced(words.map(({ place, side }, i) => place + side * widths[i] / 2), widths, -size, width + size);
  const ticks = [...beforeNews === null ? [] : [from], ...betaC <= 1 ? [to] : []];
  zones.replaceChildren(
    ...ticks.map((left) => at("i", left)),
    ...words.map(({ text }, i) => at("span", middles[i], text)),
  );
}

/** @param {Marks} marks What a released slider leaves, until the result has its own. */
export function leaveMarks(marks) {
  settled = marks;
}

const placeSettled = () => state.live || placeMarks();

onPage((page) => {
  if (page.model !== model) settled = NONE;
  model = page.model;
});
onPicture((picture) => {
  settled = picture?.marks ?? settled;
  // The marks stay faint while they are those of an earlier result.
  state.marks = picture?.marks ? "" : "old";
  placeSettled();
});
onRegion("controls", placeSettled);
// The slider's width changes with the window, and when a lesson reveals it.
const resizes = new ResizeObserver(placeSettled);
onRegion("controls", () => document.querySelectorAll("#zones").forEach((zones) => resizes.observe(zones)));
