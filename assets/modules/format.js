// Numbers as layouts/text.py writes them, for those that the browser works out by itself.

/** @param {number} share */
export function percent(share) {
  if (share < 5e-5) return "0%";
  return `${(100 * share).toFixed(share < 0.001 ? 2 : 1)}%`;
}

/** @param {number} count */
export const whole = (count) => Math.round(count).toLocaleString("en-US").replace("-", "−");

/** @param {number | null} beta */
export const threshold = (beta) => beta === null ? "–" : String(Number(beta.toPrecision(2)));

/** @param {number} r0 */
export const cases = (r0) => r0.toFixed(Math.abs(r0 - 1) < 0.1 || r0 < 0.1 ? 2 : r0 < 10 ? 1 : 0);
