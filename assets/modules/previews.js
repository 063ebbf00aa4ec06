// Fetches each slider's preview, and keeps the recent ones.

/** @import { Preview } from "./messages.d.ts" */
import { shared } from "./page.js";
import { follow } from "./polling.js";

const MOST_KEPT = 24;
/** @type {Map<string, { preview?: Preview, final?: boolean }>} */
const kept = new Map();
/** @type {(() => void)[]} */
const listeners = [];
let wanted = "";
let number = 0;

/**
 * A preview holds wherever its own slider stands, and whichever curves are drawn.
 * @param {string} key
 */
function nameOf(key) {
  const link = new URLSearchParams(shared.page?.link);
  link.delete(key);
  link.delete("curves");
  return `${key} ${link}`;
}

const hasPreviews = () => shared.page?.view === "curves" && !shared.page.refusal && shared.page.mode !== "missing";

/** @param {string} key */
export const previewOf = (key) => kept.get(nameOf(key))?.preview;

/** @param {() => void} listener Called when any preview has arrived, or has grown. */
export const onPreview = (listener) => listeners.push(listener);

/**
 * The server follows one preview for each tab, so this ends the fetching of any other.
 * @param {string} key
 */
export async function fetchPreview(key) {
  const name = nameOf(key);
  if (!hasPreviews() || name === wanted || kept.get(name)?.final) return;
  const own = ++number;
  wanted = name;
  try {
    for await (const progress of follow(`_picture/${key}`, shared.page?.link ?? "", "p")) {
      if (own !== number) break;
      if (!progress.stops) continue;
      kept.set(name, { preview: /** @type {Preview} */ (/** @type {unknown} */ (progress)), final: progress.final });
      if (kept.size > MOST_KEPT) kept.delete([...kept.keys()][0]);
      listeners.forEach((listener) => listener());
    }
  } catch {
    // Without a preview the chart only dims, and the next touch asks again.
  } finally {
    if (own === number) wanted = "";
  }
}
