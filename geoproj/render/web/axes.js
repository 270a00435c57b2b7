// Scales, grids and labels that fit.

import { compact, svg } from "./dom.js";

export const FONT_SIZE = 12;
const RULER = document.createElement("canvas").getContext("2d");
let family; // looked up once, as that makes the browser work out the page's styles

export function textWidth(text, weight = 400) {
  family ??= getComputedStyle(document.body).fontFamily;
  RULER.font = `${weight} ${FONT_SIZE}px ${family}`;
  return RULER.measureText(text).width;
}

/** The text, cut with an ellipsis if it is wider than `most`. */
export function fitted(text, most) {
  if (textWidth(text) <= most) return text;
  const letters = [...text].slice(0, 60);
  while (letters.length > 1 && textWidth(`${letters.join("")}…`) > most) letters.pop();
  return `${letters.join("")}…`;
}

export const isKnown = (value) => value !== null && value !== undefined;

export function linear(from, to, start, end) {
  const scale = (value) => start + ((value - from) / (to - from || 1)) * (end - start);
  scale.invert = (place) => from + ((place - start) / (end - start)) * (to - from);
  return scale;
}

/** Round values that span these, at most `most` steps apart. Include 0 among them to have it shown. */
export function ticks(values, most = 5) {
  const known = values.filter(isKnown);
  let low = known.reduce((a, b) => Math.min(a, b), known[0] ?? 0);
  let high = known.reduce((a, b) => Math.max(a, b), low);
  if (high - low < 1e-6) [low, high] = [low && low - 1, high + 1];
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = [1, 2, 5, 10].map((times) => times * power).find((size) => (high - low) / size <= most);
  const first = Math.floor(low / step + 1e-9);
  return Array.from({ length: Math.ceil(high / step - 1e-9) - first + 1 }, (_, n) => +((first + n) * step).toPrecision(12));
}

/** At most `most` labels for the sorted `xs`: all of them, or else round ones in their span. */
export function spaced(xs, most) {
  if (xs.length <= most && xs.every((x, n) => n < 2 || x - xs[n - 1] === xs[1] - xs[0])) return xs;
  const span = xs.at(-1) - xs[0];
  const every = [1, 2, 5, 10, 25, 50, 100].find((gap) => span / gap < most) ?? 200;
  const first = Math.ceil(xs[0] / every);
  return Array.from({ length: Math.floor(xs.at(-1) / every) - first + 1 }, (_, n) => (first + n) * every);
}

/** Heights for labels that want to be at `wanted`, moved apart and kept between `top` and `bottom`. */
export function spreadOut(wanted, gap, top, bottom) {
  const order = wanted.map((_, n) => n).sort((a, b) => wanted[a] - wanted[b]), placed = [];
  order.reduce((above, n) => (placed[n] = Math.max(wanted[n], above + gap)), top - gap);
  order.reduceRight((below, n) => (placed[n] = Math.min(placed[n], below - gap)), bottom + gap);
  return placed;
}

/**
 * Scales and a grid for the round values `steps` over the sorted `xs`, with `pad` free at both ends
 * of those and `margin` pixels on the right. The left margin is as wide as the labels need.
 */
export function plane({ xs, steps, width, height, pad = 0, margin = 0 }) {
  const labels = steps.map(compact);
  const box = { left: Math.max(...labels.map((label) => textWidth(label)), 12) + 8, top: 10, bottom: height - 22 };
  box.right = width - Math.max(margin, 18);
  const x = linear(xs[0] - pad, xs.at(-1) + pad, box.left, box.right);
  const y = linear(steps[0], steps.at(-1), box.bottom, box.top);
  const grid = [
    steps.map((step, n) => [
      svg("path", { d: `M${box.left} ${y(step)}H${box.right}`, class: step ? "grid" : "axis" }),
      svg("text", { x: box.left - 5, y: y(step) + 4, "text-anchor": "end" }, labels[n]),
    ]),
    spaced(xs, Math.floor((box.right - box.left) / 42) + 1).map((label) =>
      svg("text", { x: x(label), y: height - 5, "text-anchor": "middle" }, String(label))),
  ];
  return { x, y, box, grid };
}
