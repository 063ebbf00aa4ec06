// Plays a film: its canvases and legends, the transport, the chart that grows with it, and the chosen person.

/** @import { Layer, PackedFilm } from "./messages.d.ts" */
/** @import { Film } from "./film.js" */
/** @import { Marks, Scene } from "./scene.js" */
import { geometry, onPlotted } from "./chart.js";
import { unpackFilm } from "./film.js";
import { percent } from "./format.js";
import { byId, element, onPicture, shared, state } from "./page.js";
import { colourOf, drawScene, projection, statesIn, STRUCK } from "./scene.js";
import { lessonFilm, onSides } from "./sides.js";
import { addStandIn, writeResult } from "./words.js";

// Outside Explore there is no choice of speed, and a film lasts about this long.
const SECONDS = 7;
// A finger is less exact than a person is small.
const REACH_PX = 22;

/** @type {Film | null} */
export let film = null;
export let frame = 0;
/** @type {number | null} The person who is pointed at, or else held. */
export let chosen = null;
/** @type {number | null} The person who was tapped, or reached by keyboard. */
export let held = null;
/** @type {(() => Marks)[]} */
const markers = [];
let reel = "null";
/** @type {object | null} Stands for the present playback, so that an earlier one stops. */
let playback = null;
/** @type {(() => void)[]} */
const listeners = [];

/** @param {() => void} listener Called whenever the player has drawn, or has lost its film. */
export const onFrame = (listener) => listeners.push(listener);
export const hasEnded = () => Boolean(film) && state.film !== "loading" && frame === (film?.frames ?? 0) - 1;

const layers = () => shared.page?.layers ?? [];
const canvasOf = (/** @type {Layer} */ layer) => /** @type {HTMLCanvasElement} */ (byId(`canvas-${layer}`));
const scrubber = element("input", { id: "scrubber", type: "range", min: "0", step: "1" });

/** @param {() => Marks} marker Says what a challenge or a class adds to the picture, whenever that is drawn. */
export const addMarks = (marker) => markers.push(marker);

/** @returns {Marks} */
const marks = () =>
  Object.fromEntries(markers.flatMap((marker) => Object.entries(marker())).filter(([, value]) => value));

/** @type {(film: Film, layer: Layer) => Scene} */
const sceneOf = (film, layer) => ({ film, layer, frame, chosen, marks: marks(), alone: layers().length === 1 });

/**
 * Where a person is on a layer's canvas, in the page's pixels.
 * @param {Layer} layer
 * @param {number} person
 */
export function pointOf(layer, person) {
  const { clientWidth, clientHeight } = canvasOf(layer);
  return film ? projection(sceneOf(film, layer), clientWidth, clientHeight).place(person) : [0, 0];
}

/** What the film has yet to show of the chart stays covered. */
function moveCurtain() {
  const [panel] = geometry?.panels ?? [];
  byId("curtain").hidden = !panel || hasEnded();
  if (!geometry || !panel) return;
  const left = geometry.left + geometry.width * frame / geometry.across[1];
  const box = { left, top: panel.top - 2, width: geometry.left + geometry.width - left + 2, height: panel.height + 2 };
  for (const [side, pixels] of Object.entries(box)) byId("curtain").style.setProperty(side, `${pixels}px`);
}

export function render() {
  for (const layer of layers()) {
    const canvas = canvasOf(layer);
    const [width, height] = [canvas.clientWidth, canvas.clientHeight]
      .map((side) => Math.round(side * Math.min(2, devicePixelRatio)));
    if (!film || !width || !height) continue;
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    drawScene(canvas, sceneOf(film, layer));
  }
  if (film) {
    scrubber.value = String(frame);
    scrubber.style.setProperty("--filled", String(frame / Math.max(1, film.frames - 1)));
    byId("frame-number").textContent = `Step ${frame}`;
    moveCurtain();
  }
  listeners.forEach((listener) => listener());
  if (shared.picture?.film || state.mode === "class") writeResult();
}

/** @param {number} target */
function goTo(target) {
  frame = Math.max(0, Math.min((film?.frames ?? 1) - 1, target));
  render();
}

/** @param {boolean} on */
function play(on) {
  const own = playback = on && film ? {} : null;
  state.playing = playback ? "yes" : "";
  byId("play").textContent = playback ? "Pause" : "Play";
  let due = performance.now();
  requestAnimationFrame(function tick(now) {
    if (!own || playback !== own || !film) return;
    const chosenSpeed = Number(/** @type {HTMLSelectElement} */ (byId("speed")).value);
    const interval = 1000 / (state.mode === "explore" ? chosenSpeed : Math.max(3, film.frames / SECONDS));
    const steps = Math.floor((now - due) / interval);
    if (steps > 0) {
      due += steps * interval;
      goTo(frame + Math.min(steps, 3));
    }
    hasEnded() ? play(false) : requestAnimationFrame(tick);
  });
}

/** @param {number} target */
export function pauseAt(target) {
  play(false);
  goTo(target);
}

/** From the start or, for somebody who asks for less motion, straight to the end. */
export function roll() {
  const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
  goTo(still ? Infinity : 0);
  play(!still);
}

/** @param {Film} film */
function writeLegends(film) {
  /** @type {(className: string, words: string) => HTMLElement} */
  const entry = (className, words) => element("span", { className: "entry" }, element("i", { className }), words);
  const isGame = state.mode === "challenge";
  for (const layer of layers()) {
    // The first state of each layer is that of those whom nothing has reached, who are drawn blank.
    const entries = statesIn(sceneOf(film, layer)).filter(([key]) => colourOf(key) !== "surface").map(([key, name]) => {
      const swatch = entry("swatch", name);
      swatch.style.setProperty("--swatch", `var(--${colourOf(key)})`);
      return swatch;
    });
    if (layer === "news" && film.ignorers.length) entries.push(entry("cross", "Ignores the news"));
    if (layer === "news" && film.messengers.length && !isGame) entries.push(entry("square", "Messenger"));
    if (layer === "health" || isGame) entries.push(entry("ring", isGame ? "Your pick" : "First case"));
    // A lesson's film stands beside the mean of many runs, which may have more people too.
    if (!shared.picture?.film) {
      entries.push(element("span", {}, `One run, ${film.people.toLocaleString("en-US")} people`));
    }
    byId(`legend-${layer}`).replaceChildren(...entries);
  }
}

/**
 * @param {Layer} layer
 * @param {MouseEvent} event
 */
function personAt(layer, { offsetX, offsetY }) {
  if (!film) return null;
  const { clientWidth, clientHeight } = canvasOf(layer);
  const view = projection(sceneOf(film, layer), clientWidth, clientHeight);
  const distances = film.everyone.map(view.place).map(([x, y]) => Math.hypot(x - offsetX, y - offsetY));
  const person = distances.indexOf(Math.min(...distances));
  return distances[person] < Math.max(REACH_PX, 1.5 * view.radius(person)) ? person : null;
}

/** @param {number | null} person */
function choose(person) {
  if (person === chosen) return;
  chosen = person;
  render();
}

/** @param {number | null} person */
export function hold(person) {
  held = chosen = person;
  render();
}

/** @param {Layer} layer A phone has room for one at a time. */
function bringForward(layer) {
  state.front = layer;
  for (const tab of byId("layer-tabs").children) tab.ariaPressed = String(tab.getAttribute("value") === layer);
  render();
}

/** @param {Layer} layer */
function listen(layer) {
  const canvas = canvasOf(layer);
  const announce = (/** @type {string} */ by) =>
    held !== null && document.dispatchEvent(new CustomEvent("forewarn:person", { detail: by }));
  canvas.addEventListener("pointermove", (event) => choose(personAt(layer, event) ?? held));
  canvas.addEventListener("pointerleave", () => choose(held));
  canvas.addEventListener("click", (event) => {
    hold(personAt(layer, event));
    announce("tap");
  });
  canvas.addEventListener("keydown", (event) => {
    const move = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
    if (move && film) hold(((chosen ?? (move > 0 ? -1 : 0)) + move + film.people) % film.people);
    else if (event.key === "Escape") hold(null);
    else if (event.key === "Enter") announce("key");
    else return;
    event.preventDefault();
  });
  new ResizeObserver(render).observe(canvas);
}

/** @param {(by: "tap" | "key") => void} listener Called when the held person was tapped, or had Enter pressed. */
export const onPersonPressed = (listener) =>
  document.addEventListener("forewarn:person", (event) => listener(/** @type {CustomEvent} */ (event).detail));

async function load() {
  /** @type {PackedFilm | null} */
  const packed = shared.picture?.film ?? lessonFilm();
  // A later picture of the same job brings the same film, which plays on.
  const own = JSON.stringify(packed && [packed, layers()]);
  if (own === reel) return;
  reel = own;
  play(false);
  state.film = packed ? "loading" : "";
  const loaded = packed && await unpackFilm(packed);
  if (reel !== own) return;
  if (!scrubber.isConnected) {
    // React does not own the scrubber: playback moves it many times a second.
    byId("scrubber-place").append(scrubber);
    /** @type {const} */ (["news", "health"]).forEach(listen);
  }
  const samePeople = loaded?.friends === film?.friends;
  [film, frame, held] = [loaded, 0, samePeople ? held : null];
  chosen = held;
  if (!film) return render();
  scrubber.max = String(film.frames - 1);
  state.film = film.kind;
  writeLegends(film);
  bringForward(layers().find((layer) => samePeople && layer === state.front) ?? layers().at(-1) ?? "health");
  // A challenge waits for its student, and a class for its teacher.
  if (state.mode !== "challenge" && state.mode !== "class") roll();
}

/**
 * The frame on screen, drawn afresh for a report.
 * @param {number} size
 */
export const stills = (size) =>
  layers().flatMap((layer) => {
    if (!film) return [];
    const canvas = element("canvas", { width: size, height: size });
    drawScene(canvas, { ...sceneOf(film, layer), chosen: null, theme: "light" });
    return [{ source: canvas.toDataURL(), title: `${byId(`name-${layer}`).textContent}, at step ${frame}` }];
  });

/** Those who are ill, or have been if that makes them immune. */
export function shareStruck() {
  const states = film?.everyone.map((person) => film?.stateOf("health", person, frame)[0] ?? "") ?? [];
  return states.filter((key) => STRUCK.includes(key)).length / states.length;
}

addStandIn(() => {
  if (!shared.picture?.film || hasEnded()) return null;
  if (!film || state.film === "loading") return "";
  const share = percent(shareStruck());
  return film.states.health.some(([key]) => key === "recovered")
    ? `So far, ${share} have caught the disease.`
    : `At this step, ${share} are ill.`;
});

scrubber.addEventListener("input", () => pauseAt(Number(scrubber.value)));
onPicture(load);
onSides(load);
onPlotted(() => film && moveCurtain());
document.addEventListener("forewarn:restyle", render);

Object.assign(shared.actions, {
  play() {
    if (!playback && hasEnded()) goTo(0);
    play(!playback);
  },
  "step-back": () => pauseAt(frame - 1),
  "step-on": () => pauseAt(frame + 1),
  layer: (/** @type {HTMLButtonElement} */ tab) => bringForward(/** @type {Layer} */ (tab.value)),
});
