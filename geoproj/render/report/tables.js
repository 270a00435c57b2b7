// The tables of one place, and the one that explains the sustainability classes.

const HORIZON = 2050; // the year that IPSS's projection ends in, and that plans quote
const NAME_ROOM = 170, CELL_PADDING = 12; // pixels

/** A row is `{cells, marked}`. Its first cell is its heading. */
function table(title, header, rows) {
  const head = header.map((cell) => (cell instanceof Element ? cell : html("th", { scope: "col" }, cell)));
  const body = rows.map(({ cells: [first, ...others], marked }) =>
    html("tr", { class: marked ? "chosen" : null }, html("th", { scope: "row" }, first), others.map((cell) => html("td", {}, cell))));
  return html("table", {}, title && html("caption", {}, title), html("thead", {}, html("tr", {}, head)), html("tbody", {}, body));
}

/** A table with a column for each year. The years that do not fit in `width` go on in further tables. */
function yearTables(title, corner, years, rows, width) {
  const texts = rows.map(({ of }) => years.map(of));
  const nameRoom = Math.min(NAME_ROOM, 0.4 * width, Math.max(textWidth(corner, 700), ...rows.map(({ name }) => textWidth(name))) + CELL_PADDING);
  const cell = Math.max(textWidth("0000", 700), ...texts.flat().map((text) => textWidth(text.replace(/\d/g, "0")))) + CELL_PADDING;
  const parts = Math.ceil(years.length / Math.max(1, Math.floor((width - nameRoom) / cell))), each = Math.ceil(years.length / parts);
  return Array.from({ length: Math.ceil(years.length / each) }, (_, part) => {
    const own = (cells) => Array.from({ length: each }, (__, n) => String(cells[part * each + n] ?? ""));
    const body = rows.map(({ name, marked }, n) => ({ cells: [name, ...own(texts[n])], marked }))
      .filter(({ cells }) => parts === 1 || cells.slice(1).some((text) => /\d/.test(text)));
    const made = table(part ? null : title, [corner, ...own(years)], body);
    made.className = "years";
    made.tHead.rows[0].cells[0].style.width = `${100 * Math.max(nameRoom / width, Math.min(0.25, 1 - (each * cell) / width))}%`;
    return made;
  });
}

const linkTo = (region) => html("button", { click: () => choose(region, { showPanel: true }) }, markedName(region));

/** Every year of a five-year run. Of a yearly one, every fifth, the last, 2050 and the one shown. */
function comparedYears({ place, year }) {
  const wanted = (each) => ({ years }) => years.includes(each) && ((each - years[0]) % 5 === 0 || each === years.at(-1));
  return DATA.years.filter((each) => [year, HORIZON].includes(each) || DATA.runs.some(wanted(each)) ||
    (each % 5 === 0 && publishedOf(place, each) !== null));
}

/** The total's bounds and chances, where the run has them. */
function bandRows(run, place) {
  if (bandOf(run, "lower", place, run.years[0]) === null) return [];
  return Object.keys(run.bands).filter((name) => !name.startsWith("age")).map((name) => ({
    name: name.startsWith("below") ? say(WORDS.below, number(+name.slice(6))) : say(WORDS[name], run.level),
    of: (year) => number(bandOf(run, name, place, year)),
  }));
}

function comparedTables({ run, place, year }, width) {
  const rows = DATA.runs.flatMap((each) => [
    { name: each.name, of: (at) => number(valueOf(each, "population", place, at)), marked: each === run && DATA.runs.length > 1 },
    ...(each === run ? bandRows(run, place) : []),
  ]);
  if (publishedSeries(place).length) rows.push({ name: WORDS.published, of: (at) => number(publishedOf(place, at)) });
  return yearTables(DATA.runs.length > 1 || DATA.published ? WORDS.compared : WORDS.trend, WORDS.run, comparedYears({ place, year }), rows, width);
}

const COMPONENTS = [
  { key: "births", sign: 1, colour: "#009e73", name: WORDS.births },
  { key: "deaths", sign: -1, colour: "#777777", name: WORDS.deaths },
  { key: "social_change", sign: 1, colour: "#e69f00", name: WORDS.moves },
];
const componentsTitle = (run) => ofRun(run.step === 1 ? WORDS.yearlyComponents : WORDS.components, run);

function componentsTables({ run, place }, width) {
  if (!run.rows[place]) return [];
  const rows = COMPONENTS.map(({ key, name }) => ({ name, of: (year) => number(valueOf(run, key, place, year), DATA.digits[key]) }));
  return yearTables(componentsTitle(run), WORDS.year, run.years.slice(1), rows, width);
}

function agesTable({ run, place, year }) {
  const { years, digits } = peopleOf(run, place), sexes = years[run.years.indexOf(year)];
  const rows = ageTitles(run, sexes[0].length).map((title, age) => ({ cells: [title, ...sexes.map((ages) => number(ages[age], digits))] }));
  return table(null, [WORDS.age, WORDS.male, WORDS.female], rows);
}

function neighboursTable({ run, place, year, printing }) {
  if (sumAt(place) || !run.rows[place]) return [];
  const { start, end, label } = periodOf(run, year);
  const rows = [place, ...NEIGHBOURS[place]].map((each) => ({
    cells: [
      each === place ? DATA.names[each] : linkTo(each),
      number(valueOf(run, "population", each, start)),
      ...["net_migration_pct", "tfr"].map((name) => number(valueOf(run, name, each, end), DATA.digits[name])),
    ],
    marked: each === place,
  }));
  const header = [WORDS.name, `${DATA.indicators.population.title} ${say(WORDS.dated, start)}`, WORDS.netRate, WORDS.tfr];
  const half = Math.ceil(rows.length / 2), parts = printing && rows.length > 2 ? [rows.slice(0, half), rows.slice(half)] : [rows];
  return [
    html("h3", {}, say(rows.length > 1 ? WORDS.neighbourRates : WORDS.ownRates, label)),
    html("div", { class: "beside" }, parts.map((own) => table(null, header, own))),
    run.derived && hint(WORDS.derived),
  ];
}

const FALLS = [WORDS.fall0, WORDS.fall1, WORDS.fall2];
const kindOfClass = (name) => WORDS[`class${name[0]}`];

function classMeaning(name) {
  const row = DATA.sustainability.findIndex((names) => names.includes(name));
  return say(WORDS.classMeaning, name, kindOfClass(name), FALLS[row], FALLS[DATA.sustainability[row].indexOf(name)]);
}

/** The classes in their colours: by the fall with migration downwards, and without it across. */
function classesTable() {
  const { names, colours } = DATA.indicators.sustainability;
  const cell = (name) => html("ul", { class: "keys" }, keyItems([[swatch(colours[names.indexOf(name)]), `${name} ${kindOfClass(name)}`]]));
  const rows = DATA.sustainability.map((own, row) => ({ cells: [FALLS[row], ...own.map(cell)] }));
  const header = [`${WORDS.withMoves} ↓`, ...FALLS.map((fall) => `${WORDS.withoutMoves}: ${fall}`)];
  return html("div", { class: "classes" }, hint(WORDS.classRule), table(null, header, rows));
}
