// A menu is a button with `aria-expanded`, and the panel after it.

import { closest } from "./page.js";

const openButton = () => /** @type {HTMLElement | null} */ (document.querySelector(".menu > [aria-expanded=true]"));

document.addEventListener("click", (event) => {
  const [opened, pressed] = [openButton(), closest(event, ".menu > [aria-expanded]")];
  // Options are set several at a time, but a choice that leads somewhere ends the visit.
  const stays = closest(event, ".menu > div") && !closest(event, "[data-change], a");
  if (!stays) opened?.setAttribute("aria-expanded", "false");
  if (pressed && pressed !== opened) pressed.setAttribute("aria-expanded", "true");
});

document.addEventListener("keydown", ({ key }) => {
  const opened = key === "Escape" ? openButton() : null;
  opened?.setAttribute("aria-expanded", "false");
  opened?.focus();
});
