// The class's two networks on the projector, as their links come in. People drift to where their neighbours are.

/** @import { Network, RoomLayer } from "./room.d.ts" */
import { draw, strong, tag } from "./markup.js";

/** @type {Record<RoomLayer, string>} */
const NAMES = { contact: "Neighbours: carry disease", info: "Swapped numbers: carry news" };
// A change sets people moving by this share of the picture a frame, which then dies down.
const [WARM, COOLING, STILL] = [0.08, 0.975, 0.001];
/** @type {Map<string, number[]>} */
const places = new Map();
/** @type {Network | undefined} */
let network;
let heat = 0;

/**
 * One step of Fruchterman and Reingold's layout, within a circle of radius 1.
 * @param {number[][]} points
 * @param {number[][]} links
 */
function relax(points, links) {
  const ideal = 1 / Math.sqrt(points.length);
  const pushes = points.map(([x, y]) => [-0.6 * x, -0.6 * y]);
  /** @type {(a: number, b: number, force: (distance: number) => number) => void} */
  const push = (a, b, force) => {
    const [dx, dy] = [points[a][0] - points[b][0], points[a][1] - points[b][1]];
    const distance = Math.hypot(dx, dy) + 1e-6;
    const scale = force(distance) / distance;
    pushes[a][0] += scale * dx, pushes[a][1] += scale * dy;
    pushes[b][0] -= scale * dx, pushes[b][1] -= scale * dy;
  };
  for (let a = 0; a < points.length; a++) for (let b = 0; b < a; b++) push(a, b, (distance) => ideal ** 2 / distance);
  for (const [a, b] of links) push(a, b, (distance) => -(distance ** 2) / ideal);
  points.forEach((point, person) => {
    const scale = Math.min(0.2, heat / Math.hypot(...pushes[person]));
    const moved = point.map((at, axis) => at + scale * pushes[person][axis]);
    point.splice(0, 2, ...moved.map((at) => at / Math.max(1, Math.hypot(...moved))));
  });
}

function advance() {
  const { keys = [], edges, unlinked } = network ?? {};
  if (!edges || !unlinked) return void (heat = 0);
  for (const key of keys) if (!places.has(key)) places.set(key, [Math.random() - 0.5, Math.random() - 0.5]);
  const points = keys.map((key) => places.get(key) ?? []);
  const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;
  do {
    relax(points, edges.contact);
    heat *= COOLING;
  } while (isStill && heat > STILL);
  const scale = 1 / Math.max(0.3, ...points.flat().map(Math.abs));
  const drawn = points.map((point) => point.map((at) => at * scale));
  const r = Math.min(0.06, 0.3 / Math.sqrt(points.length));
  const figures = /** @type {RoomLayer[]} */ (["contact", "info"]).map((layer) => {
    const linked = new Set(edges[layer].flat());
    const d = edges[layer].map(([a, b]) => `M${drawn[a]}L${drawn[b]}`).join("");
    const dots = drawn.map(([cx, cy], person) => tag("circle", { cx, cy, r, "data-linked": linked.has(person) }));
    const caption = tag("figcaption", {}, strong(NAMES[layer]), tag("span", {}, `${unlinked[layer]} with no link yet`));
    return tag(
      `figure.${layer}`,
      {},
      caption,
      tag("svg", { viewBox: "-1.1 -1.1 2.2 2.2" }, tag("path", { d }), ...dots),
    );
  });
  draw("growing", figures);
  if (heat > STILL) requestAnimationFrame(advance);
  else heat = 0;
}

/** @param {Network | undefined} now */
export function grow(now) {
  const [isMoving, isSame] = [heat > 0, JSON.stringify(now) === JSON.stringify(network)];
  network = now;
  if (!now?.edges) return draw("growing", []);
  if (isSame) return;
  heat = WARM;
  if (!isMoving) advance();
}
