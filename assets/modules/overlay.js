// Draws over the chart, on Plotly's axes: the ghost of the result before, and a preview's curves.

/** @import { Figure, Trace } from "./messages.d.ts" */
/** @import { Frame } from "./blend.js" */
import { results } from "./before.js";
import { isSimulatedLine, toggleCurve } from "./curves.js";
import { percent } from "./format.js";
import { byId, onPicture, shared } from "./page.js";

/** @typedef {HTMLElement & Figure & { on: (event: string, listener: (detail: never) => unknown) => void }} Plot */

/** @type {Plot | null} */
let plot = null;
/** @type {Frame | null} */
let preview = null;
/** @type {(() => void)[]} */
const listeners = [];

/** @param {() => void} listener Called when Plotly has drawn. */
export const onPlotted = (listener) => listeners.push(listener);

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Trace} trace Gives the panel.
 * @param {number[]} xs
 * @param {number[]} ys
 */
function stroke(pen, trace, xs, ys) {
  const lower = trace.yaxis === "y2";
  const area = plot?.querySelector(`.nsewdrag[data-subplot="${lower ? "xy2" : "xy"}"]`)?.getBoundingClientRect();
  if (!plot || !area) return;
  const origin = pen.canvas.getBoundingClientRect();
  const [left, top, last] = [area.left - origin.left, area.top - origin.top, plot.layout.xaxis.range[1]];
  const [low, high] = plot.layout[lower ? "yaxis2" : "yaxis"].range;
  const [panel, line] = [new Path2D(), new Path2D()];
  panel.rect(left, top, area.width, area.height);
  xs.forEach((x, i) => line.lineTo(left + area.width * x / last, top + area.height * (high - ys[i]) / (high - low)));
  pen.save();
  pen.clip(panel);
  pen.stroke(line);
  pen.restore();
}

/** @param {CanvasRenderingContext2D} pen */
function drawLines(pen) {
  const earlier = preview ? results.now : results.before;
  for (const trace of plot?.data.filter(isSimulatedLine) ?? []) {
    const name = trace.meta?.curves[0] ?? "";
    const ghost = earlier?.traces.find((each) => each.name === trace.name && !each.fill);
    if (ghost && name !== "no_awareness") {
      Object.assign(pen, { strokeStyle: shared.colour("muted"), globalAlpha: 0.55, lineWidth: 2.5, lineCap: "round" });
      pen.setLineDash([0, 6]);
      stroke(pen, trace, ghost.x, ghost.y);
    }
    if (preview) {
      Object.assign(pen, {
        strokeStyle: trace.line.color,
        globalAlpha: trace.opacity ?? 1,
        lineWidth: trace.line.width,
      });
      pen.setLineDash([]);
      stroke(pen, trace, preview.steps, preview.curves[name]);
    }
  }
}

function writeChange() {
  const [earlier, size] = preview ? [results.now, preview.size] : [results.before, results.now?.size];
  const parts = earlier && size !== undefined ? [`${earlier.name} `, percent(earlier.size), " → ", percent(size)] : [];
  const tags = ["span", "i", "span", "strong"];
  byId("change").replaceChildren(
    ...parts.map((textContent, i) => Object.assign(document.createElement(tags[i]), { textContent })),
  );
}

function draw() {
  const canvas = /** @type {HTMLCanvasElement} */ (byId("overlay"));
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  if (shared.page?.view === "curves") drawLines(pen);
  writeChange();
}

/** @param {Frame | null} frame Null returns to the result. */
export function showPreview(frame) {
  preview = frame;
  draw();
}

/** Lets the stylesheet take the theory out of the legend while a preview, which has none, is shown. */
function markLegend() {
  const names = plot?.data.filter((trace) => trace.meta?.curves.includes("theory")).map((trace) => trace.name);
  for (const entry of plot?.querySelectorAll(".legend .traces") ?? []) {
    entry.toggleAttribute("data-theory", Boolean(names?.includes(entry.textContent ?? "")));
  }
}

function afterPlot() {
  markLegend();
  listeners.forEach((listener) => listener());
  draw();
}

/** Plotly loads after the first picture has come, and gives its element `on` only when it first draws. */
function attach() {
  const found = /** @type {Plot | null} */ (byId("figure-0").querySelector(".js-plotly-plot"));
  if (!found?.on) return void requestAnimationFrame(attach);
  if (found === plot) return;
  plot = found;
  found.on("plotly_afterplot", afterPlot);
  found.on("plotly_legendclick", (/** @type {{ curveNumber: number }} */ { curveNumber }) => {
    const name = found.data[curveNumber].meta?.curves[0];
    if (name) toggleCurve(name);
    return !name;
  });
  afterPlot();
}

onPicture((picture) => picture?.figures[0] ? attach() : draw());
