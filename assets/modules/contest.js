// A challenge in a live class: each student hands in a pick, and the projector shows how the room did.

/** @import { Score } from "./messages.d.ts" */
/** @import { Contest } from "./room.d.ts" */
import { onStart, playNextPick, showRivals } from "./challenge.js";
import { aside, button, draw, line, row, strong, tag } from "./markup.js";
import { byId, shared, state } from "./page.js";
import { addMarks, render } from "./player.js";
import { follow } from "./polling.js";
import { command, goToRoom, isStudent, isTeacher, onRoom, pending, room } from "./room.js";
import { addStandIn } from "./words.js";

// The spread is drawn in these units, with one column for this many points.
const [WIDTH, FLOOR, POINTS_A_COLUMN, LINE] = [100, 34, 3, 5.2];
/** @type {{ challenge: string, scores: Score[] }} */
let rivals = { challenge: "", scores: [] };
/** @type {number | undefined} */
let showings;

const contest = () => room?.contest?.challenge === shared.page?.challenge?.name ? room?.contest : undefined;
const projected = () => isStudent() ? undefined : contest();

/** @param {string} challenge Asking for them now also has them ready for the first hand-in. */
async function fetchRivals(challenge) {
  rivals = { challenge, scores: [] };
  const own = rivals;
  try {
    for await (const { scores } of follow("_picture/scores", `challenge=${challenge}`, "c")) {
      if (scores) own.scores = /** @type {Score[]} */ (scores);
    }
    show();
  } catch {
    own.challenge = "";
  }
}

/** @param {number[]} scores A dot for each student, over a line for each rival. */
function spread(scores) {
  const columns = scores.map((score) => Math.round(score / POINTS_A_COLUMN));
  const heights = columns.map((column, place) => columns.slice(0, place).filter((other) => other === column).length);
  const gap = Math.min(POINTS_A_COLUMN, (FLOOR - 2) / (Math.max(...heights) + 1));
  const dots = columns.map((column, place) =>
    tag("circle", { cx: column * POINTS_A_COLUMN, cy: FLOOR - 2 - gap * heights[place], r: 1.4 })
  );
  const marks = rivals.scores.flatMap(({ name, score }, place) => {
    const [y, isLeft] = [FLOOR + LINE * (place + 1.2), score > WIDTH / 2];
    const label = { x: score + (isLeft ? -1 : 1), y, "text-anchor": isLeft ? "end" : "start" };
    return [tag("path", { d: `M${score} ${FLOOR}V${y + 1}` }), tag("text", label, `${name}: ${Math.round(score)}`)];
  });
  const frame = { viewBox: `-2 0 ${WIDTH + 4} ${FLOOR + LINE * (rivals.scores.length + 1)}`, role: "img" };
  const words = `Scores from ${Math.round(scores[0])} to ${Math.round(Math.max(...scores))}`;
  const layered = marks.toSorted((one, other) => one.tagName.localeCompare(other.tagName));
  return tag(
    "svg.spread",
    { ...frame, "aria-label": words },
    tag("path", { d: `M0 ${FLOOR}H${WIDTH}` }),
    ...layered,
    ...dots,
  );
}

/** @param {Contest} contest */
function forProjector({ challenge, stage, handedIn, scores, showings = 0 }) {
  const order = { do: "ShowContest", challenge, stage };
  if (!scores) {
    const reveal = button("Show the scores", { ...order, stage: "shown" }, "button.primary", { disabled: !handedIn });
    return [tag("p.heads", {}, strong(handedIn), ` of ${room?.heads} have handed in`), isTeacher() && row(reveal)];
  }
  const buttons = row(
    button("Play the best pick", { ...order, showings: showings + 1 }, "button.primary"),
    stage !== "rivals" && button("Show the rivals' picks", { ...order, stage: "rivals" }),
  );
  return [aside("Each dot is a student's score."), spread(scores), isTeacher() && buttons];
}

/** @param {Contest} contest */
function forStudent({ mine, place, handedIn, stage }) {
  if (pending.some((each) => each.do === "HandIn")) return [aside("Handing in…")];
  if (mine === undefined) return [stage === "open" && aside("Starting the outbreak hands in your pick.")];
  if (state.game === "playing") return [aside("Handed in.")];
  const standing = place ? `, which is place ${place} of ${handedIn}.` : ". Your best try counts.";
  return [line("Handed in: ", strong(Math.round(mine)), standing)];
}

function show() {
  const [own, onWall] = [contest(), projected()];
  state.contest = own?.stage ?? "";
  draw("class-game", own ? onWall ? forProjector(own) : forStudent(own) : []);
  if (onWall && rivals.challenge !== onWall.challenge) fetchRivals(onWall.challenge);
  if (onWall?.stage === "rivals" && rivals.scores.length && !byId("rivals").hasChildNodes()) showRivals(rivals.scores);
  const isCalledFor = showings !== undefined && (onWall?.showings ?? 0) > showings;
  showings = onWall?.showings;
  if (isCalledFor) {
    playNextPick();
    goToRoom();
  }
  if (onWall) render();
}

addMarks(() => {
  const chosen = projected()?.chosen ?? [];
  const most = Math.max(...chosen.map(([, count]) => count));
  return { shades: new Map(chosen.map(([person, count]) => [person, count / most])) };
});
addStandIn(() => {
  const { scores } = projected() ?? {};
  if (!projected() || state.game === "playing") return null;
  if (!scores) return "Choose on your phone, and start the outbreak.";
  const best = `The room's best pick scores ${Math.round(Math.max(...scores))}.`;
  return state.game === "picking" ? `${best} The stronger a person's colour, the more often you chose them.` : best;
});
onStart((challenge, people) => isStudent() && contest() && command({ do: "HandIn", challenge, people }));
onRoom(show);
document.addEventListener("forewarn:phase", show);
