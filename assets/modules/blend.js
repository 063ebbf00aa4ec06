// The outbreak at any stop of a slider, from the simulated stops on either side.

/** @import { Marks, Preview, Stop } from "./messages.d.ts" */
import { interpolate, position } from "./stops.js";

/** @typedef {Omit<Stop, "place"> & { steps: number[] }} Frame Its curves are shares. */

const PARTS = 10_000;
const NO_CARE = " no_awareness";

/**
 * @param {number} a
 * @param {number} b
 * @param {number} weight
 */
const mix = (a, b, weight) => a + (b - a) * weight;

/**
 * The mean time at which people are ill.
 * @param {number[]} steps
 * @param {number[]} infected
 */
function pace(steps, infected) {
  let [moment, total] = [0, 0];
  for (let i = 1; i < steps.length; i++) {
    const area = (infected[i] + infected[i - 1]) * (steps[i] - steps[i - 1]);
    [moment, total] = [moment + area * (steps[i] + steps[i - 1]) / 2, total + area];
  }
  return total ? moment / total : 1;
}

/**
 * Both curves are stretched to a common pace first, so that two humps give one between them and not two small ones.
 * @param {number[]} steps
 * @param {number[][]} curves
 * @param {number} slower How many times slower the second outbreak is.
 * @param {number} weight
 */
function morph(steps, [first, second], slower, weight) {
  const [early, late] = [slower ** -weight, slower ** (1 - weight)];
  return steps.map((step) =>
    mix(interpolate(steps, first, step * early), interpolate(steps, second, step * late), weight) / PARTS
  );
}

/**
 * A threshold's inverse is nearly straight along a slider.
 * @param {number | null} a
 * @param {number | null} b
 * @param {number} weight
 */
function mixThresholds(a, b, weight) {
  return a === null || b === null ? null : 1 / mix(1 / Math.max(a, 1e-12), 1 / Math.max(b, 1e-12), weight);
}

/**
 * @param {Marks} a
 * @param {Marks} b
 * @param {number} weight
 * @returns {Marks}
 */
function mixMarks(a, b, weight) {
  const races = a.beforeNews !== null || b.beforeNews !== null;
  const beforeNews = races ? mixThresholds(a.beforeNews ?? a.betaC, b.beforeNews ?? b.betaC, weight) : null;
  return { betaC: mixThresholds(a.betaC, b.betaC, weight), beforeNews, doubtful: a.doubtful || b.doubtful };
}

/**
 * Null where the scenario is impossible, which is beyond the simulated stops.
 * @param {Preview} preview
 * @param {number} place
 * @returns {Frame | null}
 */
export function blend({ steps, stops }, place) {
  const places = stops.map((stop) => stop.place);
  if (place < places[0] || place > places[places.length - 1]) return null;
  const index = position(places, place);
  const [a, b, weight] = [stops[Math.floor(index)], stops[Math.ceil(index)], index % 1];
  const slower = (/** @type {string} */ name) => pace(steps, b.curves[name]) / pace(steps, a.curves[name]);
  const curves = Object.keys(a.curves).map((name) => {
    const stretch = slower(name.endsWith(NO_CARE) ? `infected${NO_CARE}` : "infected");
    return [name, morph(steps, [a.curves[name], b.curves[name]], stretch, weight)];
  });
  const values = Object.keys(a.values).map((name) => [name, mix(a.values[name], b.values[name], weight)]);
  // “With or without care”, and other words that name no number, hold only at their own stop.
  const named = (/** @type {Stop} */ stop) => JSON.stringify(stop.title).split("data-value").length;
  const { title } = named(a) === named(b) ? (weight < 0.5 ? a : b) : named(a) > named(b) ? a : b;
  return {
    steps,
    curves: Object.fromEntries(curves),
    idle: a.idle.filter((name) => b.idle.includes(name)),
    title,
    values: Object.fromEntries(values),
    marks: a.marks && b.marks && mixMarks(a.marks, b.marks, weight),
  };
}
