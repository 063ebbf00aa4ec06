// Shows pictures as they stream in.

/** @import { Picture, Progress } from "./messages.d.ts" */
import { drawFigures } from "./chart.js";
import { recovered } from "./connection.js";
import { newest, TAB } from "./link.js";
import { callbacks, shared, state } from "./page.js";
import { report } from "./status.js";

let writtenDetails = "";

function writeDetails() {
  const children = shared.picture?.details ?? null;
  const text = JSON.stringify(children);
  if (text !== writtenDetails) shared.set("details", { children });
  writtenDetails = text;
}

/** @param {Picture | null} picture */
function show(picture) {
  const before = shared.picture;
  shared.picture = picture;
  Object.assign(state, { figures: [0, 1].filter((index) => picture?.figures[index]).join(""), stale: "" });
  document.dispatchEvent(new CustomEvent("forewarn:picture", { detail: picture }));
  drawFigures();
  // The curve is what the eye waits for, so the words follow it.
  picture && before ? setTimeout(writeDetails) : writeDetails();
}

/**
 * @param {"done" | "failed" | "refused" | "cancelled"} status
 * @param {string} [text]
 */
function end(status, text) {
  recovered();
  report(status, text);
}

/** @param {Progress | null} progress */
function showProgress(progress) {
  if (progress?.number !== newest() || !["running", "offline"].includes(state.status ?? "")) return;
  if (progress.error) return end("failed", progress.error);
  if (progress.figures) show(/** @type {Picture} */ (progress));
  if (progress.final) return progress.figures ? end("done") : end("failed", "The computation was stopped.");
  const share = state.stale ? null : shared.picture?.progress ?? null;
  if (progress.place) report("running", `Waiting: number ${progress.place} in the queue`);
  else if (share === 1) report("running", "Simulated. The theory is next…");
  else report("running", share === null ? "Computing…" : `Computing… ${Math.floor(100 * share)}%`, share);
}
callbacks.showProgress = showProgress;

document.addEventListener("forewarn:page", (event) => {
  const { page, before } = /** @type {CustomEvent} */ (event).detail;
  // A dimmed old picture helps after a small change, but would mislead under another model or view.
  const differs = ["model", "view", "mode", "title"].some((part) => page[part] !== before?.[part]);
  if (differs && !page.progress?.figures) show(null);
  if (page.progress) showProgress({ ...page.progress, number: page.number });
  else end(page.refusal ? "refused" : "done", page.refusal);
  if (page.job && state.status === "running") {
    shared.set("job", { data: { tab: TAB, number: page.number, link: page.job } });
  }
});

shared.actions.cancel = () => {
  shared.set("job-cancel", { data: newest() });
  end("cancelled", "Cancelled. What is shown is incomplete.");
};
