// The threshold on the β slider, and the stretch below it in which news and disease race.

/** @import { Marks } from "./messages.d.ts" */
import { onPage, onPicture, onRegion } from "./page.js";
import { position, stopsOf } from "./stops.js";

const NONE = { betaC: null, beforeNews: null };
/** @type {Marks} */
let settled = NONE;
let model = "";

/** @param {Marks} marks A preview's, or else the result's. */
export function placeMarks({ betaC, beforeNews } = settled) {
  const [mark, race] = ["threshold-mark", "race-mark"].map((id) => document.getElementById(id));
  if (!mark || !race) return;
  const stops = stopsOf(mark);
  const share = (/** @type {number | null} */ beta) => String(position(stops, beta ?? 1) / (stops.length - 1));
  mark.hidden = betaC === null || betaC > 1;
  race.hidden = beforeNews === null;
  mark.parentElement?.style.setProperty("--at", share(betaC));
  race.style.setProperty("--from", share(beforeNews));
}

/** @param {Marks} marks What a released slider leaves, until the result has its own. */
export function leaveMarks(marks) {
  settled = marks;
}

onPage((page) => {
  if (page.model !== model) settled = NONE;
  model = page.model;
});
onPicture((picture) => {
  settled = picture?.marks ?? settled;
  // The marks stay faint while they are those of an earlier result.
  document.body.dataset.marks = picture?.marks ? "" : "old";
  if (!document.body.dataset.live) placeMarks();
});
onRegion("controls", () => document.body.dataset.live || placeMarks());
