// Finishes a figure from layouts/pictures for the size at which it is shown: its colours, panels, ticks and labels.

/** @import { Axis, Figure, Trace } from "./messages.d.ts" */
/** @import { Label } from "./labels.js" */
import { flow, forPlotly, spaced, widthOf } from "./labels.js";
import { shared } from "./page.js";
import { interpolate } from "./stops.js";

/** @typedef {{ width: number, height: number, fontSize: number, top?: number, bottom?: number, inset?: number }} Sheet */
/** @typedef {{ id: "y" | "y2", top: number, height: number, range: number[], ticks: number[] }} Panel */
/**
 * @typedef {object} Geometry Where the panels lie, in pixels.
 * @property {number} left
 * @property {number} width
 * @property {number[]} across The range of the x axis.
 * @property {Panel[]} panels
 * @property {number} fontSize
 * @property {number} naming Which of a line's labels stands at its end; -1 if there is no room for any.
 */

const BOLD = 600;
// The height of a line of text, in ems.
const LINE = 1.3;
const TIDY_SHARES = [1e-4, 1e-3, 0.01, 0.1].flatMap((unit) => [1, 2, 3, 4, 5, 6, 8].map((step) => step * unit));

/** @param {number} share The top of an axis that has room for it. */
export const tidyShare = (share) => TIDY_SHARES.find((tidy) => tidy >= 1.03 * share) ?? 1;

/** @param {Trace} trace */
export const panelOf = (trace) => trace.yaxis === "y2" ? "y2" : "y";

/** @param {Trace} trace */
const colourOf = (trace) => trace.marker?.color ?? trace.line?.color ?? "var(--ink)";

/**
 * @template T
 * @param {T} value
 * @param {string} [theme]
 * @returns {T} A copy with the palette's colours in place of its variables.
 */
export const coloured = (value, theme) =>
  JSON.parse(JSON.stringify(value).replace(/"var\(--([\w-]+)\)"/g, (_, name) => `"${shared.colour(name, theme)}"`));

/**
 * @param {Panel} panel
 * @param {number} value
 */
export const heightIn = ({ top, height, range: [low, high] }, value) => top + height * (high - value) / (high - low);

/**
 * The range of a panel, with room for the width of a line at its ends, and the ticks of an axis of shares.
 * @param {Axis} axis
 * @param {Trace[]} traces
 */
function scaleOf(axis, traces) {
  if (traces.some((trace) => trace.type === "heatmap")) return { range: axis.range ?? [], ticks: [] };
  const values = traces.flatMap(({ y, error_y }) => y.map((value, i) => value + (error_y?.array[i] ?? 0)));
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  const isShare = axis.tickformat?.endsWith("%");
  const [low, high] = axis.range ?? [least, isShare ? tidyShare(most) : 1.05 * most || 1];
  const slack = 0.02 * (high - low);
  return { range: [low - slack, high + slack], ticks: isShare ? [0, high / 2, high] : [] };
}

/**
 * As many ticks as have room.
 * @param {Axis} axis
 * @param {number} room How many.
 * @param {number[]} values What the axis spans, if it has no range.
 */
function thinned(axis, room, values) {
  if (axis.type !== "log") return { nticks: Math.max(2, Math.min(6, Math.floor(room))) };
  const [low, high] = axis.range ?? [Math.min(...values), Math.max(...values)].map(Math.log10);
  let last = -Infinity;
  const fits = (/** @type {number} */ at) => at >= low && at - last >= (high - low) / room && (last = at, true);
  return { tickvals: axis.tickvals?.filter((tick) => fits(Math.log10(tick) + 1e-9)) };
}

/**
 * To the right of the peak, where the curve has begun to fall; null if there is no room there.
 * @param {Trace} trace
 * @param {Geometry} geometry
 * @param {Panel} panel
 * @param {number} textWidth
 */
function besidePeak({ x, y }, { left, width, across, fontSize }, panel, textWidth) {
  const height = 0.85 * Math.min(Math.max(...y), panel.range[1]);
  const place = { x: left + width * x[y.findLastIndex((each) => each >= height) + 1] / across[1] + 0.6 * fontSize };
  const middle = Math.max(heightIn(panel, height) - 0.3 * fontSize, panel.top + 0.6 * fontSize);
  return place.x + textWidth < left + width && middle < panel.top + panel.height / 2 ? { ...place, y: middle } : null;
}

/**
 * Each visible line's name, level with its end.
 * @param {Trace[]} traces
 * @param {Geometry} geometry
 * @returns {Label[]}
 */
export function lineLabels(traces, geometry) {
  const { left, width, across, panels, fontSize, naming } = geometry;
  return (naming < 0 ? [] : panels).flatMap((panel) => {
    /** @type {Label[][]} */
    const [inside, ends] = [[], []];
    const shown = traces.filter((each) => each.visible !== false && panelOf(each) === panel.id);
    for (const trace of shown) {
      const text = trace.meta?.label?.[naming];
      const end = trace.meta?.curves || trace.name === "Before"
        ? interpolate(trace.x, trace.y, across[1])
        : trace.y.findLast((value) => value !== null);
      if (!text || end === undefined) continue;
      const phrase = { text, colour: colourOf(trace), weight: trace.meta?.theory ? 400 : BOLD };
      const others = shown.filter((each) => each !== trace && !each.fill && !each.meta?.theory);
      const towers = trace.meta?.atPeak && others.every(({ y }) => Math.max(...y) < 0.75 * Math.max(...trace.y));
      const peak = towers && besidePeak(trace, geometry, panel, widthOf(text, fontSize, BOLD));
      const place = { x: left + width + 0.6 * fontSize, y: Math.max(panel.top, heightIn(panel, end)) };
      if (peak) inside.push({ ...phrase, ...peak });
      else ends.push({ ...phrase, ...place, text: end > panel.range[1] ? `${text} ↑` : text });
    }
    ends.sort((a, b) => a.y - b.y);
    const [sizes, slack] = [ends.map(() => LINE * fontSize), 0.5 * fontSize];
    const heights = spaced(ends.map(({ y }) => y), sizes, panel.top - slack, panel.top + panel.height + slack / 2);
    return [...inside, ...ends.map((label, i) => ({ ...label, y: heights[i] }))];
  });
}

/**
 * @param {Label} label
 * @param {{ l: number, t: number }} margin
 * @param {number} size
 */
export function annotation({ text, x, y, colour, weight }, margin, size) {
  const corner = { xref: "paper", yref: "paper", x: 0, y: 1, xanchor: "left", yanchor: "middle", showarrow: false };
  const font = { color: colour, weight, size };
  return {
    ...corner,
    xshift: x - margin.l,
    yshift: margin.t - y,
    text: forPlotly(text),
    font,
    borderpad: 0,
    borderwidth: 0,
  };
}

/**
 * The right margin takes the long labels, or the short ones. If neither fit, they follow the panel's heading.
 * @param {Trace[]} traces
 * @param {Sheet} sheet
 * @param {number} rows How many labels the smallest panel that has several has room for.
 */
function chooseNaming(traces, { width, fontSize }, rows) {
  const named = traces.filter((trace) => trace.meta?.label);
  const upper = named.filter((trace) => panelOf(trace) === "y" && trace.visible !== false);
  for (const naming of named.length && upper.length <= rows ? [0, 1] : []) {
    const widths = named.map(({ meta }) =>
      widthOf(meta?.label?.[naming] + " ↑".repeat(meta?.theory ? 1 : 0), fontSize, meta?.theory ? 400 : BOLD)
    );
    const margin = Math.max(...widths) + fontSize;
    if (margin <= [0.27, 0.33][naming] * width) return { naming, margin };
  }
  return { naming: -1, margin: 0 };
}

/**
 * Its colours are still variables.
 * @param {Figure} figure
 * @param {Sheet} sheet `top` and `bottom` are kept free, and `inset` at the sides.
 * @returns {{ figure: Figure, geometry: Geometry }}
 */
export function layOut(figure, sheet) {
  const { fontSize, top = 0, bottom = 0, inset = 1 } = sheet;
  const { data, layout } = structuredClone(figure);
  const { headings, key, hidesEnds } = layout.meta;
  const margin = { ...layout.margin, autoexpand: false };
  for (const side of /** @type {const} */ (["l", "r", "t", "b"])) margin[side] *= fontSize;
  [margin.l, margin.t, margin.b] = [margin.l + inset, margin.t + top, margin.b + bottom];

  const within = (/** @type {string} */ id) => data.filter((trace) => trace.visible !== false && panelOf(trace) === id);
  const ids = /** @type {const} */ (["y", "y2"]).filter((id) => headings[id] && (id === "y" || within(id).length));
  const shares = ids.length === 2 ? [0.58, 0.42] : [1];
  const free = sheet.height - margin.t - margin.b;
  const rows = shares[0] * (free - 2.2 * fontSize * ids.length) / (LINE * fontSize);
  const { naming, margin: labelled } = chooseNaming(hidesEnds ? [] : data, sheet, rows);
  margin.r = Math.max(margin.r, labelled) + inset;

  const headers = ids.map((id, index) => {
    const names = within(id).filter((trace) => naming < 0 && trace.meta?.label)
      .map((trace) => ({ text: trace.meta?.label?.[0] ?? "", colour: colourOf(trace), weight: BOLD }));
    const phrases = [
      { text: headings[id], colour: "var(--ink)", weight: BOLD },
      { text: index ? "" : key, colour: "var(--muted)", weight: 400 },
    ];
    return flow([...phrases, ...names], { left: inset, top: 0, width: sheet.width - 2 * inset }, fontSize);
  });
  const gaps = headers.map(({ height }, index) => height + (index ? 1.3 : 0.7) * fontSize);
  const room = free - gaps.reduce((sum, gap) => sum + gap, 0);
  /** @type {Label[]} */
  const labels = [];
  let y = margin.t;
  const panels = ids.map((id, index) => {
    labels.push(...headers[index].labels.map((label) => ({ ...label, y: label.y + y + (index ? 0.6 * fontSize : 0) })));
    const panel = { id, top: y + gaps[index], height: shares[index] * room };
    y = panel.top + panel.height;
    return { ...panel, ...scaleOf((id === "y" ? layout.yaxis : layout.yaxis2) ?? {}, within(id)) };
  });
  margin.t = panels[0]?.top ?? margin.t;

  const [width, height] = [sheet.width - margin.l - margin.r, sheet.height - margin.t - margin.b];
  if (panels.length < 2) delete layout.yaxis2;
  for (const panel of panels) {
    const name = panel.id === "y" ? "yaxis" : "yaxis2";
    const domain = [panel.top + panel.height, panel.top].map((edge) => Math.max(0, 1 - (edge - margin.t) / height));
    const axis = { ...layout[name], range: panel.range, domain };
    const ticks = panel.ticks.length ? { tickvals: panel.ticks } : thinned(axis, panel.height / (2 * fontSize), []);
    layout[name] = { ...axis, ...ticks };
  }
  const spanned = data.flatMap((trace) => trace.x);
  Object.assign(layout.xaxis, thinned(layout.xaxis, width / (4 * fontSize), spanned), { anchor: ids.at(-1) ?? "y" });

  for (const { title } of [layout.xaxis, layout.yaxis]) if (title) title.font.size = fontSize;

  const geometry = { left: margin.l, width, across: layout.xaxis.range ?? [], panels, fontSize, naming };
  labels.push(...lineLabels(data, geometry));
  // Lines grow with the text, for the back of the room.
  for (const { line, marker } of data) {
    if (line) line.width *= fontSize / 15;
    if (marker?.size) marker.size *= fontSize / 15;
  }
  const annotations = [...layout.annotations ?? [], ...labels.map((label) => annotation(label, margin, fontSize))];
  const font = { ...layout.font, size: fontSize };
  const size = { width: sheet.width, height: sheet.height };
  return { figure: { data, layout: { ...layout, ...size, margin, annotations, font } }, geometry };
}
