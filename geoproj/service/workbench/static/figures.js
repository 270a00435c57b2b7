// A place's figures: the headline numbers, the charts, and the scenarios side by side.

import { lineChart, pyramidChart, runStyle } from "../web/charts.js";
import { html, number, say } from "../web/dom.js";
import { W } from "./setup.js";
import { record } from "./state.js";
import { bullets, fill, hint, table } from "./widgets.js";

export const PAST_STYLE = { colour: "#333333" }, BASELINE_STYLE = runStyle(0);
const AGES = { age_0_14: [W.young, "#00805c"], age_15_64: [W.working_age, "#3b4bb8"], age_65_plus: [W.old, "#8e44ad"] };

export const pointsOf = (figures, name) => (figures?.[name] ?? []).map((value, n) => [figures.years[n], value]);
const valueIn = (figures, name, year) => figures?.[name]?.[figures.years.indexOf(year)] ?? null;
const people = (value) => say(W.people, number(value));
const signed = (value, digits = 0) => (number(value, digits) === number(0, digits) ? "±" : value > 0 ? "+" : "") + number(value, digits);

/** Against the baseline, as the difference of the two numbers that are shown. */
const gain = (run, baseline, year) => Math.round(valueIn(run.figures, "population", year)) - Math.round(valueIn(baseline, "population", year));

/** The active scenario's outcome in one line, which a phone keeps in sight beside the curves. */
export function outcomeOf(view, run, year) {
  const total = people(valueIn(run.figures ?? view.baseline, "population", year));
  return [say(W.inYear, year, total), run.figures && say(W.againstBaseline, signed(gain(run, view.baseline, year)))].filter(Boolean).join("　");
}

function tiles(project, view, active) {
  const { year, result } = project, { baseline, bounds, official } = view, at = baseline.years.indexOf(year);
  const tile = (id, title, value, note, colour) => {
    const own = html("div", { id, class: "tile" }, html("dt", {}, title), html("dd", {}, html("b", {}, value), html("small", {}, note)));
    own.style.setProperty("--line", colour);
    return own;
  };
  const [start, then] = [baseline.population[0], baseline.population[at]], published = valueIn(official, "population", year);
  const officialNote = official?.years.length ? say(W.officialYears, official.years[0], official.years.at(-1)) : W.noOfficialHere;
  return [
    tile("base", say(W.baseYear, baseline.years[0]), people(start), say(W.aged, number(baseline.age_65_plus_pct?.[0], 1)), PAST_STYLE.colour),
    tile("baseline", say(W.inYear, year, W.baseline), people(then), bounds && at
      ? say(W.range, result.level, number(bounds[0][at]), number(bounds[1][at]))
      : say(W.aged, number(baseline.age_65_plus_pct?.[at], 1)), BASELINE_STYLE.colour),
    official && project.purpose?.id !== "official" &&
      tile("official", say(W.inYear, year, W.official), published === null ? "–" : people(published), officialNote, "#777777"),
    tile("scenario", say(W.inYear, year, active.name), active.figures ? people(valueIn(active.figures, "population", year)) : "–",
      active.figures ? say(W.againstBaseline, signed(gain(active, baseline, year))) : active.error ? W.notComputed : W.changeSomething, active.style.colour),
  ];
}

function trend(project, view, runs, width) {
  const { baseline, bounds, counted, official } = view, isOfficial = project.purpose?.id === "official";
  const targets = runs.filter(({ scenario }) => scenario.target && project.isOfThePlace(scenario));
  return lineChart({
    id: "trend", title: W.trend, width, height: width > 560 ? 290 : 240, marker: project.year,
    bands: bounds ? [{ name: say(W.interval, project.result.level), ...BASELINE_STYLE, points: baseline.years.map((year, n) => [year, bounds[0][n], bounds[1][n]]) }] : [],
    lines: [
      { name: project.yearly ? W.registered : W.counted, points: pointsOf(counted, "population"), ...PAST_STYLE },
      { name: W.baseline, points: pointsOf(baseline, "population"), ...BASELINE_STYLE },
      { name: W.official, points: pointsOf(official, "population").filter(([year]) => isOfficial || year >= baseline.years[0]), colour: "#555555", rings: true },
      ...runs.map((run) => ({ name: run.name, points: pointsOf(run.figures, "population"), ...run.style, weight: run.active ? 3 : 2 })),
      ...targets.map(({ scenario: { target }, style }) => ({ points: [[target.year, target.population]], ...style })),
    ],
  });
}

function ages(view, active, width) {
  const lines = Object.entries(AGES).flatMap(([name, [title, colour]]) => [
    active.figures && { points: pointsOf(view.baseline, name), colour, weight: 1, dash: "3 3" },
    { name: title, colour, points: [...pointsOf(view.past, name).filter(([year]) => year < view.baseline.years[0]), ...pointsOf(active.figures ?? view.baseline, name)] },
  ]);
  const title = say(W.agesOf, active.figures ? active.name : W.baseline);
  return [lineChart({ id: "ages", title, width, height: 220, include: [0], lines: lines.filter(Boolean) }), active.figures && hint(W.dashedBaseline)];
}

function pyramid(project, view, active, width) {
  const { baseline } = view, at = baseline.years.indexOf(project.year), own = active.figures;
  return pyramidChart({
    id: "pyramid", title: say(W.pyramidOf, project.year, own ? active.name : W.baseline), width, height: 300, words: W,
    ageWidth: project.result.ageWidth, people: (own ?? baseline).people[at], most: Math.max(...baseline.people.flat(2)),
    outline: own ? { name: say(W.outline, W.baseline), people: baseline.people[at] } : { name: say(W.outline, say(W.dated, baseline.years[0])), people: baseline.people[0] },
  });
}

function compared(project, view, runs) {
  const { years, step } = project.result, { year } = project, done = runs.filter((run) => run.figures);
  const shown = years.filter((each, n) => !n || each === year || (years.length - 1 - n) % (step === 1 ? 5 : 2) === 0);
  const row = (name, figures) => [name, ...shown.map((each) => number(valueIn(figures, "population", each))), number(valueIn(figures, "age_65_plus_pct", year), 1)];
  const rows = [row(W.baseline, view.baseline), ...done.map((run) => row(run.name, run.figures))];
  if (view.official?.years.length && project.purpose?.id !== "official") rows.push(row(W.official, view.official));
  return [
    html("h3", {}, W.compared),
    table(W.compared, ["", ...shown.map((each) => say(W.dated, each)), say(W.agedIn, year)], rows, "compared"),
    done.length > 0 && bullets(done.map((run) => [html("b", {}, `${run.name} (${project.nameOf(run.scenario.regions)}): `),
      [run.scenario.moves && Object.keys(run.scenario.moves).length && W.ownMoves, ...run.figures.settings].filter(Boolean).join(" / ")])),
  ];
}

/** `yearChanged` is called when the slider moves. */
export function figuresPanel(project, yearChanged) {
  const { years, step, heldFrom } = project.result;
  const shownYear = html("output", { for: "year" }), numbers = html("dl", { class: "tiles" }), chart = html("div"), remarks = html("div");
  const slider = html("input", { id: "year", type: "range", min: years[0], max: years.at(-1), step });
  slider.addEventListener("input", () => {
    record({ year: slider.value }, { replace: true });
    yearChanged();
  });
  const lead = html("section", { class: "lead-pane" }, numbers, chart, remarks,
    html("label", { class: "slider", for: "year" }, html("span", {}, W.yearShown, " ", shownYear), slider));
  const [pyramidBox, rest] = [html("div", { class: "pyramid" }), html("div", { class: "more" })];
  return {
    lead, rest, pyramid: pyramidBox,
    /** While `dragging`, what is out of sight waits for the drag's end. */
    paint(view, runs, dragging) {
      // A reply may come after the user has left the screen, which then has no width.
      const active = runs.find((run) => run.active), [wide, narrow] = [lead, pyramidBox].map((box) => Math.max(box.clientWidth, 240));
      const [withPyramid, withRest] = [pyramidBox, rest].map((box) => !dragging || box.getBoundingClientRect().top < innerHeight);
      slider.value = project.year;
      shownYear.textContent = say(W.dated, project.year);
      lead.ariaBusy = runs.some((run) => run.due);
      fill(numbers, tiles(project, view, active));
      fill(chart, trend(project, view, runs, wide));
      fill(remarks, heldFrom && hint(say(project.purpose?.id === "official" ? W.heldOfficial : W.held, heldFrom)),
        project.result.level && !view.bounds && hint(W.noInterval));
      if (withPyramid) fill(pyramidBox, pyramid(project, view, active, narrow));
      if (withRest) fill(rest, ages(view, active, wide), compared(project, view, runs));
    },
  };
}
