// A lesson's figure: the curves that it declares and no others, with the other sides of its comparison.

/** @import { Figure, Picture, Trace } from "./messages.d.ts" */
import { percent } from "./format.js";
import { shared, state } from "./page.js";
import { otherSides } from "./sides.js";

export const display = () => shared.page?.lesson?.display ?? null;

/**
 * The first curve is the one that is asked about.
 * @param {Figure | null} figure
 * @param {string[]} curves
 */
const leadOf = (figure, curves) => figure?.data.find(({ meta }) => meta?.shows?.join() === curves[0]);

/**
 * Two options are told apart by their results, which the title has no room for.
 * @param {string} label
 * @param {Picture | null} picture
 */
function named(label, picture) {
  const size = (shared.page?.lesson?.options ?? 0) > 1 ? picture?.outbreak?.size : undefined;
  const text = size === undefined ? label : `${label}: ${percent(size)}`;
  return [text, text];
}

/**
 * @param {Trace} trace
 * @param {string} color
 * @returns {Trace}
 */
function recoloured({ line, marker, error_y, ...trace }, color) {
  return {
    ...trace,
    ...line && { line: { ...line, color, width: 2.2 } },
    ...marker && { marker: { ...marker, color } },
    ...error_y && { error_y: { ...error_y, color } },
  };
}

/**
 * Outside a lesson that declares its curves, the figure stays as it is.
 * @param {Figure} figure
 * @returns {Figure}
 */
export function declared(figure) {
  const { curves = [], label = "" } = display() ?? {};
  const lead = display() && leadOf(figure, curves);
  if (!lead) return figure;
  const sides = otherSides().flatMap(({ index, label, picture }) => {
    const [trace, range] = [leadOf(picture.figures[0], curves), picture.figures[0]?.layout.xaxis.range];
    if (!trace) return [];
    const meta = { label: named(label, picture), curves: trace.meta?.curves, isSide: true };
    return [{ trace: { ...recoloured(trace, index ? "var(--curve-4)" : "var(--muted)"), name: label, meta }, range }];
  });
  const isMoving = state.live === "preview";
  const own = { ...lead, meta: { ...lead.meta, label: isMoving ? ["Now", "Now"] : named(label, shared.picture) } };
  const others = figure.data.filter((trace) => trace !== lead && trace.meta?.shows?.every((n) => curves.includes(n)));
  const { xaxis, meta } = figure.layout;
  const heading = curves.includes("aware") && curves.length > 1 ? undefined : lead.meta?.label?.[0];
  const range = xaxis.range && [xaxis.range[0], Math.max(xaxis.range[1], ...sides.map(({ range }) => range?.[1] ?? 0))];
  return {
    data: [own, ...sides.map(({ trace }) => trace), ...others].map((trace) => ({ ...trace, yaxis: "y" })),
    layout: {
      ...figure.layout,
      xaxis: { ...xaxis, range },
      meta: { ...meta, headings: { y: heading ?? meta.headings.y }, key: "" },
    },
  };
}
