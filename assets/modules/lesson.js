// A lesson unfolds in three stages: predict, try, explain. How far each has come is kept in this browser alone.

import { percent } from "./format.js";
import { byId, onPicture, onRegion, shared } from "./page.js";

const STORAGE = "forewarn-lessons";
/** @typedef {{ answer: number, sizes: (number | null)[], tried: number[], done: boolean }} Step */

/** @returns {Record<string, Step | undefined>} */
function stored() {
  try {
    const steps = Object.entries(JSON.parse(localStorage.getItem(STORAGE) ?? "{}"));
    return Object.fromEntries(steps.filter(([, step]) => Array.isArray(step?.sizes) && Array.isArray(step.tried)));
  } catch {
    return {};
  }
}

let steps = stored();

function save() {
  try {
    localStorage.setItem(STORAGE, JSON.stringify(steps));
  } catch {
    // Where storage is forbidden, progress lasts until a reload.
  }
  show();
}

/**
 * @param {string} name
 * @param {(part: Element, value: string) => void} update
 */
function each(name, update) {
  for (const part of document.querySelectorAll(`[data-${name}]`)) update(part, part.getAttribute(`data-${name}`) ?? "");
}

function show() {
  const lesson = shared.page?.lesson;
  const step = lesson && steps[lesson.name];
  Object.assign(document.body.dataset, { predicted: step ? "yes" : "", tried: step?.done ? "yes" : "" });
  each("step", (link, name) => link.toggleAttribute("data-done", Boolean(steps[name]?.done)));
  each("answer", (button, answer) => {
    button.setAttribute("aria-pressed", String(step?.answer === Number(answer)));
    button.setAttribute("aria-disabled", String(Boolean(step)));
  });
  each("reply", (reply, answer) => reply.toggleAttribute("hidden", step?.answer !== Number(answer)));
  each("option", (result, option) => {
    const size = lesson && lesson.options > 1 ? step?.sizes[Number(option)] : null;
    result.setAttribute("data-result", typeof size === "number" ? `${percent(size)} ill` : "");
  });
}

/** @param {string} id */
const reveal = (id) => byId(id).scrollIntoView({ block: "nearest" });

/** An option counts as tried once its finished picture has been seen. */
function noteProgress() {
  const { page, picture } = shared;
  const step = page?.lesson && steps[page.lesson.name];
  if (!page?.lesson || !step || picture?.progress !== 1 || document.body.dataset.stale) return;
  for (const option of page.lesson.reached) {
    step.tried = [...new Set([...step.tried, option])];
    step.sizes[option] = picture.outbreak?.size ?? step.sizes[option];
  }
  const ends = !step.done && step.tried.length >= page.lesson.options;
  step.done ||= ends;
  save();
  if (ends) reveal("lesson-end");
}

document.addEventListener("click", ({ target }) => {
  if (!(target instanceof Element)) return;
  const [answer, name] = [target.closest("[data-answer]")?.getAttribute("data-answer"), shared.page?.lesson?.name];
  if (answer && name && !steps[name]) {
    steps[name] = { answer: Number(answer), sizes: [], tried: [], done: false };
    save();
    reveal("controls");
    noteProgress();
  } else if (target.id === "forget") {
    steps = {};
    save();
  }
});

// Another tab may have gone on, and saving would undo that.
globalThis.addEventListener("storage", () => {
  steps = stored();
  show();
});
onPicture(noteProgress);
for (const region of ["picker", "controls", "lesson-end", "text"]) onRegion(region, show);
