// A slider stands at one of a list of tidy values, its stops.

/**
 * @param {Element} part Anything within a slider's track.
 * @returns {number[]}
 */
export const stopsOf = (part) => JSON.parse(part.closest("[data-stops]")?.getAttribute("data-stops") ?? "[]");

/**
 * Where a value lies in a rising list, as an index with a fraction.
 * @param {number[]} values
 * @param {number} value
 */
export function position(values, value) {
  let [above, end] = [0, values.length];
  while (above < end) {
    const middle = (above + end) >> 1;
    if (values[middle] >= value) end = middle;
    else above = middle + 1;
  }
  if (above === 0 || above === values.length) return above && above - 1;
  return above - (values[above] - value) / (values[above] - values[above - 1]);
}

/**
 * A line's height at `x`. Beyond its ends it stays level.
 * @param {number[]} xs
 * @param {number[]} ys
 * @param {number} x
 */
export function interpolate(xs, ys, x) {
  const index = position(xs, x);
  return ys[Math.floor(index)] + (ys[Math.ceil(index)] - ys[Math.floor(index)]) * (index % 1);
}
