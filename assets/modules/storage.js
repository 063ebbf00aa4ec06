// What this browser remembers. Where storage is forbidden, that lasts until a reload.

/** @type {Record<string, Record<string, unknown>>} */
const unsaved = {};

/**
 * Read anew each time, since another tab may have gone on.
 * @param {string} store
 * @returns {Record<string, unknown>}
 */
export function read(store) {
  try {
    return unsaved[store] ?? { ...JSON.parse(localStorage.getItem(store) ?? "{}") };
  } catch {
    return {};
  }
}

/**
 * @param {string} store
 * @param {Record<string, unknown>} content
 */
export function write(store, content) {
  try {
    localStorage.setItem(store, JSON.stringify(content));
  } catch {
    unsaved[store] = content;
  }
}
