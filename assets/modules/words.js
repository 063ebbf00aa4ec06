// The title, the numbers under it and the remark. They move with a finger, so Dash's renderer has no part in them.

/** @import { Words } from "./messages.d.ts" */
/** @import { Frame } from "./blend.js" */
import { display } from "./declared.js";
import { live } from "./format.js";
import { byId, element, shared, state } from "./page.js";
import { onSides, otherSides } from "./sides.js";

/** @type {Map<string, string>} What each place holds, so that a screen reader does not say it again. */
const written = new Map();
/** @type {(() => string | null)[]} */
const standIns = [];

/** @param {() => string | null} standIn Words for the title while the result must not be given away. The last counts. */
export const addStandIn = (standIn) => standIns.unshift(standIn);

/** The picture of a lesson's start, once the controls have left it. */
const start = () => otherSides().find(({ index }) => index === 0)?.picture;

/**
 * The text of the number with this name.
 * @param {Words | Words[] | undefined} words
 * @param {unknown} name
 * @returns {string}
 */
function valueIn(words, name) {
  const parts = [words ?? []].flat().flatMap((part) => typeof part === "string" ? [] : [part.props]);
  const texts = parts.map((part) => part["data-value"] === name ? String(part.children) : valueIn(part.children, name));
  return texts.find(Boolean) ?? "";
}

/** @param {unknown} need What a part of the words speaks of, if a lesson may leave that out. */
function isLeftOut(need) {
  const { curves, numbers } = display() ?? {};
  return Boolean(need && curves && numbers && ![...curves, ...numbers].includes(String(need)));
}

/**
 * @param {Words | Words[] | undefined} words
 * @returns {(Node | string)[]}
 */
function built(words) {
  return [words ?? []].flat().flatMap((part) => {
    if (typeof part === "string") return part;
    const { children, ...attributes } = part.props;
    if (isLeftOut(attributes["data-needs"])) return [];
    // Lessons share their pictures with Explore, but not its ways to other views and scenarios.
    if (/\boffer\b/.test(String(attributes.className)) && shared.page?.mode !== "explore") {
      return part.type === "A" ? built(children) : [];
    }
    const made = document.createElement(part.type);
    for (const [name, value] of Object.entries(attributes)) {
      made.setAttribute(name === "className" ? "class" : name, String(value));
    }
    made.append(...built(children));
    const name = attributes["data-value"];
    const before = name && valueIn([...start()?.summary ?? [], ...start()?.numbers ?? []], name);
    return before && before !== made.textContent
      ? [element("span", { className: "before" }, `${before} → `), made]
      : made;
  });
}

/**
 * @param {string} id
 * @param {Words[] | undefined} words
 */
function write(id, words = []) {
  const text = JSON.stringify([shared.page?.title, shared.page?.mode, Boolean(start()), words]);
  if (written.get(id) !== text) byId(id).replaceChildren(...built(words));
  written.set(id, text);
}

export function writeResult() {
  const standIn = standIns.map((words) => words()).find((words) => words !== null);
  byId("summary").setAttribute("aria-live", state.playing ? "off" : "polite");
  write("summary", standIn === undefined ? shared.picture?.summary : [standIn]);
  for (const id of /** @type {const} */ (["numbers", "remark"])) write(id, shared.picture?.[id]);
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

onSides(() => state.live || writeResult());
