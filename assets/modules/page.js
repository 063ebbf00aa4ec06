// The modules' one door to the numbered scripts, which share a global.

/** @import { Page, Picture } from "./messages.d.ts" */

/**
 * @typedef {object} Shared
 * @property {Page | null} page
 * @property {Picture | null} picture
 */
const shared = /** @type {Shared} */ (Reflect.get(globalThis, "forewarn"));

/**
 * Calls back with every picture, and at once with the present one: a module may load after it came.
 * @param {(picture: Picture | null) => void} listener
 */
export function onPicture(listener) {
  document.addEventListener("forewarn:picture", () => listener(shared.picture));
  if (shared.picture) listener(shared.picture);
}

/** @param {(page: Page) => void} listener */
export function onPage(listener) {
  document.addEventListener("forewarn:page", () => listener(/** @type {Page} */ (shared.page)));
  if (shared.page) listener(shared.page);
}

/**
 * Calls back whenever Dash has built controls afresh, which it does some time after the page has come.
 * @param {() => void} listener
 */
export function onControls(listener) {
  const observer = new MutationObserver(listener);
  onPage(() => observer.observe(byId("controls"), { childList: true }));
}

/**
 * A part of the page's fixed frame.
 * @param {string} id
 */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
