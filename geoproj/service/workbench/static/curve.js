// An assumption as a curve to drag, over its history and the baseline, with a box to type each point in.

import { lineChart } from "../web/charts.js";
import { html, number, say } from "../web/dom.js";
import { BASELINE_STYLE, PAST_STYLE, pointsOf } from "./figures.js";
import { W } from "./setup.js";
import { button, fill, hint, numberField, select } from "./widgets.js";

const HEIGHT = 170, PAST_YEARS = 30, MOST_POINTS = 5;

/** About five evenly spaced years from `first` on, which end with the last. */
function usualYears(years, first) {
  const ahead = years.filter((year, n) => n && year >= first);
  const every = [1, 2, 5, 10].find((gap) => ahead.length <= MOST_POINTS * gap) ?? 20;
  return ahead.filter((_, n) => (ahead.length - 1 - n) % every === 0);
}

/**
 * `kind` has the series' `name`, its `title`, `about`, `low` and `high`; `steps(values)`, an
 * axis with room to drag; and `digits(span)`. `path` is the scenario's values by year, and
 * `store(path)` takes the new ones.
 */
export function curveEditor({ project, kind, path, store, editing }) {
  const { years } = project.result, first = project.active.from ?? years[1];
  const chart = html("div"), handles = html("div", { class: "handles" }), boxes = html("div", { class: "points" });
  const adder = html("span"), points = new Map(); // by year: its handle and its box
  const clear = button(W.clearCurve, () => {
    store((path = {}));
    editing.settled();
    points.values().next().value.box.input.focus();
  }, "quiet");
  let plane, drawn, dragging = false, digits = 2, outcome = new Map();

  const valueAt = (year) => path[year] ?? outcome.get(year) ?? outcome.get(years.find((each) => each > year) ?? years.at(-1));

  function set(year, value) {
    path = { ...path, [year]: value };
    if (value === undefined) delete path[year];
    store(path);
    showPoint(year);
  }
  const bounded = (value) => +Math.max(kind.low, Math.min(kind.high, value)).toFixed(digits) + 0;
  /** The smallest change that a drag or a key makes: about a hundredth of the axis. */
  const grain = () => Math.max(10 ** -digits, 10 ** Math.floor(Math.log10((plane.steps.at(-1) - plane.steps[0]) / 100)));

  function handleFor(year) {
    const handle = html("div", { class: "handle", role: "slider", tabindex: 0, "data-year": year, "aria-orientation": "vertical", "aria-label": say(W.inYear, year, kind.title) });
    let grip;
    handle.addEventListener("pointerdown", (event) => {
      handle.setPointerCapture(event.pointerId);
      grip = { y: event.clientY, from: plane.y(valueAt(year)) };
    });
    handle.addEventListener("pointermove", (event) => {
      if (!grip || (!dragging && Math.abs(event.clientY - grip.y) < 3)) return;
      dragging = true;
      const height = Math.max(plane.box.top, Math.min(plane.box.bottom, grip.from + event.clientY - grip.y));
      set(year, bounded(Math.round(plane.y.invert(height) / grain()) * grain()));
      editing.moving();
    });
    handle.addEventListener("lostpointercapture", () => {
      const moved = dragging;
      [grip, dragging] = [undefined, false];
      if (moved) editing.settled();
    });
    handle.addEventListener("keydown", (event) => {
      const times = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1, PageUp: 10, PageDown: -10 }[event.key];
      if (event.altKey || !(times || ["Delete", "Backspace"].includes(event.key))) return;
      event.preventDefault();
      set(year, times && bounded(valueAt(year) + times * grain()));
      if (event.repeat) editing.moving();
      else editing.settled();
    });
    handle.addEventListener("keyup", (event) => /^(Arrow|Page)/.test(event.key) && editing.settled({ replace: true }));
    return handle;
  }

  function addPoints(wanted) {
    for (const year of wanted.filter((each) => !points.has(each))) {
      const change = (value) => {
        set(year, value);
        editing.settled();
      };
      const box = numberField(say(W.dated, year), { name: `${kind.name}-${year}`, value: path[year], low: kind.low, high: kind.high, change });
      box.input.ariaLabel = say(W.inYear, year, kind.title);
      points.set(year, { handle: handleFor(year), box, shown: path[year] });
    }
    const ordered = [...points].sort(([a], [b]) => a - b).map(([, point]) => point);
    fill(handles, ordered.map(({ handle }) => handle));
    fill(boxes, ordered.map(({ box }) => box));
    const others = years.filter((year, n) => n && year >= first && !points.has(year));
    fill(adder, others.length > 0 && select([["", W.addYear], ...others.map((year) => [year, say(W.dated, year)])], "", (year) => {
      addPoints([+year]);
      showPoint(+year);
      points.get(+year).box.input.focus();
    }, { class: "quiet", "aria-label": `${kind.title}: ${W.addYear}` }));
  }

  function showPoint(year) {
    const point = points.get(year), { handle, box } = point, value = valueAt(year), { x, y, box: frame, steps } = plane;
    handle.hidden = year < years[0] || year > years.at(-1);
    handle.classList.toggle("set", year in path);
    handle.style.left = `${x(year)}px`;
    handle.style.top = `${Math.max(frame.top, Math.min(frame.bottom, y(value)))}px`;
    Object.assign(handle, { ariaValueNow: value, ariaValueText: number(value, digits), ariaValueMin: steps[0], ariaValueMax: steps.at(-1) });
    handle.dataset.value = number(value, digits);
    box.input.placeholder = number(value, digits);
    if (point.shown !== path[year]) box.show((point.shown = path[year])); // or else leave what is being typed
    clear.hidden = !Object.keys(path).length;
  }

  addPoints([...usualYears(years, first), ...Object.keys(path).map(Number)]);
  const element = html("section", { id: `curve-${kind.name}`, class: "curve" }, html("h3", {}, kind.title),
    html("div", { class: "plot" }, chart, handles), boxes, html("div", { class: "actions" }, adder, clear), hint(kind.about));
  return {
    element,
    paint(view, run, width) {
      const known = (figures) => pointsOf(figures, kind.name).filter(([, value]) => value !== null);
      const past = known(view.past).filter(([year]) => year >= years[0] - PAST_YEARS + 5);
      const start = past.filter(([year]) => year === years[0]);
      const lines = [
        { name: W.history, points: past, ...PAST_STYLE },
        { name: W.baseline, points: [...start, ...known(view.baseline)], ...BASELINE_STYLE },
        { name: run.name, points: run.figures ? [...start, ...known(run.figures)] : [], ...run.style, weight: 2.5 },
      ].map((line) => ({ ...line, end: false }));
      const values = [...lines.flatMap((line) => line.points.map(([, value]) => value)), ...Object.values(path)];
      const wanted = { title: kind.title, width, height: HEIGHT, lines, steps: dragging ? plane.steps : kind.steps(values) };
      if (drawn === (drawn = JSON.stringify([wanted, path]))) return; // as while the other curve is dragged
      const figure = lineChart(wanted);
      figure.querySelector("h3").remove();
      fill(chart, figure);
      plane = figure.plane;
      digits = kind.digits(plane.steps.at(-1) - plane.steps[0]);
      outcome = new Map(known(run.figures ?? view.baseline));
      element.style.setProperty("--line", run.style.colour);
      for (const year of points.keys()) showPoint(year);
    },
  };
}
