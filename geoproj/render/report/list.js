// The list of regions: all of them, or those of the chosen sum.

const FIRST_ROWS = 50;
const LISTED = ["population", "change_pct", "age_0_14_pct", "age_65_plus_pct", "women_20_39_change_pct", "density", "sustainability"];
if (DATA.runs[0].step === 1) LISTED.splice(2, 0, "age_0_5", "age_6_11");
const NAMED_BY_CODE = REGIONS.every((region) => DATA.codes[region] === DATA.names[region]); // as zones often are

/** Each has a `key`, a `title`, a region's `value` to sort by, and its `cell`. */
function listColumns({ indicator, run, year }) {
  const columns = [
    { key: "code", title: WORDS.code, value: (region) => DATA.codes[region], cell: (region) => DATA.codes[region] },
    { key: "name", title: WORDS.name, value: (region) => DATA.names[region], cell: linkTo },
    ...[...new Set([...LISTED, indicator])].filter((key) => key in run.values).map((key) => {
      const value = (region) => valueOf(run, key, region, year);
      return { key, title: DATA.indicators[key].title, value, cell: (region) => shown(key, value(region)) };
    }),
  ];
  const value = (region) => publishedOf(region, year);
  if (DATA.published) columns.splice(3, 0, { key: "published", title: WORDS.published, value, cell: (region) => number(value(region)) });
  return columns.slice(NAMED_BY_CODE ? 1 : 0);
}

function paintList() {
  const { run, year, place, descending } = state, columns = listColumns(state);
  const by = columns.find(({ key }) => key === state.sort) ?? columns[0], values = REGIONS.map(by.value);
  const sorted = [...(sumAt(place)?.members ?? REGIONS)].sort((a, b) =>
    (values[a] === null) - (values[b] === null) || (descending ? -1 : 1) * ((values[a] > values[b]) - (values[a] < values[b])));
  const header = columns.map(({ key, title }) => {
    const sort = () => {
      Object.assign(state, { sort: key, descending: by.key === key && !descending });
      paintList();
      writeAddress();
      byId(`sort-${key}`).focus();
    };
    const direction = key === by.key ? (descending ? "descending" : "ascending") : null;
    return html("th", { scope: "col", "aria-sort": direction }, html("button", { id: `sort-${key}`, click: sort }, title));
  });
  const part = sumAt(place) && place !== WHOLE, cut = !state.allRows && sorted.length > (part ? 4 : 1) * FIRST_ROWS;
  const rows = (cut ? sorted.slice(0, FIRST_ROWS) : sorted).map((region) =>
    ({ cells: columns.map(({ cell }) => cell(region)), marked: region === place }));
  byId("table").replaceChildren(table(null, header, rows));
  byId("table-title").textContent = ofRun(part ? `${nameOf(place)} · ${say(WORDS.dated, year)}` : say(WORDS.table, year), run);
  byId("table").classList.toggle("coded", !NAMED_BY_CODE);
  byId("cut").hidden = !cut;
  byId("some-rows").textContent = say(WORDS.someRows, FIRST_ROWS, number(sorted.length));
  byId("more").textContent = say(WORDS.more, number(sorted.length));
  // The first rows by code are of no use on paper. Those of a ranking are.
  byId("list").classList.toggle("screen-only", cut && by === columns[0]);
}
