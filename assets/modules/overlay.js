// Draws a preview on a canvas that covers the chart's panels and labels, since Plotly cannot keep up with a finger.

/** @import { Trace } from "./messages.d.ts" */
/** @import { Frame } from "./blend.js" */
/** @import { Geometry, Panel } from "./layout.js" */
import { geometry } from "./chart.js";
import { fontOf } from "./labels.js";
import { heightIn, lineLabels, panelOf } from "./layout.js";
import { outbreakFigure } from "./outbreak.js";
import { byId, onPage, shared } from "./page.js";

/** @param {string} variable */
const colour = (variable) => shared.colour(variable.slice("var(--".length, -1));

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Geometry} geometry
 * @param {Panel} panel
 * @param {Trace[]} traces
 */
function drawPanel(pen, { left, width, across, fontSize }, panel, traces) {
  const area = new Path2D();
  area.rect(left, panel.top, width, panel.height);
  pen.fillStyle = shared.colour("surface");
  pen.fill(area);
  pen.fillStyle = shared.colour("grid");
  for (const tick of panel.ticks) pen.fillRect(left, heightIn(panel, tick) - 0.5, width, 1);
  pen.save();
  pen.clip(area);
  for (const { x, y, line, fillcolor, opacity } of traces) {
    const path = new Path2D();
    x.forEach((step, i) => path.lineTo(left + width * step / across[1], heightIn(panel, y[i])));
    pen.globalAlpha = opacity ?? 1;
    if (fillcolor) {
      pen.fillStyle = colour(fillcolor);
      pen.fill(path);
    } else if (line) {
      Object.assign(pen, { strokeStyle: colour(line.color), lineWidth: line.width * fontSize / 15 });
      pen.setLineDash(line.dash === "dot" ? [3, 3] : []);
      pen.stroke(path);
    }
  }
  pen.restore();
}

// Asking the canvas for its size in every frame of a drag would make the browser lay out the page once more.
let size = [0, 0];
const resizes = new ResizeObserver(([{ contentRect }]) => size = [contentRect.width, contentRect.height]);

onPage(() => resizes.observe(byId("overlay")));

/** @param {Frame | null} preview Null uncovers the result. */
export function showPreview(preview) {
  const canvas = /** @type {HTMLCanvasElement} */ (byId("overlay"));
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const [width, height] = size.map((length) => Math.round(length * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, width, height);
  const figure = shared.picture?.figures[0];
  if (!preview || !figure || !geometry) return;

  const traces = outbreakFigure(figure, preview).data.filter((trace) => trace.visible);
  for (const panel of geometry.panels) {
    const reach = 0.55 * geometry.fontSize;
    pen.fillStyle = shared.colour("surface");
    pen.fillRect(geometry.left + geometry.width, panel.top - reach, width, panel.height + reach);
    pen.fillRect(geometry.left + geometry.width + reach, panel.top, width, panel.height + reach);
    drawPanel(pen, geometry, panel, traces.filter((trace) => panelOf(trace) === panel.id));
  }
  for (const { text, x, y, weight, colour: variable } of lineLabels(traces, geometry)) {
    Object.assign(pen, {
      font: fontOf(geometry.fontSize, weight),
      fillStyle: colour(variable),
      textBaseline: "middle",
    });
    pen.fillText(text, x, y);
  }
}
