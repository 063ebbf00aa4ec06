// The result before the last change, and the time axis, which holds still from one result to the next.

/** @import { Outbreak, Trace } from "./messages.d.ts" */
import { byId, onPage, onPicture, redraw, shared } from "./page.js";

/** @typedef {Outbreak & { traces: Trace[] }} Result */

/** @type {{ now?: Result, before?: Result }} */
export const results = {};
// The last step of the axis, and the one that the present result would choose.
let held = 0;
let own = 0;
let setting = "";

function holdAxis() {
  const figure = shared.picture?.figures[0];
  if (figure) figure.layout.xaxis.range = [0, held || own];
  const cut = held > 0 && own > held;
  byId("fit").textContent = cut
    ? `It goes on: show ${own.toLocaleString("en-US")} steps`
    : own < held / 2
    ? "Zoom in"
    : "";
}

onPage((page, edited) => {
  // Two results compare only if they count the same thing over the same time.
  const now = [page.model, page.view, page.values.steps, page.values.disease].join();
  if (!edited || now !== setting) {
    results.now = results.before = undefined;
    held = 0;
  }
  setting = now;
});

onPicture((picture) => {
  const figure = picture?.figures[0];
  if (!figure || shared.page?.view !== "curves") return void (byId("fit").textContent = "");
  own = figure.layout.xaxis.range[1];
  if (picture.outbreak) {
    if (picture.outbreak.scenario !== results.now?.scenario) results.before = results.now;
    results.now = { ...picture.outbreak, traces: figure.data };
    held ||= own;
  }
  holdAxis();
});

document.addEventListener("click", ({ target }) => {
  if (target !== byId("fit")) return;
  held = own;
  holdAxis();
  redraw();
});
