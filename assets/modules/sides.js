// What a lesson shows beside its result: the other sides of its comparison, and a film of its people. Each is the
// ordinary picture of some link, so a class computes it once.

/** @import { Picture } from "./messages.d.ts" */
import { Backoff } from "./connection.js";
import { onPage, onPicture, shared, state } from "./page.js";
import { follow } from "./polling.js";
import { presentStep } from "./progress.js";
import { onRoom } from "./room.js";

const MOST_KEPT = 12;
/** @type {Map<string, Picture | null>} Null where the server refuses the link. */
const kept = new Map();
/** @type {(() => void)[]} */
const listeners = [];
const backoff = new Backoff();
/** @type {Picture["film"]} It stays on show until the next has come. */
let lastFilm = null;
let isFetching = false;

/** @param {() => void} listener Called when a side or the film has arrived. */
export const onSides = (listener) => listeners.push(listener);

/** The start and, of two options, those that were tried; but not the one at which the controls rest. */
function wantedSides() {
  const { lesson } = shared.page ?? {};
  const tried = lesson && lesson.options > 1 ? presentStep(lesson.name)?.tried ?? [] : [];
  const sides = lesson?.display?.sides.map((side, index) => ({ ...side, index })) ?? [];
  const at = state.live === "preview" ? null : lesson?.display?.at;
  return sides.filter(({ index }) => index !== at && (index === 0 || tried.includes(index - 1)));
}

export const otherSides = () =>
  wantedSides().flatMap((side) => {
    const picture = kept.get(side.link);
    return picture ? [{ ...side, picture }] : [];
  });

export function lessonFilm() {
  const link = shared.page?.lesson?.display?.film;
  return lastFilm = link && shared.picture ? (kept.has(link) ? kept.get(link)?.film ?? null : lastFilm) : null;
}

function missing() {
  const links = [...wantedSides().map(({ link }) => link), shared.page?.lesson?.display?.film];
  const link = links.find((link) => link && !kept.has(link));
  state.sides = link ? "loading" : "";
  return link;
}

/**
 * @param {string} link
 * @param {Picture | null} picture
 */
function keep(link, picture) {
  kept.delete(link);
  kept.set(link, picture);
  if (kept.size > MOST_KEPT) kept.delete([...kept.keys()][0]);
}

async function fetchMissing() {
  if (!missing() || isFetching) return;
  isFetching = true;
  for (let link; (link = missing());) {
    try {
      for await (const progress of follow("_picture/unrefined", link, "s")) {
        if (progress.progress !== 1 && !progress.final) continue;
        keep(link, progress.figures ? /** @type {Picture} */ (/** @type {unknown} */ (progress)) : null);
        break;
      }
      backoff.reset();
      listeners.forEach((listener) => listener());
    } catch {
      await new Promise((resume) => setTimeout(resume, backoff.next()));
    }
  }
  isFetching = false;
}

onPage(() => {
  for (const [link, picture] of kept) if (!picture) kept.delete(link);
  fetchMissing();
});
onRoom(fetchMissing);
onPicture((picture) => {
  const { sides, at } = shared.page?.lesson?.display ?? {};
  if (sides && typeof at === "number" && picture?.progress === 1) keep(sides[at].link, picture);
});
