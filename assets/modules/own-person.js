// A student's phone while the class is the network: their number, their links, and their person's story.

/** @import { Network, RoomLayer } from "./room.d.ts" */
import { aside, bar, button, form, line, onForm, row, strong, tag } from "./markup.js";
import { shared } from "./page.js";
import { command } from "./room.js";

/** @type {Record<RoomLayer, string>} */
const ASKS = { contact: "1. Who sits next to you?", info: "2. Swap numbers with two or three people further away." };
const LAYERS = /** @type {RoomLayer[]} */ (Object.keys(ASKS));
/** @type {Record<string, string>} */
const STATES = {
  susceptible: "Well",
  aware: "Has heard",
  infected: "Ill",
  recovered: "Recovered",
  vaccinated: "Vaccinated",
};

/** @param {Record<string, number>} scores */
export function scoreBars(scores) {
  const bars = Object.entries(scores).sort(([, one], [, other]) => other - one).map(([name, score]) => {
    const isOwn = name === "Your pick";
    return bar(isOwn ? "The class's pick" : name, `${Math.round(score)}%`, [score / 100], isOwn);
  });
  return bars.length ? [line("How many stay well:"), ...bars] : [aside("Scoring…")];
}

/** @param {Network} network */
const linkForms = ({ links }) =>
  LAYERS.flatMap((layer) => {
    const chips = (links?.[layer] ?? []).map(({ number, name }) =>
      button(`${name} ×`, { do: "SetLink", layer, number, linked: false }, "chip", { "aria-label": `Remove ${name}` })
    );
    return [
      form(layer, ASKS[layer], "Add", { inputmode: "numeric", maxlength: 6, placeholder: "Their number" }),
      row(...chips),
    ];
  });

/** @param {Network} network */
function ballot({ candidates = [], mine, vaccines, number: own }) {
  const choices = candidates.map(({ number, name, contacts }) => {
    const label = `${number === own ? "Me" : name}, next to ${contacts}`;
    return button(label, { do: "VoteForVaccine", number }, "button.answer", {
      "aria-pressed": String(number === mine),
    });
  });
  return [
    line(`The class has ${vaccines === 1 ? "one vaccine" : `${vaccines} vaccines`}. Who should get one?`),
    ...choices,
  ];
}

/** @param {Network} network */
export function personPanel(network) {
  const { stage, number, state = "", lines = [], scores } = network;
  const ranking = scores ? scoreBars(scores) : [];
  if (number === undefined) {
    return [line("The network was closed before you came. Watch it on the projector."), ...ranking];
  }
  const badge = tag("p.badge", { "data-state": state }, "You are", strong(number), STATES[state]);
  if (stage === "connecting") return [badge, ...linkForms(network)];
  if (stage === "vaccines") return [badge, ...ballot(network)];
  const when = stage === "outbreak" &&
    tag("h2", {}, `Step ${network.frame}, ${network.withCare ? "with" : "without"} care`);
  return [badge, when, tag("div.story", { role: "status" }, ...lines.map((each) => line(each))), ...ranking];
}

for (const layer of LAYERS) {
  onForm(layer, (typed) => {
    if (/^\s*\d+\s*$/.test(typed)) command({ do: "SetLink", layer, number: Number(typed), linked: true });
    else shared.say(["A number has only digits, and each needs its own entry."]);
  });
}
