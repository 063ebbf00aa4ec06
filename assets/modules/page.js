// The modules' one door to the numbered scripts, which share a global. The page starts once all modules have loaded.

/** @import { Page, Picture } from "./messages.d.ts" */

/**
 * @typedef {object} Shared
 * @property {Page | null} page
 * @property {Picture | null} picture
 * @property {Record<string, (button: HTMLElement) => unknown>} actions What a button's `data-action` names.
 * @property {(id: string, props: object) => void} set Gives a component of Dash new properties.
 * @property {(lines: string[], kind?: "problem" | "note") => void} say
 * @property {(text: string) => Promise<ArrayBuffer>} unpack
 * @property {(name: string, theme?: string) => string} colour
 */
export const shared = /** @type {Shared} */ (Reflect.get(globalThis, "forewarn"));

/** What the server's wiring calls in the browser. */
export const callbacks = Reflect.get(globalThis, "dash_clientside").forewarn;

/** The stylesheet reads the page's state from these. */
export const state = document.body.dataset;

/**
 * A part of the page's fixed frame.
 * @param {string} id
 */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * The element nearest to an event's target that matches.
 * @param {Event} event
 * @param {string} selector
 */
export const closest = (
  { target },
  selector,
) => /** @type {HTMLElement | null} */ (target instanceof Element ? target.closest(selector) : null);

/** @param {(picture: Picture | null) => void} listener */
export function onPicture(listener) {
  document.addEventListener("forewarn:picture", () => listener(shared.picture));
}

/**
 * Called before the picture that comes with the page. `edited` is false when a whole new link was opened.
 * @param {(page: Page, edited: boolean) => void} listener
 */
export function onPage(listener) {
  /** @param {Event} event */
  const tell = (event) => {
    const { page, edited } = /** @type {CustomEvent} */ (event).detail;
    listener(page, edited);
  };
  globalThis.addEventListener("forewarn:page", tell, { capture: true });
}

/**
 * Calls back with every page, and again when Dash has built that region, which it does some time later.
 * @param {string} region
 * @param {() => void} listener
 */
export function onRegion(region, listener) {
  const observer = new MutationObserver(listener);
  onPage(() => {
    observer.observe(byId(region), { childList: true, subtree: true });
    listener();
  });
}
