// Fetches each slider's preview, and keeps the recent ones.

/** @import { Preview } from "./messages.d.ts" */
import { TAB } from "./link.js";
import { shared } from "./page.js";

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
  const body = JSON.stringify({ tab: `${TAB}p`, number: own, link: shared.page?.link });
  wanted = name;
  try {
    for (let final = false; !final && own === number;) {
      const options = { method: "POST", headers: { "Content-Type": "application/json" }, body };
      /** @type {Partial<Preview> & { final: boolean, error?: string }} */
      const answer = await (await fetch(`_preview/${key}`, options)).json();
      final = answer.final || Boolean(answer.error);
      if (!answer.stops) continue;
      kept.set(name, { preview: /** @type {Preview} */ (answer), final });
      if (kept.size > MOST_KEPT) kept.delete([...kept.keys()][0]);
      listeners.forEach((listener) => listener());
    }
  } catch {
    // Without a preview the chart only dims, and the next touch asks again.
  } finally {
    if (own === number) wanted = "";
  }
}
