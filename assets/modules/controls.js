// Turns the controls' events into edits of the link, and keeps the controls showing what the link holds.

import { edit, isCurrent, valueOf } from "./link.js";
import { byId, closest, onPage, onRegion, shared } from "./page.js";
import { keyOf } from "./sliders.js";
import { position, stopsOf } from "./stops.js";

/** @type {Set<string>} */
const openFolds = new Set();
// The key of the control in which the user is typing or dragging. An answer to an earlier edit must not overwrite it.
let busy = "";
let focused = "";

/** @param {string} id */
const inputById = (id) => /** @type {HTMLInputElement | null} */ (document.getElementById(id));

/** @param {Event} event */
const inputOf = (event) => /** @type {HTMLInputElement | null} */ (closest(event, "[data-key] :is(input, select)"));

/** @param {HTMLInputElement} input */
const textOf = (input) => input.type === "range" ? String(stopsOf(input)[Number(input.value)]) : input.value;

/**
 * @param {HTMLInputElement} slider
 * @param {string} text
 */
function fillTrack(slider, text) {
  slider.style.setProperty("--filled", String(Number(slider.value) / Number(slider.max)));
  slider.setAttribute("aria-valuetext", text);
}

/**
 * @param {Element} control
 * @param {string} key
 * @param {string} value
 */
function show(control, key, value) {
  const inputs = ["box", "slider", "pick", "switch"].map((kind) => inputById(`${kind}-${key}`));
  const [box, slider, picker, toggle] = inputs;
  if (box && box.value !== value) shared.set(box.id, { value });
  if (picker) picker.value = value;
  toggle?.setAttribute("aria-checked", String(value === "on"));
  if (slider && Number.isFinite(Number(value))) {
    slider.value = String(Math.round(position(stopsOf(slider), Number(value))));
    fillTrack(slider, value);
  }
  const varied = Boolean(shared.page?.varied.includes(key));
  control.toggleAttribute("data-varied", varied);
  for (const input of inputs) {
    input?.toggleAttribute("disabled", varied);
    if (document.getElementById(`help-${key}`)) input?.setAttribute("aria-describedby", `help-${key}`);
  }
}

/** A region that is built afresh has also lost its open folds, and the keyboard's focus. */
function restore() {
  for (const control of document.querySelectorAll("[data-key]")) {
    const [key, value] = [keyOf(control), valueOf(keyOf(control))];
    if (value !== undefined && key !== busy && isCurrent(control)) show(control, key, value);
  }
  openFolds.forEach((id) => document.getElementById(id)?.setAttribute("open", ""));
  if (!focused || document.activeElement !== document.body) return;
  // A choice from the menu of views is hidden again, so its menu takes the focus.
  const places = [focused, ...focused.startsWith("tab-") ? ["more"] : [], "lesson-title"].map(inputById);
  places.find((place) => place?.offsetParent)?.focus({ preventScroll: true });
}

document.addEventListener("input", (event) => {
  const input = inputOf(event);
  if (!input) return;
  busy = keyOf(input);
  const box = input.type === "range" && inputById(`box-${busy}`);
  // Dash learns of it on release, since it takes several frames to.
  if (box) fillTrack(input, box.value = textOf(input));
});

document.addEventListener("change", (event) => {
  const input = inputOf(event);
  if (!input) return;
  const [key, value] = [keyOf(input), textOf(input)];
  busy = "";
  if (input.type === "range") shared.set(`box-${key}`, { value });
  edit({ [key]: value }, key === "model");
});

document.addEventListener("click", (event) => {
  const toggle = closest(event, "[data-key] [role=switch]");
  if (!toggle) return;
  const on = toggle.getAttribute("aria-checked") !== "true";
  toggle.setAttribute("aria-checked", String(on));
  edit({ [keyOf(toggle)]: on ? "on" : "off" });
});

document.addEventListener("focusin", (event) => focused = closest(event, "*")?.id || "unnamed");
document.addEventListener("focusout", (event) => inputOf(event) && (busy = ""));
document.addEventListener("pointerdown", () => focused = "");
document.addEventListener("toggle", ({ target }) => {
  if (target instanceof HTMLDetailsElement && target.isConnected) openFolds[target.open ? "add" : "delete"](target.id);
}, true);

onPage((page, edited) => {
  if (!edited) busy = "";
  if ("picker" in page.regions) byId("side").scrollTo(0, 0);
});
for (const region of ["picker", "controls", "options", "tabs", "lead", "text", "details"]) onRegion(region, restore);
