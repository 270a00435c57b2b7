// A map of regions, with zoom, pointer and keys. A region is its place in the geometry's lists.

import { html, svg } from "./dom.js";

const MOST_ZOOM = 200, FEW_REGIONS = 40;

/**
 * `geometry` is what `map_geometry` gives. `describe(region)` is the text under the pointer.
 * `choose(region, pointed)` is called for a click or an arrow key, and with null for Escape.
 * The arrow keys prefer `neighbours[region]`, if those are given.
 */
export function regionMap({ geometry, words, describe, choose, neighbours = [], id = "map" }) {
  const { size: [width, height], centres } = geometry, letter = Math.max(width, height) / 55;
  const paths = geometry.paths.map((d, region) => svg("path", { d, class: "region", "data-region": region }));
  const [doubted, hovered, chosen] = ["doubted", "hovered", "chosen"].map((kind) => svg("path", { class: `mark ${kind}` }));
  const pins = svg("g", { class: "pins" });
  const insets = geometry.insets.map(([name, x, y, right, bottom]) => [
    svg("rect", { x, y, width: right - x, height: bottom - y }),
    svg("text", { x: x + letter / 3, y: y + 1.2 * letter, "font-size": letter, fill: "#566270" }, name),
  ]);
  const picture = svg("svg", { id, tabindex: 0, role: "application", "aria-label": words.map, class: paths.length <= FEW_REGIONS ? "few" : null },
    svg("g", { "aria-hidden": true }, paths, insets, doubted, hovered, chosen, pins));
  const tip = html("div", { class: "tip", hidden: "" });
  const view = { x: 0, y: 0, zoom: 1 };
  let marked = null;
  const outlineOf = (regions) => regions.map((region) => geometry.paths[region] ?? "").join("");

  function look(x, y, zoom) {
    view.zoom = Math.max(1, Math.min(MOST_ZOOM, zoom));
    const across = (1.04 * width) / view.zoom, down = (1.04 * height) / view.zoom;
    view.x = view.zoom > 1 ? Math.max(0, Math.min(width, x)) : width / 2;
    view.y = view.zoom > 1 ? Math.max(0, Math.min(height, y)) : height / 2;
    picture.setAttribute("viewBox", `${view.x - across / 2} ${view.y - down / 2} ${across} ${down}`);
  }

  function zoomBy(factor, about = centres[marked] ?? [view.x, view.y]) {
    look(about[0] + (view.x - about[0]) / factor, about[1] + (view.y - about[1]) / factor, view.zoom * factor);
  }

  /** The nearest region in a direction, by preference a neighbour. */
  function towards(dx, dy) {
    const [x, y] = centres[marked] ?? [view.x, view.y];
    let best = marked, least = Infinity;
    centres.forEach(([a, b], region) => {
      const along = (a - x) * dx + (b - y) * dy, aside = Math.abs((a - x) * dy + (b - y) * dx);
      const cost = (along + 2 * aside) * (neighbours[region]?.includes(marked) ? 1 : 2);
      if (along > 0 && cost < least) [best, least] = [region, cost];
    });
    return best;
  }

  const pointed = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(picture.getScreenCTM().inverse());
  const regionAt = (event) => (event.target.dataset.region ? +event.target.dataset.region : null);
  let grip = null, dragged = false;
  picture.addEventListener("pointerdown", (event) => {
    grip = { at: pointed(event), x: event.clientX, y: event.clientY };
    dragged = false;
  });
  picture.addEventListener("pointermove", (event) => {
    if (grip && event.buttons) {
      dragged ||= Math.hypot(event.clientX - grip.x, event.clientY - grip.y) > (event.pointerType === "touch" ? 12 : 4);
      const now = pointed(event);
      if (dragged) look(view.x + grip.at.x - now.x, view.y + grip.at.y - now.y, view.zoom);
    }
    const region = regionAt(event), frame = picture.getBoundingClientRect();
    tip.hidden = region === null;
    hovered.setAttribute("d", outlineOf([region]));
    if (region === null) return;
    tip.textContent = describe(region);
    tip.style.left = `${Math.max(0, Math.min(event.clientX - frame.left + 12, frame.width - tip.offsetWidth))}px`;
    tip.style.top = `${event.clientY - frame.top + 16}px`;
  });
  picture.addEventListener("pointerleave", () => {
    grip = null;
    tip.hidden = true;
    hovered.setAttribute("d", "");
  });
  picture.addEventListener("click", (event) => {
    if (!dragged && regionAt(event) !== null) choose(regionAt(event), true);
  });
  // Until the map is clicked, the wheel scrolls the page.
  picture.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && document.activeElement !== picture) return;
    event.preventDefault();
    const at = pointed(event);
    zoomBy(event.deltaY < 0 ? 1.3 : 1 / 1.3, [at.x, at.y]);
  }, { passive: false });
  const keys = {
    ArrowLeft: () => choose(towards(-1, 0), false),
    ArrowRight: () => choose(towards(1, 0), false),
    ArrowUp: () => choose(towards(0, -1), false),
    ArrowDown: () => choose(towards(0, 1), false),
    Escape: () => choose(null, false),
    "+": () => zoomBy(2),
    "=": () => zoomBy(2),
    "-": () => zoomBy(0.5),
  };
  picture.addEventListener("keydown", (event) => {
    if (!Object.hasOwn(keys, event.key) || event.ctrlKey || event.altKey || event.metaKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  const button = (name, text, label, click) => html("button", { id: `zoom-${name}`, type: "button", "aria-label": label, click }, text);
  const zoom = html("div", { class: "zoom" },
    button("in", "+", words.zoomIn, () => zoomBy(2)),
    button("out", "−", words.zoomOut, () => zoomBy(0.5)),
    button("all", words.zoomAll, null, () => look(0, 0, 1)));
  look(0, 0, 1);

  return {
    element: html("div", { class: "map" }, picture, zoom, tip),
    /** Fill each region with `colourOf(region)`. Only those that change are drawn again. */
    paint(colourOf) {
      paths.forEach((path, region) => {
        const colour = colourOf(region);
        if (path.getAttribute("fill") !== colour) path.setAttribute("fill", colour);
      });
    },
    /** Outline the chosen region, or none for null. */
    mark(region) {
      marked = region;
      chosen.setAttribute("d", outlineOf([region]));
    },
    /** Give these regions a dashed outline. */
    doubt: (regions) => doubted.setAttribute("d", outlineOf(regions)),
    /** Put a dot in each of these regions. */
    pin(regions) {
      pins.replaceChildren(...regions.flatMap((region) =>
        ["rim", "dot"].map((part) => svg("path", { d: `M${centres[region].join(" ")}h0`, class: part }))));
    },
    /** Zoom so that all these regions are in view. The map must be on the page. */
    fit(regions) {
      if (regions.length === paths.length) return look(0, 0, 1);
      const boxes = regions.map((region) => paths[region].getBBox()).filter((box) => box.width);
      const span = (start, size) => [Math.min(...boxes.map((box) => box[start])), Math.max(...boxes.map((box) => box[start] + box[size]))];
      const [[left, right], [top, bottom]] = [span("x", "width"), span("y", "height")];
      if (boxes.length) look((left + right) / 2, (top + bottom) / 2, 0.9 * Math.min(width / (right - left), height / (bottom - top)));
    },
    /** Bring a region into view, at least one part in `times` of it. The map must be on the page. */
    reveal(region, times = 12) {
      const box = paths[region]?.getBBox();
      if (!box?.width) return;
      const fitting = Math.max(width, height) / Math.max(box.width, box.height, 1);
      look(...centres[region], Math.min(Math.max(view.zoom, fitting / times), Math.max(fitting / 2, 1)));
    },
  };
}

/** The colour of a value's class. A class includes its lower break. */
export const classColour = ({ breaks, colours }, value) => colours[breaks.filter((limit) => value >= limit).length];
