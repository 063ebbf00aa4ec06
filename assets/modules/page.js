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
