// A lesson unfolds in three stages: predict, try, explain.

import { byId, closest, onPicture, onRegion, shared, state } from "./page.js";
import { hasEnded, onFrame } from "./player.js";
import { forgetAll, presentStep, saveStep, stepOf } from "./progress.js";
import { onRoom } from "./room.js";
import { question, vote } from "./votes.js";

/**
 * @param {string} name
 * @param {(part: Element, value: string) => void} update
 */
function each(name, update) {
  for (const part of document.querySelectorAll(`[data-${name}]`)) update(part, part.getAttribute(`data-${name}`) ?? "");
}

function show() {
  const lesson = shared.page?.lesson;
  const step = lesson && presentStep(lesson.name);
  const isFinal = Boolean(step) && question()?.stage !== "open";
  Object.assign(state, { predicted: isFinal ? "yes" : "", tried: step?.done ? "yes" : "" });
  each("step", (link, name) => link.toggleAttribute("data-done", Boolean(stepOf(name)?.done)));
  each("answer", (button, answer) => {
    button.setAttribute("aria-pressed", String(step?.answer === Number(answer)));
    button.setAttribute("aria-disabled", String(isFinal));
  });
  each("reply", (reply, answer) => reply.toggleAttribute("hidden", step?.answer !== Number(answer)));
}

/** @param {string} id */
const reveal = (id) => byId(id).scrollIntoView({ block: "nearest" });

/** An option counts as tried once its finished picture has been seen, or its film to the end. */
function noteProgress() {
  const { page, picture } = shared;
  if (!page?.lesson || picture?.progress !== 1 || state.stale || (picture.film && !hasEnded())) return;
  const step = stepOf(page.lesson.name);
  if (!step || step.done || question()) return;
  step.tried = [...new Set([...step.tried, ...page.lesson.reached])];
  step.done = step.tried.length >= page.lesson.options;
  saveStep(page.lesson.name, step);
  show();
  if (step.done) reveal("lesson-end");
}

document.addEventListener("click", (event) => {
  const [answer, name] = [closest(event, "[data-answer]")?.dataset.answer, shared.page?.lesson?.name];
  if (answer && question()) vote(Number(answer));
  else if (answer && name && !stepOf(name)) {
    saveStep(name, { answer: Number(answer), tried: [], done: false });
    show();
    reveal("controls");
    noteProgress();
  } else if (closest(event, "#forget")) {
    forgetAll();
    show();
  }
});

globalThis.addEventListener("storage", show);
onRoom(show);
onPicture(noteProgress);
onFrame(() => hasEnded() && noteProgress());
for (const region of ["picker", "controls", "lesson-end", "text"]) onRegion(region, show);
