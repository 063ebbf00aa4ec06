// Which curves are drawn. The picture holds them all, and the link's `curves` says which show.

/** @import { Trace } from "./messages.d.ts" */
import { onPicture, onRegion, shared } from "./page.js";

const drawn = () => (shared.page?.values.curves ?? "").split(",").filter((name) => name !== "none");

/** @param {string} name */
export function toggleCurve(name) {
  const others = drawn().filter((each) => each !== name);
  const names = others.length < drawn().length ? others : [...others, name];
  // A second click may come before the server has answered the first.
  if (shared.page) shared.page.values.curves = names.join(",");
  shared.edit({ curves: names.join(",") || "none" });
}

/** @param {Trace} trace */
export const isSimulatedLine = ({ meta, fill, visible }) =>
  Boolean(visible && meta && !fill && !meta.curves.includes("theory"));

onPicture((picture) => {
  for (const trace of picture?.figures[0]?.data ?? []) {
    if (trace.meta) trace.visible = trace.meta.curves.every((name) => drawn().includes(name));
  }
  const traces = picture?.figures[0]?.data.filter((trace) => trace.meta?.curves.includes("theory")) ?? [];
  // The theory's entry in the legend has no state, and goes with the last dashed curve.
  if (!traces.some((trace) => trace.visible && trace.meta?.curves.length === 2)) {
    traces.forEach((trace) => trace.visible = false);
  }
});

onRegion("options", () => {
  for (const button of document.querySelectorAll("[data-curve]")) {
    button.setAttribute("aria-pressed", String(drawn().includes(button.getAttribute("data-curve") ?? "")));
  }
});

document.addEventListener("click", ({ target }) => {
  const name = target instanceof Element && target.getAttribute("data-curve");
  if (name) toggleCurve(name);
});
