// Fills the page's side with whatever the class is doing: a vote, or its own network.

import "./contest.js";
import { grow } from "./growing.js";
import { draw } from "./markup.js";
import { networkPanel, projected } from "./own-network.js";
import { personPanel } from "./own-person.js";
import { shared, state } from "./page.js";
import { isStudent, onRoom, room } from "./room.js";
import { question, votesPanel } from "./votes.js";

function show() {
  const [asked, network] = [question(), shared.page?.mode === "class" && room?.network];
  state.vote = asked?.stage ?? "";
  draw("class-side", asked ? votesPanel(asked) : network ? (isStudent() ? personPanel : networkPanel)(network) : []);
  grow(projected());
}

onRoom(show);
document.addEventListener("forewarn:class", show);
