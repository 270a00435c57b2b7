// Line charts, bar charts and pyramids. Each function returns a <figure> of `width` by `height` pixels.

import { compact, html, number, svg } from "./dom.js";
import { FONT_SIZE, fitted, isKnown, linear, plane, spreadOut, textWidth, ticks } from "./axes.js";

// No two are alike in hue, and each is dark enough for text. Dashes tell them apart in grey too.
const RUN_COLOURS = ["#0072b2", "#c8500a", "#00805c", "#8e44ad", "#c2185b", "#7a6a00", "#3b4bb8", "#555555"];
const RUN_DASHES = [null, "7 3", "2 3", "10 3 2 3"];
const SEX_COLOURS = ["#4c86b6", "#e08a5e"];
const SHADE = 0.16;
const NAMED_FROM = 560; // pixels, from which a line's end has its name as well as its value

export const runStyle = (n) => ({
  colour: RUN_COLOURS[n % RUN_COLOURS.length], dash: RUN_DASHES[(n + Math.floor(n / RUN_COLOURS.length)) % RUN_DASHES.length],
});

const strokeOf = ({ colour, dash, weight = 2 }) => ({
  fill: "none", stroke: colour, "stroke-width": weight, "stroke-dasharray": dash, "stroke-linejoin": "round",
});
const ring = (cx, cy, colour) => svg("circle", { cx, cy, r: 3.5, fill: "white", stroke: colour, "stroke-width": 1.5 });
export const swatch = (colour) => svg("rect", { width: 20, height: 12, fill: colour, stroke: "#777" });
export const lineKey = (line) => (line.rings ? ring(10, 6, line.colour) : svg("path", { d: "M0 6h20", ...strokeOf(line) }));

/** List items for `keys`, each a mark and its label. */
export const keyItems = (keys) => keys.map(([mark, label]) => html("li", {}, svg("svg", { "aria-hidden": true }, mark), label));

function figure({ id, title, width, height }, marks, keys) {
  const picture = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title }, marks);
  return html("figure", { id, class: "chart" }, html("h3", {}, title), picture, html("ul", { class: "keys" }, keyItems(keys)));
}

/** The labels at the right of the lines that reach the last x, and the room that they need. */
function endLabels(lines, last, digits, width) {
  const labels = lines.filter((line) => line.name && line.end !== false && line.points.at(-1)[0] === last).map((line) => {
    const value = number(line.points.at(-1)[1], digits);
    return { line, value, name: width >= NAMED_FROM ? fitted(line.name, width / 6) : "" };
  });
  const widths = labels.map(({ value, name }) => textWidth(value, 700) + (name ? textWidth(` ${name}`) : 0));
  return { labels, margin: labels.length ? Math.max(...widths) + 14 : 0 };
}

/**
 * `lines` are `{name, points: [[x, y]], colour, dash, weight, rings, end}`. One without a name has no
 * key; `rings` draws points in place of a line; `end: false` leaves out its last value.
 * `bands` are `{name, colour, points: [[x, lower, upper]]}`, and `marker` is an x to point out.
 * The axis spans the values, so that runs stand apart, and any in `include`, such as 0. Lines are
 * cut off at given `steps`. The figure has its scales as `.plane`, for marks to be added.
 */
export function lineChart({ lines: given, bands = [], marker, digits = 0, include = [], steps, ...options }) {
  const frame = { width: 340, height: 220, ...options };
  const lines = given.map((line) => ({ ...line, points: line.points.filter(([, value]) => isKnown(value)) }))
    .filter((line) => line.points.length);
  const shades = bands.map((band) => ({ ...band, points: band.points.filter((point) => point.every(isKnown)) }))
    .filter((band) => band.points.length);
  const points = [...lines, ...shades].flatMap((each) => each.points);
  if (!points.length) return null;
  const xs = [...new Set(points.map(([at]) => at))].sort((a, b) => a - b);
  const { labels, margin } = endLabels(lines, xs.at(-1), digits, frame.width);
  steps ??= ticks([...include, ...points.flatMap((point) => point.slice(1))], frame.height > 280 ? 7 : 5);
  const { x, y, box, grid } = plane({ xs, steps, margin, ...frame });
  const joined = (pairs) => pairs.map(([a, b]) => `${x(a).toFixed(1)},${y(b).toFixed(1)}`).join(" ");
  const drawn = [
    shades.map(({ points: own, colour }) => svg("polygon", {
      points: joined([...own, ...own.map(([at, , upper]) => [at, upper]).reverse()]), fill: colour, opacity: SHADE,
    })),
    lines.map((line) => (line.rings || line.points.length === 1
      ? line.points.map(([a, b]) => ring(x(a), y(b), line.colour))
      : svg("polyline", { points: joined(line.points), ...strokeOf(line) }))),
  ];
  const [top, tall] = [box.top - 5, box.bottom - box.top + 10];
  const heights = spreadOut(labels.map(({ line }) => y(line.points.at(-1)[1])), FONT_SIZE + 1, box.top, box.bottom - 2);
  const marks = [
    grid,
    marker >= xs[0] && marker <= xs.at(-1) &&
      svg("path", { d: `M${x(marker)} ${box.top}V${box.bottom}`, class: "axis", "stroke-dasharray": "2 2" }),
    svg("svg", { y: top, width: frame.width, height: tall, viewBox: `0 ${top} ${frame.width} ${tall}` }, drawn),
    labels.map(({ line, value, name }, n) => svg("text", { x: box.right + 10, y: heights[n] + 4, class: "end", fill: line.colour },
      svg("tspan", { "font-weight": 700 }, value), name && ` ${name}`)),
  ];
  const keys = [
    ...lines.filter((line) => line.name).map((line) => [lineKey(line), line.name]),
    ...shades.filter((band) => band.name).map((band) => [svg("rect", { width: 20, height: 12, fill: band.colour, opacity: SHADE }), band.name]),
  ];
  return Object.assign(figure(frame, marks, keys), { plane: { x, y, box, steps } });
}

/**
 * Bars side by side at each of the evenly spaced `xs`, for `parts`: `{name, colour, values}`.
 * The keys give the values at `marker`, or else at the last x, under `markerLabel(x)`.
 */
export function barChart({ xs, parts, marker, markerLabel = String, digits = 0, ...options }) {
  const frame = { width: 340, height: 220, ...options }, gap = xs.length > 1 ? xs[1] - xs[0] : 1;
  const steps = ticks([0, ...parts.flatMap((part) => part.values)]);
  const { x, y, box, grid } = plane({ xs, steps, pad: gap / 2, ...frame });
  const wide = (x(gap) - x(0)), bar = (0.8 * wide) / parts.length;
  const place = xs.includes(marker) ? xs.indexOf(marker) : xs.length - 1;
  const bars = parts.map(({ name, colour, values }, part) => values.map((value, n) => isKnown(value) &&
    svg("rect", {
      x: x(xs[n]) + bar * (part - parts.length / 2), width: bar, y: y(Math.max(value, 0)), height: Math.abs(y(value) - y(0)), fill: colour,
    }, svg("title", {}, `${name} ${xs[n]}: ${number(value, digits)}`))));
  const shade = svg("rect", { x: x(xs[place]) - wide / 2, y: box.top, width: wide, height: box.bottom - box.top, class: "marked" });
  const made = figure(frame, [shade, grid, bars],
    parts.map(({ name, colour, values }) => [swatch(colour), `${name} ${number(values[place], digits)}`]));
  made.querySelector(".keys").prepend(html("li", {}, markerLabel(xs[place])));
  return made;
}

/**
 * `people` and any `outline.people` are (sex, age group), in groups of `ageWidth` years.
 * The axis reaches at least to `most`, so that it can stay still from year to year.
 */
export function pyramidChart({ people, outline, ageWidth, words, most = 0, digits = 0, ...options }) {
  const frame = { width: 340, height: 220, ...options }, groups = people[0].length;
  const box = { left: textWidth("100+") + 16, right: frame.width - 18, top: 10, bottom: frame.height - 22 };
  const steps = ticks([0, most, ...people.flat(), ...(outline?.people.flat() ?? [])], frame.width > 420 ? 5 : 4);
  const middle = (box.left + box.right) / 2;
  const reach = linear(0, steps.at(-1), 0, middle - box.left), y = linear(0, groups, box.bottom, box.top);
  const closed = (group) => (ageWidth > 1 ? `${ageWidth * group}–${ageWidth * (group + 1) - 1}` : String(group));
  const ageOf = (group) => (group + 1 < groups ? closed(group) : `${ageWidth * group}+`);
  const labelled = (group) => (ageWidth > 1 ? (groups - 1 - group) % 2 === 0 : group + 1 === groups || (group % 10 === 0 && group + 7 < groups));
  const crowded = reach(steps[1]) < Math.max(...steps.map((step) => textWidth(compact(step)))) + 4;
  const sides = [-1, 1].map((side, sex) => [
    steps.slice(sex).map((step) => [
      svg("path", { d: `M${middle + side * reach(step)} ${box.top}V${box.bottom}`, class: "grid" }),
      !(crowded && steps.indexOf(step) % 2) &&
        svg("text", { x: middle + side * reach(step), y: frame.height - 5, "text-anchor": "middle" }, compact(step)),
    ]),
    people[sex].map((count, group) => svg("rect", {
      x: middle - (sex ? 0 : reach(count)), y: y(group + 1), width: reach(count), height: y(0) - y(1) - (ageWidth > 1 ? 1 : 0),
      fill: SEX_COLOURS[sex], "shape-rendering": ageWidth > 1 ? null : "crispEdges",
    }, svg("title", {}, `${ageOf(group)}: ${number(count, digits)}`))),
    outline && svg("path", {
      d: `M${middle} ${y(0)}${outline.people[sex].map((count, group) => `H${middle + side * reach(count)}V${y(group + 1)}`).join("")}`,
      ...strokeOf({ colour: "#222", weight: ageWidth > 1 ? 1 : 0.6 }),
    }),
  ]);
  const ages = people[0].map((_, group) =>
    labelled(group) && svg("text", { x: box.left - 6, y: y(group + 0.5) + 4, "text-anchor": "end" }, ageOf(group)));
  const keys = [[swatch(SEX_COLOURS[0]), words.male], [swatch(SEX_COLOURS[1]), words.female]];
  if (outline) keys.push([lineKey({ colour: "#222", weight: 1 }), outline.name]);
  return figure(frame, [sides, ages], keys);
}
