// The projector while the class is the network. The film is Watch's, held at the step that the room is at.

/** @import { Command, Network } from "./room.d.ts" */
import { percent } from "./format.js";
import { aside, button, line, row, strong, tag } from "./markup.js";
import { scoreBars } from "./own-person.js";
import { shared, state } from "./page.js";
import { addMarks, film, frame, onFrame, pauseAt, render, shareStruck } from "./player.js";
import { command, isStudent, isTeacher, onRoom, pending, room } from "./room.js";
import { addStandIn } from "./words.js";

// Long enough to read a line on a phone.
const STEP_MS = 1500;
let playback = 0;

export const projected = () => shared.page?.mode === "class" && !isStudent() ? room?.network : undefined;

/** @type {(network: Network, frame: number) => Command} */
const stepTo = ({ withCare = false }, frame) => ({ do: "ShowFrame", frame: Math.max(0, frame), with_care: withCare });

/** @param {boolean} on */
function play(on) {
  clearInterval(playback);
  playback = !on ? 0 : setInterval(() => {
    const network = projected();
    const { frame = 0, lastFrame = 0 } = network ?? {};
    if (!network || frame >= lastFrame) play(false);
    else if (!pending.length) command(stepTo(network, frame + 1));
  }, STEP_MS);
  document.dispatchEvent(new Event("forewarn:class"));
}

/** @param {Network} network */
function connecting({ stage, people = 0, simulated }) {
  const words = [
    tag(
      "ol",
      {},
      ...[
        "Hold up your number.",
        "Enter the numbers of those next to you.",
        "Swap numbers with two or three people further away.",
      ].map((step) => tag("li", {}, step)),
    ),
    tag("p.heads", {}, strong(people), simulated ? ` people, ${simulated} of them simulated` : " people"),
  ];
  const rehearse = stage === "connecting" && !simulated &&
    button("Add simulated students", { do: "SimulateStudents" }, "inline");
  return {
    words,
    buttons: [button("Close it, and break out", { do: "BreakOut", outbreak: 0 }, "button.primary"), rehearse],
  };
}

/** @param {Network} network */
function outbreak(network) {
  const { frame = 0, lastFrame = 0, withCare, outbreak = 0 } = network;
  const words = [
    tag("p.heads", {}, "Step ", strong(frame), withCare ? ", with care" : ", without care"),
    line(withCare ? "The same luck, but whoever has heard is now safe." : "The news spreads, but nobody acts on it."),
  ];
  const isOver = frame >= lastFrame;
  const buttons = [
    row(
      button("Back", stepTo(network, frame - 1), "button", { disabled: !frame }),
      button("Next step", stepTo(network, frame + 1), "button.primary", { disabled: isOver }),
      button(playback ? "Pause" : "Play", "play-class", "button", { disabled: isOver }),
      button("End", stepTo(network, lastFrame), "button", { disabled: isOver }),
    ),
    button(withCare ? "Again, without care" : "Again, with care", stepTo({ ...network, withCare: !withCare }, 0)),
    button("Another outbreak", { do: "BreakOut", outbreak: outbreak + 1 }),
    button("Who is most at risk?", { do: "Understand", stage: "chances" }),
  ];
  return { words, buttons };
}

/** @param {Network} network */
function understanding(network) {
  const { stage, voted, people, scores = {} } = network;
  const [poll, back] = [{ do: "Understand", stage: "vaccines" }, button("Back to the outbreak", stepTo(network, 0))];
  if (stage === "chances") {
    const words = [line("Your phone has your own chance. Why is it higher or lower than your neighbour's?")];
    return { words, buttons: [button("Vote on vaccines", poll, "button.primary"), back] };
  }
  const score = button("Score our pick", { do: "ScoreVaccines" }, "button.primary", { disabled: !voted });
  if (stage === "vaccines") {
    return { words: [tag("p.heads", {}, strong(voted), ` of ${people} have voted`)], buttons: [score, back] };
  }
  return { words: scoreBars(scores), buttons: [Object.keys(scores).length ? button("Vote again", poll) : score] };
}

/** @param {Network} network */
export function networkPanel(network) {
  const isOpen = ["connecting", "closed"].includes(network.stage);
  const { words, buttons } = (isOpen ? connecting : network.stage === "outbreak" ? outbreak : understanding)(network);
  const keep = button("Keep it, and explore", { do: "KeepNetwork" }, "inline", {
    title: "Stores it under fresh labels",
  });
  const ending = row(!isOpen && keep, button("Start over", "start-over", "inline"));
  const note = !isOpen && Boolean(network.simulated) && aside(`${network.simulated} of these people are simulated.`);
  return [tag("h2", {}, "Our own network"), ...words, note, ...isTeacher() ? [...buttons, ending] : []];
}

addMarks(() => {
  const { stage, spared, chances = [], vaccinated } = projected() ?? {};
  if (!stage || stage === "outbreak") return { pointedOut: stage && spared };
  if (stage === "scored") return { waits: true, picks: vaccinated, colour: "vaccinated" };
  return { waits: true, colour: "infected", shades: new Map(chances.entries()) };
});

addStandIn(() => {
  const { stage, spared = [], withCare, meanChance = 0, vaccines } = projected() ?? {};
  if (!stage) return null;
  if (stage === "connecting" || stage === "closed") return "The class becomes the network.";
  if (stage === "chances") {
    return `On average, you fall ill in ${percent(meanChance)} of outbreaks. More colour, more risk.`;
  }
  if (stage === "vaccines") {
    return `Who should get the ${vaccines === 1 ? "vaccine" : `${vaccines} vaccines`}? Vote on your phone.`;
  }
  if (stage === "scored") return "The class has vaccinated those who are ringed.";
  const saved = withCare ? ` Care has spared ${spared.length}${spared.length ? ", ringed in yellow" : ""}.` : "";
  return film && !state.stale ? `So far, ${percent(shareStruck())} have caught it.${saved}` : "";
});

function holdFilm() {
  const wanted = projected()?.frame;
  if (film && wanted !== undefined && frame !== Math.min(wanted, film.frames - 1)) pauseAt(wanted);
}

onFrame(holdFilm);
onRoom(() => {
  state.network = shared.page?.mode === "class" ? room?.network?.stage ?? "" : "";
  if (projected()) render();
});
Object.assign(shared.actions, {
  "play-class": () => play(!playback),
  "start-over": () =>
    confirm("Delete this network, and start with new numbers?") && command({ do: "OurNetwork", afresh: true }),
});
