// What the Curves view draws of all that its picture holds: the lines that are asked for and not idle, the gap that
// care makes, and the result before the last change. The axes fit the first result, and then hold still.

/** @import { Figure, Outbreak, Trace } from "./messages.d.ts" */
/** @import { Frame } from "./blend.js" */
import { chosenCurves } from "./curves.js";
import { declared, display } from "./declared.js";
import { percent } from "./format.js";
import { panelOf, tidyShare } from "./layout.js";
import { byId, onPage, onPicture, shared } from "./page.js";
import { onSides } from "./sides.js";
import { interpolate } from "./stops.js";

/** @typedef {Outbreak & { traces: Trace[] }} Result */
/** @typedef {{ x: number, y: number, y2: number, hasLower: boolean }} Axes The end of each. */

// Lines that are never further apart than this part of their panel look like one.
const SAME = 0.008;
// A lower panel that only repeats the ill is worth its place if it magnifies them this much.
const MAGNIFIES = 3;

/** @type {Result | undefined} */
let now;
/** @type {Result | undefined} */
let before;
/** @type {Axes | null} */
let held = null;
let setting = "";
let curves = "";

export const hasResult = () => Boolean(now);

/** @param {Trace[]} traces */
function asked(traces) {
  if (display()) return traces.map((trace) => ({ ...trace, visible: true }));
  const chosen = chosenCurves();
  return traces.filter(({ meta }) => meta?.curves?.every((name) => chosen.includes(name)))
    .map((trace) => ({ ...trace, visible: !(trace.meta?.idle && chosen.includes("infected")) }));
}

/**
 * A theory may run off the top, since it comes later and can be far off.
 * @param {Figure} figure
 * @returns {Axes}
 */
function fitted(figure) {
  const { data, layout } = declared(figure);
  const lines = asked(data).filter((trace) => trace.visible && !trace.fill && !trace.meta?.theory);
  const [y, y2] = ["y", "y2"].map((panel) =>
    tidyShare(Math.max(0, ...lines.filter((trace) => panelOf(trace) === panel).flatMap((trace) => trace.y)))
  );
  const repeats = !data.some((trace) => trace.meta?.series === "caught");
  return { x: layout.xaxis.range?.[1] ?? 1, y, y2, hasLower: !repeats || y >= MAGNIFIES * y2 };
}

/**
 * @param {Result | undefined} earlier
 * @returns {Trace[]}
 */
function ghosts(earlier) {
  // A lesson has sides of its own to compare with.
  if (display()) return [];
  const lines = asked(earlier?.traces ?? []).filter(({ meta }) => meta?.series && meta.curves?.[0] === "infected");
  const size = percent(earlier?.size ?? 0);
  return lines.map((trace) => ({
    ...trace,
    name: "Before",
    line: { color: "var(--muted)", width: 2, dash: "dot" },
    opacity: 0.7,
    meta: panelOf(trace) === "y" ? { label: [`Before: ${size}`, `Was ${size}`] } : {},
  }));
}

/**
 * Of the lines of the ill, an earlier one hides a later one that is equal to it.
 * @param {Trace[]} traces
 * @param {Axes} axes
 */
function hideEqual(traces, axes) {
  const ill = traces.filter(({ meta, name }) => name === "Before" || /^(caught|infected)/.test(meta?.series ?? ""));
  const samples = Array.from({ length: 41 }, (_, i) => axes.x * (i / 40) ** 2);
  const heights = ill.map((trace) => samples.map((x) => interpolate(trace.x, trace.y, x) / axes[panelOf(trace)]));
  ill.forEach((trace, own) => {
    const equals = (/** @type {Trace} */ other, /** @type {number} */ index) =>
      panelOf(other) === panelOf(trace) && heights[index].every((y, i) => Math.abs(y - heights[own][i]) < SAME);
    if (ill.slice(0, own).some(equals)) trace.visible = false;
  });
}

/**
 * @param {Trace[]} traces
 * @returns {Trace[]}
 */
function gaps(traces) {
  const upper = traces.find((trace) => trace.visible && trace.meta?.shades);
  const lower = upper && traces.find((trace) => trace.meta?.series === upper.meta?.shades);
  if (!upper || !lower) return [];
  const outline = { x: [...upper.x, ...lower.x.toReversed()], y: [...upper.y, ...lower.y.toReversed()] };
  const look = { fill: "toself", fillcolor: "var(--infected)", opacity: 0.1, hoverinfo: "skip", visible: true };
  return [{ type: "scatter", mode: "none", name: "Spared", ...outline, ...look }];
}

/**
 * @param {Figure} whole
 * @param {Frame} [preview] Its curves take the place of the result's, and it has no theory and no bands.
 * @returns {Figure}
 */
export function outbreakFigure(whole, preview) {
  const [figure, axes] = [declared(whole), held ?? fitted(whole)];
  const previewed = preview && figure.data.flatMap((trace) => {
    if (trace.meta?.isSide) return [trace];
    const series = trace.meta?.series ?? "";
    const meta = { ...trace.meta, idle: preview.idle.includes(series) };
    return series in preview.curves ? [{ ...trace, x: preview.steps, y: preview.curves[series], meta }] : [];
  });
  const lines = [...asked(previewed ?? figure.data), ...ghosts(preview ? now : before)]
    .filter((trace) => axes.hasLower || panelOf(trace) === "y");
  hideEqual(lines, axes);
  const { xaxis, yaxis, yaxis2 } = figure.layout;
  const ranges = {
    xaxis: { ...xaxis, range: [0, display()?.until ?? axes.x] },
    yaxis: { ...yaxis, range: [0, axes.y] },
    yaxis2: { ...yaxis2, range: [0, axes.y2] },
  };
  // The first line is the one that matters most, so it is drawn last.
  return { data: [...gaps(lines), ...lines.toReversed()], layout: { ...figure.layout, ...ranges } };
}

/** @param {Axes} own */
function offerFit(own) {
  const axes = held ?? own;
  const loose = own.x < axes.x / 2 || own.y < axes.y / 2 || own.y2 < axes.y2 / 3;
  const longer = `It goes on: show ${own.x.toLocaleString("en-US")} steps`;
  byId("fit").textContent = own.x > axes.x ? longer : loose && !display() ? "Zoom in" : "";
}

export function refit() {
  const figure = shared.picture?.figures[0];
  if (figure) offerFit(held = fitted(figure));
}

onPage((page, edited) => {
  // Two results compare only if they count the same thing over the same time.
  const own = [page.model, page.view, page.values.steps, page.values.disease].join();
  if (!edited || own !== setting) [now, before, held] = [undefined, undefined, null];
  if (page.values.curves !== curves) held = null;
  [setting, curves] = [own, page.values.curves];
});

function makeRoom() {
  const figure = shared.picture?.figures[0];
  if (!figure || !shared.picture?.outbreak) return;
  const own = fitted(figure);
  const { x, y, y2, hasLower } = held ?? own;
  // A panel grows rather than cut off the number that the title names. A lesson has no button to lengthen it.
  held = { x: display() ? Math.max(x, own.x) : x, y: Math.max(y, own.y), y2: Math.max(y2, own.y2), hasLower };
  offerFit(own);
}

onSides(makeRoom);
onPicture((picture) => {
  const figure = picture?.figures[0];
  if (!figure || shared.page?.view !== "curves") return void (byId("fit").textContent = "");
  if (!picture.outbreak) return;
  if (picture.outbreak.scenario !== now?.scenario) before = now;
  now = { ...picture.outbreak, traces: figure.data };
  makeRoom();
});
