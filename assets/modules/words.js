// The title, the numbers under it and the remark. They move with a finger, so Dash's renderer has no part in them.

/** @import { Words } from "./messages.d.ts" */
/** @import { Frame } from "./blend.js" */
import { live } from "./format.js";
import { byId, shared } from "./page.js";

/** @type {Map<string, string>} What each place holds, so that a screen reader does not say it again. */
const written = new Map();

/**
 * @param {Words | Words[] | undefined} words
 * @returns {(Node | string)[]}
 */
function built(words) {
  return [words ?? []].flat().flatMap((part) => {
    if (typeof part === "string") return part;
    const { children, ...attributes } = part.props;
    // Lessons share their pictures with Explore, but not its ways to other views and scenarios.
    if (/\boffer\b/.test(String(attributes.className)) && shared.page?.mode !== "explore") {
      return part.type === "A" ? built(children) : [];
    }
    const element = document.createElement(part.type);
    for (const [name, value] of Object.entries(attributes)) {
      element.setAttribute(name === "className" ? "class" : name, String(value));
    }
    element.append(...built(children));
    return element;
  });
}

/**
 * @param {string} id
 * @param {Words[] | undefined} words
 */
function write(id, words = []) {
  const text = JSON.stringify([shared.page?.mode, words]);
  if (written.get(id) !== text) byId(id).replaceChildren(...built(words));
  written.set(id, text);
}

export function writeResult() {
  byId("summary").setAttribute("aria-live", "polite");
  for (const id of /** @type {const} */ (["summary", "numbers", "remark"])) write(id, shared.picture?.[id]);
}

/**
 * @param {Frame} frame
 * @param {boolean} movesThreshold
 */
export function writePreview({ title, values, marks }, movesThreshold) {
  byId("summary").setAttribute("aria-live", "off");
  byId("summary").replaceChildren(...built(title));
  written.delete("summary");
  written.delete("numbers");
  /** @type {Record<string, number | null | undefined>} */
  const known = { r0: null, ...values };
  if (movesThreshold) Object.assign(known, { betaC: marks?.betaC, beforeNews: marks?.beforeNews ?? marks?.betaC });
  for (const slot of byId("screen").querySelectorAll("[data-value]")) {
    const name = slot.getAttribute("data-value") ?? "";
    const value = known[name];
    if (name in known) slot.textContent = typeof value === "number" ? live(name, value) : "…";
  }
}
