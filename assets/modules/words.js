// The headline numbers and the summary. They move with a finger, so Dash's renderer has no part in them.

/** @import { Words } from "./messages.d.ts" */
/** @import { Frame } from "./blend.js" */
import { cases, percent, threshold, whole } from "./format.js";
import { byId, shared } from "./page.js";

/**
 * @param {Words | Words[] | undefined} words
 * @returns {(Node | string)[]}
 */
function built(words) {
  return [words ?? []].flat().map((part) => {
    if (typeof part === "string") return part;
    const { children, ...attributes } = part.props;
    const element = Object.assign(document.createElement(part.type), attributes);
    element.append(...built(children));
    return element;
  });
}

export function writeResult() {
  byId("numbers").replaceChildren(...built(shared.picture?.numbers));
  const summary = built(shared.picture?.summary);
  // A screen reader would say the same sentence again.
  const text = summary.map((part) => typeof part === "string" ? part : part.textContent).join("");
  if (text !== byId("summary").textContent) byId("summary").replaceChildren(...summary);
}

/**
 * @param {Frame} frame
 * @param {boolean} movesThreshold
 */
export function writePreview({ size, peak, averted, marks, r0 }, movesThreshold) {
  const values = {
    size: percent(size),
    peak: percent(peak),
    averted: whole(averted),
    r0: [...new Set(r0.map(cases))].join(" → ") || "…",
    ...movesThreshold && { threshold: marks ? threshold(marks.betaC) : "…" },
  };
  for (const [name, text] of Object.entries(values)) {
    document.querySelector(`#number-${name} .value`)?.replaceChildren(text);
  }
  const hint = "A preview, from a few simulated runs. Let go for the full result.";
  if (byId("summary").textContent !== hint) byId("summary").replaceChildren(hint);
}
