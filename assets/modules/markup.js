// The parts of a live class are drawn anew from each view of the room, by changing only what differs. So a button
// stays under the finger, and a box keeps its text, while votes pour in.

/** @import { Command } from "./room.d.ts" */
import { byId } from "./page.js";

/** @typedef {Node | string | false | null | undefined} Child */

const DRAWN = ["svg", "circle", "path", "text"];

/**
 * @param {string} name A tag, and its classes after dots.
 * @param {Record<string, string | number | boolean | undefined>} attributes
 * @param {Child[]} children
 */
export function tag(name, attributes = {}, ...children) {
  const [kind, ...classes] = name.split(".");
  const space = DRAWN.includes(kind) ? "2000/svg" : "1999/xhtml";
  const made = document.createElementNS(`http://www.w3.org/${space}`, kind);
  if (classes.length) made.setAttribute("class", classes.join(" "));
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) made.setAttribute(key, String(value));
  }
  made.append(...children.flatMap((child) => child ? [child] : []));
  return made;
}

/** @type {(...children: Child[]) => Element} */
export const line = (...children) => tag("p", {}, ...children);
/** @type {(...children: Child[]) => Element} */
export const aside = (...children) => tag("p.muted", {}, ...children);
/** @type {(...children: Child[]) => Element} */
export const row = (...children) => tag("div.row", {}, ...children);
/** @type {(text: string | number | undefined) => Element} */
export const strong = (text) => tag("strong", {}, String(text));

/**
 * @param {string} label
 * @param {Command | string} does A command for the room, or the name of one of the page's actions.
 * @param {string} [style]
 * @param {Parameters<typeof tag>[1]} [attributes]
 */
export function button(label, does, style = "button", attributes = {}) {
  const wiring = typeof does === "string" ? { "data-action": does } : { "data-command": JSON.stringify(does) };
  return tag(`button.${style}`, { type: "button", ...wiring, ...attributes }, label);
}

/**
 * A box for a code or a number, and the button that sends it.
 * @param {string} name
 * @param {string} label
 * @param {string} action
 * @param {Parameters<typeof tag>[1]} attributes
 */
export function form(name, label, action, attributes) {
  const box = tag("input", { id: `enter-${name}`, required: true, autocomplete: "off", ...attributes });
  const entry = row(box, tag("button.button", {}, action));
  return tag("form.entry-form", { "data-form": name }, tag("label", { for: box.id }, label), entry);
}

/**
 * @param {string} name
 * @param {(typed: string) => void} listener
 */
export function onForm(name, listener) {
  document.addEventListener("submit", (event) => {
    if (!(event.target instanceof HTMLFormElement && event.target.dataset.form === name)) return;
    event.preventDefault();
    listener(event.target.querySelector("input")?.value ?? "");
    event.target.reset();
  });
}

/**
 * @param {string} label
 * @param {string} value
 * @param {number[]} shares One bar for each, of which the last counts.
 * @param {boolean} [isMarked]
 */
export function bar(label, value, shares, isMarked = false) {
  const lengths = shares.map((share) => tag("i", { style: `width: ${100 * share}%` }));
  return tag("div.bar", { "data-marked": isMarked }, tag("span", {}, label), strong(value), ...lengths);
}

/**
 * @param {Element} shown
 * @param {Element} wanted
 */
function matchChildren(shown, wanted) {
  const [old, fresh] = [[...shown.childNodes], [...wanted.childNodes]];
  fresh.forEach((node, place) => {
    const own = old[place];
    if (!own) return shown.append(node);
    if (own.isEqualNode(node)) return;
    if (!(own instanceof Element && node instanceof Element && own.tagName === node.tagName)) {
      return own.replaceWith(node);
    }
    for (const name of own.getAttributeNames()) if (!node.hasAttribute(name)) own.removeAttribute(name);
    for (const { name, value } of node.attributes) if (own.getAttribute(name) !== value) own.setAttribute(name, value);
    matchChildren(own, node);
  });
  old.slice(fresh.length).forEach((node) => node.remove());
}

/** @type {(id: string, children: Child[]) => void} */
export const draw = (id, children) => matchChildren(byId(id), tag("div", {}, ...children));
