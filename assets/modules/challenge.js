// A challenge is played in three phases: the student picks, starts an outbreak and watches it, and gets the score.

/** @import { Score } from "./messages.d.ts" */
import { edit, isAnswered, valueOf } from "./link.js";
import { byId, element, onPage, onPicture, shared, state } from "./page.js";
import { addMarks, film, hasEnded, held, hold, onFrame, onPersonPressed, pauseAt, render, roll } from "./player.js";
import { follow } from "./polling.js";
import { bestScore, saveScore } from "./progress.js";
import { addStandIn, writeResult } from "./words.js";

/** @type {Record<string, string>} */
const COLOURS = { immune: "vaccinated", first_cases: "infected", messengers: "aware", ignorers: "muted" };

/** @typedef {"picking" | "starting" | "playing" | "scored"} Phase It is starting until these picks' film is there. */
/** @type {Phase} */
let phase = "picking";
// A link that comes with all its picks shows their score at once, but that is nobody's best.
let isOwn = false;
/** @type {number[]} */
let pointedOut = [];
let playsNext = false;
/** @type {((challenge: string, people: number[]) => unknown)[]} */
const listeners = [];

/** @param {(typeof listeners)[number]} listener Called when the student starts an outbreak. */
export const onStart = (listener) => listeners.push(listener);
/** The pick of the next link is played from its start. */
export const playNextPick = () => playsNext = true;

const challenge = () => shared.page?.challenge;
const picks = () => (valueOf(challenge()?.key ?? "") ?? "").split(",").filter(Boolean).map((name) => Number(name) - 1);
const left = () => (challenge()?.budget ?? 0) - picks().length;

function show() {
  const game = challenge();
  state.game = game ? phase : "";
  if (!game) return;
  const score = shared.picture?.score;
  if (phase === "scored" && isOwn && score !== undefined && !state.stale) saveScore(game.name, score);
  const best = bestScore(game.name);
  byId("best").textContent = best ? `Your best so far: ${Math.round(best)}` : "";
  byId("picks").textContent = "●".repeat(picks().length) + "○".repeat(Math.max(0, left()));
  byId("picks").style.color = `var(--${COLOURS[game.key]})`;
  byId("start").toggleAttribute("disabled", left() > 0 || phase !== "picking");
  document.dispatchEvent(new Event("forewarn:phase"));
  render();
  writeResult();
}

/** @param {Phase} next */
function enter(next) {
  phase = next;
  show();
}

function advance() {
  if (!challenge() || !film || state.stale || state.film === "loading") return;
  if (phase === "starting") {
    phase = "playing";
    isOwn || playsNext ? roll() : pauseAt(Infinity);
    playsNext = false;
    show();
  } else if (phase === "playing" && hasEnded()) enter("scored");
}

addMarks(() => {
  const [game, waits] = [challenge(), phase === "picking" || phase === "starting"];
  return game ? { picks: picks(), colour: COLOURS[game.key], waits, pointedOut } : {};
});
addStandIn(() => {
  if (!challenge() || phase === "scored" || phase === "playing") return null;
  const people = `${left()} ${picks().length ? "more " : ""}${left() === 1 ? "person" : "people"}`;
  return left() > 0 ? `Choose ${people}.` : "Start the outbreak, or tap a pick to take it back.";
});

onPersonPressed((by) => {
  const [game, person, before] = [challenge(), held, picks()];
  if (!game || person === null) return;
  // A finger leaves no pointer behind, and a ring on the last tap would look like a pick.
  if (by === "tap") hold(null);
  if (!before.includes(person) && left() <= 0) {
    const note = `You have chosen ${game.budget}. Tap one of them to take that pick back.`;
    const say = () => challenge() && left() <= 0 && shared.say([note], "note");
    // The server's answer to the last pick clears every note.
    if (!isAnswered()) document.addEventListener("forewarn:page", say, { once: true });
    return void say();
  }
  const after = before.includes(person) ? before.filter((other) => other !== person) : [...before, person];
  edit({ [game.key]: after.map((each) => each + 1).join() });
  pauseAt(0);
  enter("picking");
});

/** @param {Score[]} rivals */
export function showRivals(rivals) {
  const chips = rivals.filter(({ people }) => people.length).map(({ name, people }) => {
    const onclick = () => {
      pointedOut = people;
      for (const other of chips) other.ariaPressed = String(other === chip);
      show();
    };
    const title = `People ${people.map((person) => person + 1).join(", ")}`;
    const chip = element("button", { className: "chip", onclick, title, ariaLabel: `${name}: ${title}` }, name);
    return chip;
  });
  byId("rivals").replaceChildren(...chips);
  chips[0]?.click();
}

Object.assign(shared.actions, {
  start() {
    isOwn = true;
    for (const listener of listeners) listener(challenge()?.name ?? "", picks());
    enter("starting");
    advance();
  },
  async "show-rivals"() {
    const name = challenge()?.name;
    try {
      for await (const { scores, error } of follow("_picture/scores", `challenge=${name}`, "r")) {
        if (error) shared.say([error]);
        if (scores && name === challenge()?.name) showRivals(/** @type {Score[]} */ (scores));
      }
    } catch {
      shared.say(["The server does not answer. Please try again."]);
    }
  },
});

let shownPicks = "";
onPage((page, edited) => {
  const own = `${page.challenge?.name} ${picks()}`;
  if (page.challenge && (!edited || playsNext)) {
    [isOwn, phase, pointedOut] = [false, left() > 0 ? "picking" : "starting", []];
    byId("rivals").replaceChildren();
  } else if (own !== shownPicks && phase !== "starting") phase = "picking";
  shownPicks = own;
  show();
});
onPicture(() => {
  advance();
  show();
});
onFrame(advance);
