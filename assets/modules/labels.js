// Places words so that none touches another. All sizes are in pixels.

/** @typedef {{ text: string, colour: string, weight: number }} Phrase */
/** @typedef {Phrase & { x: number, y: number }} Label It starts at x, and y is its middle. */

const pen = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
const SUBSCRIPT = /(?<=[α-ωΑ-Ω]|\b[kp])_(\w+)/g;

/**
 * @param {number} size
 * @param {number} weight
 */
export const fontOf = (size, weight) => `${weight} ${size}px system-ui, sans-serif`;

/**
 * @param {string} text
 * @param {number} size
 */
export function widthOf(text, size, weight = 400) {
  pen.font = fontOf(size, weight);
  return pen.measureText(text.replace(SUBSCRIPT, "$1")).width;
}

/**
 * Plotly reads tags in a text, and users' own words must stay text.
 * @param {string} text
 */
export const forPlotly = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replace(SUBSCRIPT, "<sub>$1</sub>");

/**
 * The middles of things in a row, as near to where they want to be as they can get without overlapping.
 * @param {number[]} wanted In rising order.
 * @param {number[]} sizes
 * @param {number} low
 * @param {number} high
 */
export function spaced(wanted, sizes, low, high) {
  let total = 0;
  const offsets = sizes.map((size) => (total += size) - size / 2);
  // Things that touch move as one group, which starts at the mean of what its members want.
  /** @type {{ start: number, count: number }[]} */
  const groups = [];
  wanted.forEach((place, i) => {
    let group = { start: place - offsets[i], count: 1 };
    for (let last; (last = groups.at(-1)) && last.start > group.start; groups.pop()) {
      const count = last.count + group.count;
      group = { start: (last.start * last.count + group.start * group.count) / count, count };
    }
    groups.push(group);
  });
  const starts = groups.flatMap(({ start, count }) => Array(count).fill(Math.max(low, Math.min(start, high - total))));
  return starts.map((start, i) => start + offsets[i]);
}

/**
 * Sets phrases one after another in rows. One that is longer than a row breaks at a space, or else anywhere.
 * @param {Phrase[]} phrases
 * @param {{ left: number, top: number, width: number }} box
 * @param {number} size
 */
export function flow(phrases, { left, top, width }, size) {
  /** @type {Label[]} */
  const labels = [];
  const row = 1.35 * size;
  let [x, y] = [0, 0];
  for (const phrase of phrases) {
    for (let rest = phrase.text; rest;) {
      const fits = (/** @type {number} */ end) => x + widthOf(rest.slice(0, end), size, phrase.weight) <= width;
      if (x && !fits(rest.length)) [x, y] = [0, y + row];
      let end = rest.length;
      while (end > 1 && !fits(end)) end = rest.lastIndexOf(" ", end - 1) > 0 ? rest.lastIndexOf(" ", end - 1) : end - 1;
      labels.push({ ...phrase, text: rest.slice(0, end), x: left + x, y: top + y + row / 2 });
      x += widthOf(rest.slice(0, end), size, phrase.weight) + size;
      rest = rest.slice(end).trimStart();
    }
  }
  return { labels, height: labels.length ? y + row : 0 };
}
