// A lesson's question in a live class: the room's vote takes the place of the student's own progress.

/** @import { Question } from "./room.d.ts" */
/** @import { Step } from "./progress.js" */
import { aside, bar, button, row, strong, tag } from "./markup.js";
import { shared } from "./page.js";
import { command, isStudent, isTeacher, pending, room } from "./room.js";

/** The room's question, if this page is taking part in it. */
export function question() {
  const asked = room?.question;
  return asked?.lesson === shared.page?.lesson?.name && !(isStudent() && room?.isFree) ? asked : undefined;
}

/** @param {Question} asked */
const unsent = ({ lesson, round }) =>
  pending.findLast((each) => each.do === "Vote" && each.lesson === lesson && each.round === round);

/** @returns {Step | undefined} */
export function classStep() {
  const asked = question();
  const answer = asked && Number(unsent(asked)?.answer ?? asked.mine ?? -1);
  return asked && { answer: answer ?? -1, tried: asked.tried, done: asked.stage === "answered" };
}

/** @param {number} answer */
export function vote(answer) {
  const asked = question();
  if (asked?.stage === "open" && isStudent()) command({ do: "Vote", lesson: asked.lesson, round: asked.round, answer });
}

/** @param {Question} asked */
function bars({ answers = [], counts = [], right, mine }) {
  const most = Math.max(1, ...counts.flat());
  return answers.map((answer, place) => {
    const votes = counts.map((round) => round[place]);
    const verdict = right === undefined ? "" : place === right ? "✓ " : "✗ ";
    const label = `${verdict}${answer}${place === mine ? " (you)" : ""}`;
    return bar(label, votes.join(" → "), votes.map((count) => count / most), place === right);
  });
}

/** @param {Question} asked */
export function votesPanel(asked) {
  const { lesson, round, stage } = asked;
  if (stage !== "open") {
    return [...bars(asked), isTeacher() && row(button("Ask again", { do: "AskAgain", lesson, round }))];
  }
  if (isStudent()) {
    const counted = typeof asked.mine === "number" ? "Your vote is in. You can still change it." : "Choose an answer.";
    return [tag("div", { role: "status" }, aside(unsent(asked) ? "Sending your vote…" : counted))];
  }
  return [
    tag("p.heads", {}, strong(asked.answered), ` of ${room?.heads} have answered`),
    isTeacher() && row(button("Show the votes", { do: "ShowVotes", lesson }, "button.primary")),
  ];
}
