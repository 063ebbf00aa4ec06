// Loads Plotly, and keeps each figure drawn at the size of its frame.

/** @import { Figure } from "./messages.d.ts" */
/** @import { Geometry } from "./layout.js" */
import { Backoff } from "./connection.js";
import { declared } from "./declared.js";
import { coloured, layOut } from "./layout.js";
import { edit } from "./link.js";
import { outbreakFigure, refit } from "./outbreak.js";
import { byId, closest, shared, state } from "./page.js";
import { onSides } from "./sides.js";

/** @typedef {{ points: { curveNumber: number, x: number, y: number }[] }} Click */
/**
 * @typedef {object} Plotly
 * @property {(element: Element, figure: Figure & { config: object }) => Promise<unknown>} react
 * @property {(figure: Figure, options: object) => Promise<string>} toImage
 */

const CONFIG = { displayModeBar: false, scrollZoom: false, doubleClick: false };

/** @type {Plotly | null} */
export let plotly = null;
/** @type {Geometry | null} That of the main figure. */
export let geometry = null;
/** @type {(() => void)[]} */
const listeners = [];
const resizes = new ResizeObserver(() => drawFigures());
/** @type {WeakMap<Element, string>} What each plot was last given. */
const drawn = new WeakMap();

/** @param {() => void} listener Called when Plotly has drawn. */
export const onPlotted = (listener) => listeners.push(listener);

/** The picture's figures as the page shows them. */
export const shownFigures = () =>
  (shared.picture?.figures ?? []).map((figure) =>
    figure && (shared.page?.view === "curves" ? outbreakFigure : declared)(figure)
  );

/** @param {Click} click */
function openCell({ points }) {
  const figure = shared.picture?.figures[0];
  const [keys, heat, [point]] = [figure?.layout.meta.cellKeys, figure?.data[0], points];
  if (!keys || !heat?.customdata) return;
  const [row, column] = /** @type {const} */ (["y", "x"]).map((axis) =>
    heat[axis].findLastIndex((edge) => edge < point[axis])
  );
  const [x, y] = heat.customdata[row][column].map(String);
  edit({ view: "curves", [keys[0]]: x, [keys[1]]: y }, true);
}

/**
 * @param {Figure | null} figure
 * @param {number} index
 */
async function drawFigure(figure, index) {
  const frame = byId(`figure-${index}-frame`);
  const plot = /** @type {Element} */ (byId(`figure-${index}`).firstElementChild);
  resizes.observe(frame);
  if (!figure || !plotly || !frame.clientWidth) return;
  frame.setAttribute("aria-label", shared.picture?.description ?? "");
  const fontSize = Math.round(parseFloat(getComputedStyle(frame).fontSize));
  const laid = layOut(figure, { width: frame.clientWidth, height: frame.clientHeight, fontSize });
  if (index === 0) geometry = laid.geometry;
  const [finished, isNew] = [coloured(laid.figure), !drawn.has(plot)];
  const text = JSON.stringify(finished);
  if (drawn.get(plot) === text) return;
  drawn.set(plot, text);
  await plotly.react(plot, { ...finished, config: CONFIG });
  if (isNew) Reflect.get(plot, "on")("plotly_click", openCell);
}

export async function drawFigures() {
  const { picture } = shared;
  state.drawn = "";
  await Promise.all(shownFigures().map(drawFigure));
  if (picture !== shared.picture || (picture && !plotly)) return;
  state.drawn = "yes";
  listeners.forEach((listener) => listener());
}

/** Dash serves it. It is the largest download, and so the likeliest to be cut off. */
function loadPlotly(backoff = new Backoff()) {
  const script = document.createElement("script");
  script.addEventListener("load", () => {
    plotly = Reflect.get(globalThis, "Plotly");
    drawFigures();
  });
  script.addEventListener("error", () => setTimeout(loadPlotly, backoff.next(), backoff));
  Object.assign(script, { className: "retried", src: "_dash-component-suites/plotly/package_data/plotly.min.js" });
  document.head.append(script);
}

loadPlotly();
onSides(drawFigures);
document.addEventListener("forewarn:restyle", drawFigures);
document.addEventListener("click", (event) => {
  if (!closest(event, "#fit")) return;
  refit();
  drawFigures();
});
