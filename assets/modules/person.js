// The card of the person whom the player shows, and the buttons that give them a role.

/** @import { Cast, Layer, Role } from "./messages.d.ts" */
/** @import { Film } from "./film.js" */
import { edit } from "./link.js";
import { byId, element, onPicture, shared, state } from "./page.js";
import { chosen, film, frame, held, onFrame, onPersonPressed } from "./player.js";

/** @type {Cast | undefined} A copy, since a second choice may come before the server has answered the first. */
let cast;

/**
 * @param {Film} film
 * @param {number} person
 */
const nameOf = (film, person) => film.labels?.[person] ?? `Person ${person + 1}`;

/** @type {(count: number, word: string) => string} */
const counted = (count, word) => `${count} ${word}${count === 1 ? "" : "s"}`;

/**
 * When the person last heard, or fell ill, and from whom.
 * @param {Film} film
 * @param {Layer} layer
 * @param {number} person
 * @param {number} frame
 */
function history(film, layer, person, frame) {
  const reached = (/** @type {number} */ step) => {
    const [state] = film.stateOf(layer, person, step);
    return layer === "news" ? state !== "unaware" : state === "infected" || state === "recovered";
  };
  let step = frame;
  while (step >= 0 && !(reached(step) && (step === 0 || !reached(step - 1)))) step--;
  if (step <= 0) return step === 0 && layer === "news" ? "Knew from the start. " : "";
  const source = film.passings[layer][step]?.get(person);
  if (source === film.illness) return `Learnt of it by falling ill in step ${step}. `;
  const from = source === undefined ? "" : ` from ${source === film.media ? "the media" : nameOf(film, source)}`;
  return `${layer === "news" ? "Heard" : "Caught it"}${from} in step ${step}. `;
}

/**
 * @param {Film} film
 * @param {number} person
 * @param {number} frame
 */
function describe(film, person, frame) {
  const layers = /** @type {const} */ ([["news", "friend", "aware"], ["health", "contact", "infected"]])
    .filter(([layer]) => shared.page?.layers.includes(layer));
  // Before a challenge's outbreak, there is nothing to tell but a person's links.
  if (state.game === "picking") {
    return `: ${layers.map(([layer, word]) => counted(film.linked[layer][person].length, word)).join(", ")}.`;
  }
  const facts = layers.map(([layer]) => film.stateOf(layer, person, frame)[1].toLowerCase());
  if (film.ignorers.includes(person)) facts.push("ignores the news");
  if (film.messengers.includes(person)) facts.push("a messenger");
  if (film.firstCases.includes(person)) facts.push("a first case");
  const circles = layers.map(([layer, word, state]) => {
    const others = film.neighbours(layer, person, frame);
    const count = others.filter((other) => film.stateOf(layer, other, frame)[0] === state).length;
    return `${counted(others.length, word)} (${count} ${state})`;
  });
  const past = layers.map(([layer]) => history(film, layer, person, frame)).join("");
  return `: ${facts.join(", ")}. ${circles.join(", ")}. ${past}`;
}

function markButtons() {
  byId("roles").querySelectorAll("button").forEach((button, index) => {
    button.disabled = held === null || held !== chosen;
    button.setAttribute("aria-pressed", String(held !== null && cast?.roles[index].people.includes(held)));
  });
}

/** @param {Role} role */
function toggle(role) {
  if (held === null || !cast) return;
  role.people = role.people.includes(held) ? role.people.filter((other) => other !== held) : [...role.people, held];
  const { entries, roles, changes } = cast;
  const lists = roles.map(({ key, people }) => [key, people.map((each) => entries?.[each] ?? each + 1).join()]);
  markButtons();
  edit({ ...changes, ...Object.fromEntries(lists) });
}

onPicture((picture) => {
  cast = structuredClone(picture?.film?.cast);
  const names = cast?.roles.map((role) => role.name) ?? [];
  // Buttons that stay keep the keyboard's focus.
  if (names.join("") !== byId("roles").textContent) {
    byId("roles").replaceChildren(...names.map((textContent, index) => {
      const button = element("button", { className: "chip", textContent });
      button.addEventListener("click", () => cast && toggle(cast.roles[index]));
      return button;
    }));
  }
  markButtons();
});

onFrame(() => {
  markButtons();
  byId("person").setAttribute("aria-live", state.playing ? "off" : "polite");
  if (!film || chosen === null) return byId("person").replaceChildren();
  byId("person").replaceChildren(element("strong", {}, nameOf(film, chosen)), describe(film, chosen, frame));
});

onPersonPressed((by) => by === "key" && byId("roles").querySelector("button")?.focus());
