// One recorded run, unpacked: everybody's place, links and states in every frame.

/** @import { Layer, PackedFilm } from "./messages.d.ts" */
import { shared } from "./page.js";

// Places and radii travel as 16-bit shares of the picture's side.
const FULL_SIDE = 65535;

/**
 * Rows arrive as differences from the row before.
 * @param {string} packed
 * @param {Uint8ArrayConstructor | Uint16ArrayConstructor} Type
 * @param {number} width
 */
async function summed(packed, Type, width) {
  const values = new Type(await shared.unpack(packed));
  for (let i = width; i < values.length; i++) values[i] += values[i - width];
  return values;
}

/**
 * @param {ArrayLike<number>} ends
 * @param {number} people
 */
function adjacency(ends, people) {
  /** @type {number[][]} */
  const lists = Array.from({ length: people }, () => []);
  for (let i = 0; i < ends.length; i += 2) {
    lists[ends[i]].push(ends[i + 1]);
    lists[ends[i + 1]].push(ends[i]);
  }
  return lists;
}

/**
 * For each frame, who got it from whom.
 * @param {string} packed
 */
async function sources(packed) {
  const rows = new Int16Array(await shared.unpack(packed));
  /** @type {(Map<number, number> | undefined)[]} */
  const frames = [];
  for (let i = 0; i < rows.length; i += 3) (frames[rows[i]] ??= new Map()).set(rows[i + 1], rows[i + 2]);
  return frames;
}

/** @param {PackedFilm} packed */
export async function unpackFilm(packed) {
  const { people } = packed;
  const codes = {
    news: await summed(packed.news, Uint8Array, people),
    health: await summed(packed.health, Uint8Array, people),
  };
  const edges = {
    news: await summed(packed.friends, Uint16Array, 2),
    health: await summed(packed.contacts, Uint16Array, 2),
  };
  const places = await summed(packed.places, Uint16Array, 2 * people);
  const friendPlaces = packed.friendPlaces ? await summed(packed.friendPlaces, Uint16Array, 2 * people) : places;
  const radii = packed.radii ? await summed(packed.radii, Uint16Array, people) : null;
  const linked = { news: adjacency(edges.news, people), health: adjacency(edges.health, people) };
  const everyone = Array.from({ length: people }, (_, person) => person);

  /** @type {(layer: Layer, person: number, frame: number) => [string, string]} The state's key and its name. */
  const stateOf = (layer, person, frame) => packed.states[layer][codes[layer][frame * people + person]];

  /** @type {(person: number, frame: number, byFriends?: boolean) => number[]} In the unit square. */
  const placeOf = (person, frame, byFriends) => {
    const [from, index] = [byFriends ? friendPlaces : places, 2 * ((radii ? frame : 0) * people + person)];
    return [from[index] / FULL_SIDE, from[index + 1] / FULL_SIDE];
  };

  /** @type {(person: number, frame: number) => number} How far a walker can be infected from. */
  const reachOf = (person, frame) => radii ? radii[frame * people + person] / FULL_SIDE : 0;

  /** @type {(layer: Layer, person: number, frame: number) => number[]} */
  function neighbours(layer, person, frame) {
    if (layer === "news" || !radii) return linked[layer][person];
    const own = placeOf(person, frame);
    // Walkers also meet around the square's edges.
    const distance = (/** @type {number} */ other) =>
      Math.hypot(...placeOf(other, frame).map((at, axis) => ((at - own[axis] + 1.5) % 1) - 0.5));
    return everyone.filter((other) => other !== person && distance(other) <= reachOf(person, frame));
  }

  return {
    ...packed,
    everyone,
    edges,
    linked,
    passings: { news: await sources(packed.passings.news), health: await sources(packed.passings.health) },
    firstCases: everyone.filter((person) => stateOf("health", person, 0)[0] === "infected"),
    stateOf,
    placeOf,
    reachOf,
    neighbours,
  };
}

/** @typedef {Awaited<ReturnType<typeof unpackFilm>>} Film */
