// The buttons that choose the link's `curves`.

import { edit, valueOf } from "./link.js";
import { closest, onRegion } from "./page.js";

export const chosenCurves = () => (valueOf("curves") ?? "").split(",").filter((name) => name !== "none");

function markButtons() {
  for (const button of document.querySelectorAll("[data-curve]")) {
    button.setAttribute("aria-pressed", String(chosenCurves().includes(button.getAttribute("data-curve") ?? "")));
  }
}

document.addEventListener("click", (event) => {
  const name = closest(event, "[data-curve]")?.dataset.curve;
  if (!name) return;
  const others = chosenCurves().filter((each) => each !== name);
  edit({ curves: (others.length < chosenCurves().length ? others : [...others, name]).join(",") || "none" });
  markButtons();
});

onRegion("options", markButtons);
