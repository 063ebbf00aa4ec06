// Numbers as layouts/text.py writes them, for those that change while a slider moves. A test holds the two together.

/**
 * @param {number} value
 * @param {number} decimals
 */
const fixed = (value, decimals) => (Math.floor(value * 10 ** decimals + 0.5) / 10 ** decimals).toFixed(decimals);

/** @param {number} share */
export function percent(share) {
  const fine = share < 0.0995 || (share >= 0.995 && share < 0.9995);
  return `${fixed(100 * share, share < 5e-5 ? 0 : share < 0.00095 ? 2 : fine ? 1 : 0)}%`;
}

/** @param {number} beta */
export function threshold(beta) {
  if (beta > 1) return "above 1";
  return beta ? fixed(beta, Math.max(0, 1 - Math.floor(Math.log10(1.005 * beta)))) : "0";
}

/** @param {number} r0 */
export const cases = (r0) => fixed(r0, Math.abs(r0 - 1) < 0.1 || r0 < 0.1 ? 2 : r0 < 9.95 ? 1 : 0);

/**
 * @param {string} name
 * @param {number} value
 */
export const live = (name, value) => ({ betaC: threshold, beforeNews: threshold, r0: cases }[name] ?? percent)(value);
