// The chart follows a moving slider, and keeps the preview until the full result has been drawn in its place.

import { blend } from "./blend.js";
import { onPlotted } from "./chart.js";
import { leaveMarks, placeMarks } from "./marks.js";
import { hasResult } from "./outbreak.js";
import { showPreview } from "./overlay.js";
import { byId, onPage, onPicture, shared } from "./page.js";
import { fetchPreview, onPreview, previewOf } from "./previews.js";
import { keyOf, showStrip, sliderAt } from "./sliders.js";
import { writePreview, writeResult } from "./words.js";

// A pointer that only crosses a slider asks for nothing.
const APPROACH_MS = 80;
const { dataset } = document.body;

/** @type {HTMLInputElement | null} The slider that was last approached. */
let near = null;
/** @type {{ slider: HTMLInputElement, stage: "moving" | "released" | "answered" } | null} */
let drag = null;
let approach = 0;

function follow() {
  showStrip(near, near ? previewOf(keyOf(near)) : undefined);
  if (drag?.stage !== "moving") return;
  const key = keyOf(drag.slider);
  const preview = hasResult() && previewOf(key);
  const frame = preview ? blend(preview, Number(drag.slider.value)) : null;
  dataset.live = frame ? "preview" : "waiting";
  showPreview(frame);
  if (!frame) return writeResult();
  writePreview(frame, key !== "beta");
  if (key === "beta") return;
  dataset.marks = frame.marks ? "" : "old";
  if (frame.marks) placeMarks(frame.marks);
}

function stop() {
  drag = null;
  dataset.live = "";
  showPreview(null);
  placeMarks();
  writeResult();
}

/** @param {HTMLInputElement | null} slider */
function touch(slider) {
  if (!slider || slider.disabled || (drag?.stage === "moving" && slider !== drag.slider)) return;
  near = slider;
  fetchPreview(keyOf(slider));
  follow();
}

/** A lesson's sliders are ready before the student has answered its question. */
async function prepareLesson() {
  for (const slider of byId("controls").querySelectorAll("input[type=range]")) await fetchPreview(keyOf(slider));
}

document.addEventListener("pointerover", ({ target }) => {
  clearTimeout(approach);
  const slider = target instanceof Element
    ? sliderAt(target.closest(".control")?.querySelector("[type=range]") ?? null)
    : null;
  approach = setTimeout(() => touch(slider), APPROACH_MS);
});
for (const type of ["pointerdown", "focusin"]) document.addEventListener(type, ({ target }) => touch(sliderAt(target)));

document.addEventListener("input", ({ target }) => {
  const slider = sliderAt(target);
  if (!slider) return;
  const begins = drag?.stage !== "moving" || drag.slider !== slider;
  drag = { slider, stage: "moving" };
  begins ? touch(slider) : follow();
});

document.addEventListener("change", ({ target }) => {
  if (!drag || target !== drag.slider) return;
  if (dataset.live !== "preview") return stop();
  drag.stage = "released";
  const preview = previewOf(keyOf(drag.slider));
  const marks = preview && blend(preview, Number(drag.slider.value))?.marks;
  if (marks) leaveMarks(marks);
});

// A slider that is let go where it began reports no change.
for (const type of ["pointerup", "touchend", "touchcancel", "keyup", "focusout"]) {
  document.addEventListener(type, ({ target }) => {
    const ending = drag;
    if (target === ending?.slider) setTimeout(() => drag === ending && ending.stage === "moving" && stop());
  });
}

onPreview(follow);
onPage((page, edited) => {
  if (drag && (!edited || page.view !== "curves")) stop();
  if (drag?.stage === "moving") fetchPreview(keyOf(drag.slider));
  follow();
});

onPicture((picture) => {
  if (drag?.stage === "released" && picture?.outbreak) drag.stage = "answered";
  if (!drag || !picture) writeResult();
  follow();
  // After Dash has built the controls.
  if (picture?.outbreak && shared.page?.mode === "lesson") setTimeout(() => drag || prepareLesson(), 300);
});
onPlotted(() => drag?.stage === "answered" && stop());

// A result that fails or is cancelled leaves no preview standing in for it.
new MutationObserver(() => drag?.stage === "released" && dataset.status !== "running" && stop())
  .observe(document.body, { attributeFilter: ["data-status"] });
