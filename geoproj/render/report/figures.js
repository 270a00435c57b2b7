// One place's charts. Each takes what is chosen and a size, and gives a figure or null.

const AGE_COLOURS = { age_0_14: "#00805c", age_15_64: "#0072b2", age_65_plus: "#c8500a", age_75_plus: "#8e44ad" };
const CHILD_COLOURS = { age_0_5: "#c8500a", age_6_11: "#00805c", age_12_14: "#0072b2" };
const COUNTED_STYLE = { colour: "#333333", end: false }, PUBLISHED_STYLE = { colour: "#111111", rings: true };
const FARTHEST_RATE = 15; // % a year

const styleOf = (run) => runStyle(DATA.runs.indexOf(run));
const seriesOf = (run, name, place) => run.years.map((year) => [year, valueOf(run, name, place, year)]);

const bandFor = (run, start, place, colour, name) => ({
  name, colour, points: run.years.map((year) => [year, ...["lower", "upper"].map((side) => bandOf(run, start + side, place, year))]),
});

/** The runs that have this place, and the published figures. A line that ends early has its last value in its name. */
function comparedLines(chosen, place) {
  const lines = DATA.runs.filter((run) => run.rows[place]).map((run) =>
    ({ name: run.name, points: seriesOf(run, "population", place), ...styleOf(run), weight: run === chosen ? 3 : 1.75, chosen: run === chosen }));
  return [...lines, { name: WORDS.published, points: publishedSeries(place), ...PUBLISHED_STYLE }].filter(({ points }) => points.length);
}

function withEarlyEnds(lines) {
  const last = Math.max(...lines.map(({ points }) => points.at(-1)?.[0] ?? 0));
  return lines.map((line) => {
    const [year, value] = line.points.at(-1) ?? [last];
    return year === last ? line : { ...line, name: say(WORDS.endsEarly, line.name, number(value), year) };
  });
}

function withAxisHint(chart) {
  if (chart?.plane.steps[0] > 0) chart.querySelector(".keys").append(html("li", { class: "hint" }, WORDS.notFromZero));
  return chart;
}

/** It starts in the base year and spans only the runs' values, so that they stand apart. */
function comparedChart({ run, place, year }, size) {
  const lines = comparedLines(run, place);
  if (lines.length < 2) return null;
  return withAxisHint(lineChart({ id: "runs", title: say(WORDS.fromBase, DATA.years[0]), lines: withEarlyEnds(lines), marker: year, ...size }));
}

/** Runs that are too close to tell apart in people are apart here. */
function gapChart({ run, place, year }, size) {
  const lines = comparedLines(run, place).filter(({ chosen }) => !chosen).map((line) => ({
    ...line, points: line.points.flatMap(([at, value]) => {
      const own = valueOf(run, "population", place, at);
      return own === null ? [] : [[at, value - own]];
    }),
  }));
  return lineChart({ id: "gap", title: say(WORDS.gap, run.name), lines: withEarlyEnds(lines), include: [0], marker: year, ...size });
}

function trendChart({ run, place, year }, size) {
  const first = DATA.runs[0], { colour } = styleOf(run);
  const past = Object.entries(DATA.past).map(([at, totals]) => [+at, totals[place]]);
  if (past.length) past.push(seriesOf(first, "population", place)[0]);
  const counted = `${first.step === 1 ? WORDS.counted : WORDS.census} ${say(WORDS.period, past[0]?.[0], first.years[0])}`;
  const lines = [
    { name: counted, points: past, ...COUNTED_STYLE },
    { name: run.name, points: seriesOf(run, "population", place), ...styleOf(run), weight: 2.5 },
  ];
  const bands = [bandFor(run, "", place, colour, say(WORDS.interval, run.level))];
  return withAxisHint(lineChart({ id: "trend", title: ofRun(WORDS.trend, run), lines, bands, marker: year, ...size }));
}

function agesChart(id, colours, { run, place, year }, size) {
  const names = Object.keys(colours).filter((name) => name in run.values);
  const lines = names.map((name, n) =>
    ({ name: DATA.indicators[name].title, points: seriesOf(run, name, place), colour: colours[name], dash: runStyle(n).dash }));
  const bands = names.map((name, n) => bandFor(run, `${name}_`, place, colours[name], n ? null : say(WORDS.interval, run.level)));
  return lineChart({ id, title: WORDS[id], lines, bands, include: [0], marker: year, ...size });
}

function groupsChart({ run, place, year }, size) {
  const at = run.years.indexOf(year);
  const lines = groupsOf(run, place).map(({ title, people, shares }, n) => ({
    name: say(WORDS.share, title, number(people[at]), number(shares[at], 1)),
    points: run.years.map((each, row) => [each, people[row]]),
    ...runStyle(n),
  }));
  return lineChart({ id: "groups", title: say(WORDS.groups, year), lines, include: [0], marker: year, ...size });
}

function pyramidFigure({ run, place, year }, size) {
  if (!run.rows[place]) return null;
  const { years, digits } = peopleOf(run, place);
  return pyramidChart({
    id: "pyramid", title: say(WORDS.pyramid, year), words: WORDS, ageWidth: run.ageWidth, digits, ...size,
    people: years[run.years.indexOf(year)],
    outline: { name: say(WORDS.outline, run.years[0]), people: years[0] },
    most: years.flat(2).reduce((a, b) => Math.max(a, b)),
  });
}

function componentsChart({ run, place, year }, size) {
  if (!run.rows[place]) return null;
  const xs = run.years.slice(1);
  return barChart({
    id: "components", title: run.step === 1 ? WORDS.yearlyComponents : WORDS.components, xs, digits: DATA.digits.births, ...size,
    parts: COMPONENTS.map(({ key, sign, ...part }) => ({ ...part, values: xs.map((end) => sign * valueOf(run, key, place, end)) })),
    marker: periodOf(run, year).end,
    markerLabel: (end) => say(WORDS.period, end - run.step, end),
  });
}

function ratesChart({ run, place, year }, size) {
  if (sumAt(place) || !run.rows[place]) return null;
  const { end, label } = periodOf(run, year), yearly = run.step === 1;
  const title = say(yearly ? WORDS.pooledRates : WORDS.netRates, label);
  const pointsOf = (region) => netRatesOf(run, region, end).map((rate, group) => [5 * group, rate]).filter(([, rate]) => rate !== null);
  const own = pointsOf(place), others = NEIGHBOURS[place].map(pointsOf).filter((points) => points.length);
  if (!own.length) return run.derived ? html("figure", { id: "rates", class: "chart" }, html("h3", {}, title), hint(WORDS.noRates)) : null;
  // A neighbouring district with a care home or a handful of people may run off the chart.
  const scaled = [...own, ...others.flat().filter(([, rate]) => !yearly || Math.abs(rate) < FARTHEST_RATE)];
  const lines = [
    ...others.map((points, n) => ({ name: n ? null : WORDS.neighbours, points, colour: "#9aa5b1", weight: 1, end: false })),
    { name: DATA.names[place], points: own, colour: styleOf(run).colour, weight: 2.5, end: false },
  ];
  return lineChart({ id: "rates", title, lines, steps: ticks([0, ...scaled.map(([, rate]) => rate)]), ...size });
}

/** The first chart that a place has is drawn large. */
const CHARTS = [
  comparedChart,
  trendChart,
  gapChart,
  pyramidFigure,
  (chosen, size) => agesChart("ages", AGE_COLOURS, chosen, size),
  (chosen, size) => (chosen.run.step === 1 ? agesChart("children", CHILD_COLOURS, chosen, size) : null),
  groupsChart,
  componentsChart,
  ratesChart,
];
