// The figures as a workbook. Sums have sheets of their own, so that adding a column counts nobody twice.

const LABEL_COLUMNS = [
  { title: WORDS.run, style: TEXT_STYLE, width: 20 },
  { title: WORDS.code, style: TEXT_STYLE, width: 9 },
  { title: WORDS.name, style: TEXT_STYLE, width: 24 },
  { title: WORDS.year, style: YEAR_STYLE, width: 7 },
];
const labelCells = (run, place, year) => [run.name, DATA.codes[place], nameOf(place), year];

/** The columns of figures, each with `of(run, place, year)`. */
function figureColumns() {
  const stored = (name, title) => ({ title, style: numberStyle(DATA.digits[name]), of: (run, place, year) => valueOf(run, name, place, year) });
  const columns = Object.entries(DATA.indicators).map(([name, { title, names }]) =>
    (names.length ? { title, style: TEXT_STYLE, of: (run, place, year) => names[valueOf(run, name, place, year)] } : stored(name, title)));
  const others = { births: WORDS.birthsColumn, deaths: WORDS.deathsColumn, net_migration_pct: WORDS.netRateColumn, tfr: WORDS.tfr };
  columns.push(...Object.entries(others).map(([name, title]) => stored(name, title)));
  if (DATA.published) columns.push({ title: WORDS.published, style: numberStyle(0), of: (run, place, year) => publishedOf(place, year) });
  for (const side of DATA.runs.some(({ level }) => level) ? ["lower", "upper"] : []) {
    columns.push({ title: WORDS[`${side}Total`], style: numberStyle(0), of: (run, place, year) => bandOf(run, side, place, year) });
  }
  for (const title of new Set(DATA.runs.flatMap(({ groups }) => groups.map((group) => group.title)))) {
    const of = (run, place, year) => run.groups.find((group) => group.title === title)?.people[run.rows[place][1]][run.years.indexOf(year)];
    columns.push({ title, style: numberStyle(0), of });
  }
  return columns;
}

/** `rowsOf(run, place)` for each of these runs, and each of these places that it has. */
const rowsFor = (runs, places, rowsOf) => runs.flatMap((run) => places.filter((place) => run.rows[place]).flatMap((place) => rowsOf(run, place)));

function figuresSheet(places) {
  const columns = figureColumns();
  const rows = rowsFor(DATA.runs, places, (run, place) =>
    run.years.map((year) => [...labelCells(run, place, year), ...columns.map(({ of }) => of(run, place, year))]));
  return { name: WORDS.figuresSheet, columns: [...LABEL_COLUMNS, ...columns], rows, frozen: LABEL_COLUMNS.length };
}

/** A sheet for each set of age groups that the runs have. */
function agesSheets(places) {
  const groupsIn = (run) => peopleOf(run, run.own[0] ?? run.alike[0]).years[0][0].length;
  const kindOf = (run) => `${run.ageWidth} ${groupsIn(run)}`;
  return [...new Set(DATA.runs.map(kindOf))].map((kind, n) => {
    const runs = DATA.runs.filter((run) => kindOf(run) === kind), [first] = runs;
    const rows = rowsFor(runs, places, (run, place) => peopleOf(run, place).years.flatMap((sexes, at) =>
      sexes.map((ages, sex) => [...labelCells(run, place, run.years[at]), sex ? WORDS.female : WORDS.male, ...ages])));
    const ages = ageTitles(first, groupsIn(first)).map((title) => ({ title, style: numberStyle(first.step === 1 ? 1 : 0), width: 11 }));
    const name = `${n ? `${n + 1} ` : ""}${first.ageWidth > 1 ? WORDS.agesSheet : WORDS.singlesSheet}`;
    return { name, columns: [...LABEL_COLUMNS, { title: WORDS.sex, style: TEXT_STYLE, width: 8 }, ...ages], rows, frozen: LABEL_COLUMNS.length + 1 };
  });
}

function aboutSheet(places) {
  const warnings = DATA.warnings.filter(({ regions }) => !regions.length || regions.some(([code]) => places.includes(REGION_WITH_CODE.get(code))));
  const lines = [
    document.title,
    ...DATA.caption,
    ...DATA.runs.flatMap(({ name, settings }) => settings.map((line) => `${name}: ${line}`)),
    ...warnings.map(({ runs, text }) => `${warningTitle(runs)}: ${text}`),
    WORDS.rounded,
    ...(DATA.runs.some(({ derived }) => derived) ? [WORDS.derived] : []),
    ...places.filter((place) => DATA.gaps[place]).map((place) => `${placeTitle(place)}: ${DATA.gaps[place].text}`),
    ...(DATA.indicators.sustainability ? [WORDS.classRule, ...DATA.indicators.sustainability.names.map(classMeaning)] : []),
  ];
  return { name: WORDS.method, columns: [{ title: WORDS.method, style: PARAGRAPH_STYLE, width: 120 }], rows: lines.map((line) => [line]) };
}

/** Save the figures of `place` and of its regions; without one, of every place. */
async function download(button, place = WHOLE) {
  const everything = place === WHOLE, label = button.textContent;
  const regions = everything ? REGIONS : sumAt(place)?.members ?? [place], sums = everything ? SUMS : SUMS.filter((each) => each === place);
  const sheetsOf = (places) => [figuresSheet(places), ...agesSheets(places)];
  Object.assign(button, { disabled: true, textContent: WORDS.working });
  await new Promise((resolve) => setTimeout(resolve, 30)); // for that to be drawn
  try {
    const ofSums = sheetsOf(sums).map((sheet) => ({ ...sheet, name: say(WORDS.sumsSheet, sheet.name) }));
    const href = URL.createObjectURL(await workbook([...sheetsOf(regions), ...ofSums, aboutSheet([...regions, ...sums])]));
    html("a", { href, download: `projection${everything ? "" : `_${sumAt(place)?.key ?? DATA.codes[place]}`}.xlsx` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  } catch {
    alert(WORDS.failed);
  }
  Object.assign(button, { disabled: false, textContent: label }).focus();
}
