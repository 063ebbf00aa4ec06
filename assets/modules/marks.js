// The threshold on the β slider, and the stretch below it in which news and disease race.

/** @import { Marks } from "./messages.d.ts" */
import { onControls, onPage, onPicture } from "./page.js";
import { position, stopsOf } from "./stops.js";

const NONE = { betaC: null, beforeNews: null };
/** @type {Marks} */
let current = NONE;
let model = "";

/** @param {Marks} marks */
export function placeMarks(marks) {
  const { betaC, beforeNews } = current = marks;
  const [mark, race] = ["threshold-mark", "race-mark"].map((id) => document.getElementById(id));
  if (!mark || !race) return;
  const stops = stopsOf(mark);
  const share = (/** @type {number | null} */ beta) => String(position(stops, beta ?? 1) / (stops.length - 1));
  mark.hidden = betaC === null || betaC > 1;
  race.hidden = beforeNews === null;
  mark.parentElement?.style.setProperty("--at", share(betaC));
  race.style.setProperty("--from", share(beforeNews));
}

onPage((page) => {
  if (page.model !== model) placeMarks(NONE);
  model = page.model;
});
// A finished simulation without marks is waiting for its threshold, and the old one may be far from it.
onPicture((picture) => (picture?.marks || picture?.csv) && placeMarks(picture.marks ?? NONE));
onControls(() => placeMarks(current));
