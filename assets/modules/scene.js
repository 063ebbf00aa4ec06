// Draws one layer of one frame of a film, so that its people fill the canvas.

/** @import { Layer } from "./messages.d.ts" */
/** @import { Film } from "./film.js" */
import { shared } from "./page.js";

/**
 * @typedef {object} Scene
 * @property {Film} film
 * @property {Layer} layer
 * @property {number} frame
 * @property {boolean} alone The other layer is not on show.
 * @property {number | null} [chosen] Drawn with their links.
 * @property {Marks} marks
 * @property {string} [theme]
 */
/**
 * @typedef {object} Marks What a challenge or a class adds.
 * @property {boolean} [waits] There is no outbreak on show, so nobody has a state.
 * @property {number[]} [picks]
 * @property {Map<number, number>} [shades] While it waits: how strongly each person is coloured, up to 1.
 * @property {string} [colour] Of the picks and shades.
 * @property {number[]} [pointedOut]
 */
/** @typedef {ReturnType<typeof projection>} Projection */

const MOST_EDGES = 6000;
// As in layouts/pictures/watch.py.
const MOST_PEOPLE_WITH_ARROWS = 1000;
// How strongly the arrows of this step and the two before it are drawn.
const TRAIL = [1, 0.4, 0.18];
// A network may be drawn this much wider than high, or the reverse.
const MOST_STRETCH = 1.5;
const QUIET = ["susceptible", "unaware"];
export const STRUCK = ["infected", "recovered"];

/** @param {string} state Everybody who has caught the disease has a warm colour, as on the chart. */
export const colourOf = (state) => QUIET.includes(state) ? "surface" : state === "recovered" ? "had-it" : state;

/**
 * The states that a scene tells apart. Friends on their own also show whom the disease has reached.
 * @param {Scene} scene
 */
export function statesIn({ film, layer, alone }) {
  const struck = alone && layer === "news" ? film.states.health.filter(([state]) => STRUCK.includes(state)) : [];
  return [...film.states[layer], ...struck];
}

/**
 * @param {Scene} scene
 * @param {number} person
 */
function stateIn({ film, layer, frame, alone, marks }, person) {
  if (marks.waits) return marks.picks?.includes(person) && marks.colour || QUIET[0];
  const [health] = film.stateOf("health", person, frame);
  return alone && STRUCK.includes(health) ? health : film.stateOf(layer, person, frame)[0];
}

/**
 * Where each person is drawn and how large, in the units of `width` and `height`.
 * @param {Scene} scene
 * @param {number} width
 * @param {number} height
 */
export function projection({ film, layer, frame, alone }, width, height) {
  const isNetwork = film.kind === "network";
  const longest = Math.min(width, height) * (isNetwork ? MOST_STRETCH : 1);
  const [across, down] = [width, height].map((side) => Math.min(side, longest));
  const cell = Math.sqrt(across * down) / Math.round(Math.sqrt(film.people));
  const dot = film.kind === "lattice" ? cell / 2 : Math.min(Math.sqrt(across * down) / 31, 0.23 * cell);
  // Leaves room for a hub and its ring.
  const margin = isNetwork ? 2.6 * dot : 0;
  const meanLinks = film.edges[layer].length / film.people;
  return {
    dot,
    side: across,
    /** @param {number} person */
    place(person) {
      const [x, y] = film.placeOf(person, frame, alone && layer === "news");
      return [width / 2 + (x - 0.5) * (across - 2 * margin), height / 2 + (y - 0.5) * (down - 2 * margin)];
    },
    /** @param {number} person Their area grows with their links. */
    radius(person) {
      const weight = isNetwork && meanLinks ? Math.sqrt(film.linked[layer][person].length / meanLinks) : 1;
      return dot * Math.max(0.7, Math.min(1.6, weight));
    },
  };
}

/**
 * @param {Projection} view
 * @param {number[]} people
 * @param {(person: number) => number} radius
 */
function circles(view, people, radius) {
  const path = new Path2D();
  for (const person of people) {
    const [x, y] = view.place(person);
    path.moveTo(x + radius(person), y);
    path.arc(x, y, radius(person), 0, 2 * Math.PI);
  }
  return path;
}

/**
 * @param {Projection} view
 * @param {number[][]} pairs
 */
function lines(view, pairs) {
  const path = new Path2D();
  for (const [[x0, y0], [x1, y1]] of pairs.map((pair) => pair.map(view.place))) {
    path.moveTo(x0, y0);
    path.lineTo(x1, y1);
  }
  return path;
}

/** @type {Partial<Record<Layer, { film: Film, look: string, canvas: HTMLCanvasElement }>>} */
const backdrops = {};

/**
 * The links never change, so they are drawn once for each size and theme.
 * @param {Scene} scene
 * @param {Projection} view
 * @param {HTMLCanvasElement} like
 */
function backdrop({ film, layer, alone, marks, theme }, view, { width, height }) {
  const strokeStyle = shared.colour("muted", theme);
  // No news passes an ignorer.
  const cut = new Set(layer === "news" && !marks.waits ? film.ignorers : []);
  const look = [width, height, alone, cut.size, strokeStyle].join();
  const known = backdrops[layer];
  if (known?.film === film && known.look === look) return known.canvas;
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const ends = film.edges[layer];
  const count = film.kind === "network" ? Math.min(ends.length / 2, MOST_EDGES) : 0;
  const globalAlpha = Math.min(0.7, 8 / Math.sqrt(count + 1));
  Object.assign(pen, { strokeStyle, globalAlpha, lineWidth: Math.max(1, view.dot / 7) });
  for (let i = 0; i < count; i++) {
    const pair = [ends[2 * i], ends[2 * i + 1]];
    if (!pair.some((end) => cut.has(end))) pen.stroke(lines(view, [pair]));
  }
  backdrops[layer] = { film, look, canvas };
  return canvas;
}

/**
 * Who passed it to whom in the latest steps.
 * @param {CanvasRenderingContext2D} pen
 * @param {Scene} scene
 * @param {Projection} view
 */
function drawArrows(pen, { film, layer, frame, marks, theme }, view) {
  if (marks.waits || film.people > MOST_PEOPLE_WITH_ARROWS) return;
  const onLattice = film.kind === "lattice";
  const tint = shared.colour(onLattice ? "ink" : layer === "news" ? "aware" : "infected", theme);
  const head = view.dot * (onLattice ? 0.6 : 1.1);
  Object.assign(pen, { strokeStyle: tint, fillStyle: tint, lineWidth: Math.max(1, head / 3.5) });
  TRAIL.forEach((strength, age) => {
    const passings = [...film.passings[layer][frame - age] ?? []].filter(([, source]) => source >= 0);
    const [shafts, heads] = [new Path2D(), new Path2D()];
    for (const [person, source] of passings) {
      const [[x0, y0], [x, y]] = [source, person].map(view.place);
      const length = Math.hypot(x - x0, y - y0);
      // Walkers and a lattice's cells also meet around the square's edges.
      if (layer === "health" && film.kind !== "network" && length > view.side / 2) continue;
      const [dx, dy, tip] = [(x - x0) / length, (y - y0) / length, view.radius(person) * (onLattice ? 0.5 : 1)];
      /** @type {(back: number, aside: number) => [number, number]} */
      const point = (back, aside) => [x - dx * (tip + back) - dy * aside, y - dy * (tip + back) + dx * aside];
      shafts.moveTo(x0, y0);
      shafts.lineTo(...point(head, 0));
      heads.moveTo(...point(0, 0));
      for (const side of [-0.5, 0.5]) heads.lineTo(...point(head, side * head));
    }
    pen.globalAlpha = strength * Math.min(1, 4 / Math.sqrt(passings.length));
    pen.stroke(shafts);
    pen.fill(heads);
  });
  pen.globalAlpha = 1;
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Scene} scene
 * @param {Projection} view
 */
function drawPeople(pen, scene, view) {
  const { film, layer, frame, theme } = scene;
  // Tiny people have no room for an outline, and a lattice's cells touch.
  const outlined = film.kind === "network" && film.people <= 200;
  const states = film.everyone.map((person) => stateIn(scene, person));
  for (const state of new Set(states)) {
    const people = film.everyone.filter((person) => states[person] === state);
    pen.fillStyle = shared.colour(QUIET.includes(state) && !outlined ? "quiet" : colourOf(state), theme);
    if (film.kind === "lattice") {
      const side = Math.ceil(2 * view.dot);
      for (const [x, y] of people.map(view.place)) {
        pen.fillRect(Math.floor(x - view.dot), Math.floor(y - view.dot), side, side);
      }
      continue;
    }
    if (film.kind === "walkers" && layer === "health" && ["susceptible", "infected"].includes(state)) {
      pen.globalAlpha = 0.2;
      pen.fill(circles(view, people, (person) => view.side * film.reachOf(person, frame)));
      pen.globalAlpha = 1;
    }
    // Size backs up colour: the spreading states are drawn largest.
    const scale = state === "infected" || state === "aware" ? 1.1 : 0.9;
    const bodies = circles(view, people, (person) => scale * view.radius(person));
    pen.fill(bodies);
    if (!outlined) continue;
    Object.assign(pen, { strokeStyle: shared.colour("muted", theme), lineWidth: view.dot / 7 }).stroke(bodies);
  }
}

/**
 * A square for each messenger, and a cross for each ignorer.
 * @param {Scene} scene
 * @param {Projection} view
 */
function roles({ film, layer, marks }, view) {
  const path = new Path2D();
  if (layer !== "news") return path;
  for (const person of marks.picks ? [] : film.messengers) {
    const [[x, y], half] = [view.place(person), 1.1 * view.radius(person) + view.dot / 4];
    path.rect(x - half, y - half, 2 * half, 2 * half);
  }
  for (const person of marks.waits ? [] : film.ignorers) {
    const [[x, y], half] = [view.place(person), 0.6 * view.radius(person)];
    for (const slant of [-half, half]) {
      path.moveTo(x - half, y - slant);
      path.lineTo(x + half, y + slant);
    }
  }
  return path;
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Scene} scene
 */
export function drawScene(canvas, scene) {
  const { film, layer, frame, chosen, marks, theme } = scene;
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const view = projection(scene, canvas.width, canvas.height);
  /** @type {(path: Path2D, width: number, colour?: string) => void} */
  const outline = (path, width, colour = "ink") =>
    Object.assign(pen, { strokeStyle: shared.colour(colour, theme), lineWidth: Math.max(1, width) }).stroke(path);
  /** @type {(people: number[], gap: number) => Path2D} */
  const rings = (people, gap) => circles(view, people, (who) => view.radius(who) + gap * Math.max(view.dot, 5));

  pen.fillStyle = shared.colour("surface", theme);
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.drawImage(backdrop(scene, view, canvas), 0, 0);
  const neighbours = typeof chosen === "number" ? film.neighbours(layer, chosen, frame) : [];
  outline(lines(view, neighbours.map((other) => [Number(chosen), other])), view.dot / 5);
  // Arrows start under a person, but a lattice's cells would cover them.
  const steps = [drawArrows, drawPeople];
  for (const step of film.kind === "lattice" ? steps.toReversed() : steps) step(pen, scene, view);
  pen.fillStyle = shared.colour(marks.colour ?? "accent", theme);
  for (const [person, strength] of marks.waits ? marks.shades ?? [] : []) {
    Object.assign(pen, { globalAlpha: strength }).fill(circles(view, [person], (who) => 0.9 * view.radius(who)));
  }
  pen.globalAlpha = 1;
  outline(roles(scene, view), view.dot / 5);
  // A challenge's first cases differ in every outbreak, so it rings the picks instead.
  const few = layer === "health" && !marks.waits && film.firstCases.length <= 40 ? film.firstCases : [];
  outline(rings(marks.picks ?? few, 0.4), view.dot / 5);
  outline(rings(marks.pointedOut ?? [], 0.7), view.dot / 2.5, "precautioned");
  if (typeof chosen !== "number") return;
  outline(rings([chosen], 0.7), view.dot / 4, "accent");
  if (film.kind !== "network") outline(rings(neighbours, 0.4), view.dot / 4, "accent");
}
