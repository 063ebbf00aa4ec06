// Builds each slider, with the strip under it that shows the outbreak's size along its range.

/** @import { Preview } from "./messages.d.ts" */
import { byId, onRegion } from "./page.js";
import { stopsOf } from "./stops.js";

/** @param {EventTarget | null} target */
export function sliderAt(target) {
  return target instanceof HTMLInputElement && target.type === "range" && keyOf(target) ? target : null;
}

/** @param {Element} part */
export const keyOf = (part) => part.closest("[data-key]")?.getAttribute("data-key") ?? "";

const strip = Object.assign(document.createElement("span"), { id: "strip", title: "The outbreak's size" });

/**
 * @param {HTMLInputElement | null} slider
 * @param {Preview} [preview]
 */
export function showStrip(slider, preview) {
  if (!slider || !preview) return strip.remove();
  const { stops } = preview;
  const [across, most] = [100 / Number(slider.max), Math.max(0.05, ...stops.map((stop) => stop.values.size))];
  const outline = stops.map(({ place, values: { size } }) => `${place * across}% ${94 - 94 * size / most}%`);
  const ends = [stops.length - 1, 0].map((index) => `${stops[index].place * across}% 100%`);
  strip.style.clipPath = `polygon(${[...outline, ...ends]})`;
  if (strip.parentElement !== slider.parentElement) slider.after(strip);
}

onRegion("controls", () => {
  for (const track of byId("controls").querySelectorAll(".track:not(:has(input))")) {
    const settings = { type: "range", id: `slider-${keyOf(track)}`, min: 0, max: stopsOf(track).length - 1, step: 1 };
    track.prepend(Object.assign(document.createElement("input"), settings));
  }
});

// The browser reports a change for every repeat of a held key. Only its release should ask for a result.
/** @type {{ changed: boolean } | null} */
let held = null;

/** @param {Event} event */
function release({ target }) {
  const changed = held?.changed;
  held = null;
  if (changed) target?.dispatchEvent(new Event("change", { bubbles: true }));
}

document.addEventListener("keydown", ({ target }) => {
  if (sliderAt(target)) held ??= { changed: false };
});
globalThis.addEventListener("change", (event) => {
  if (!held || !sliderAt(event.target)) return;
  held.changed = true;
  event.stopImmediatePropagation();
}, { capture: true });
document.addEventListener("keyup", release);
document.addEventListener("focusout", release);
