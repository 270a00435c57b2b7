// The figures, and what is chosen. A place is a region or, numbered after those, a sum of regions.

const byId = (id) => document.getElementById(id);

async function unpacked(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

const DATA = await unpacked(byId("data").textContent);
const WORDS = DATA.words;
const REGIONS = DATA.codes.map((_, region) => region);
const SUMS = DATA.sums.map((_, n) => REGIONS.length + n);
const WHOLE = SUMS[0] ?? null; // one region has none, nor have zones that overlap
const OVERLAP = WHOLE === null && REGIONS.length > 1;
const sumAt = (place) => DATA.sums[place - REGIONS.length];
const nameOf = (place) => sumAt(place)?.name ?? DATA.names[place];
const sumWithKey = (key) => SUMS.find((place) => sumAt(place).key === key);
const REGION_WITH_CODE = new Map(DATA.codes.map((code, region) => [code, region]));

const NEIGHBOURS = REGIONS.map(() => []);
for (const [one, other] of DATA.links) {
  NEIGHBOURS[one].push(other);
  NEIGHBOURS[other].push(one);
}
// Where each run keeps each place: a run that is the first over again there points into that.
for (const run of DATA.runs) {
  run.rows = [];
  run.own.forEach((place, row) => (run.rows[place] = [run, row]));
  for (const place of run.alike) run.rows[place] = DATA.runs[0].rows[place];
}

// Each region's warnings, in words that name no other region.
const WARNINGS = REGIONS.map(() => []);
for (const { runs, regions } of DATA.warnings) {
  for (const [code, text] of regions) WARNINGS[REGION_WITH_CODE.get(code)].push({ runs, text });
}
const DOUBTED = REGIONS.filter((region) => WARNINGS[region].length);
const markedName = (region) => DATA.names[region] + (WARNINGS[region].length ? " ⚠" : "");
const warningTitle = (runs) => WORDS.warning + (runs.length ? ` (${runs.join(", ")})` : "");

// The list is sorted by the column `sort`. `printing` lays the charts out for paper.
const state = { indicator: null, run: null, year: null, place: null, sort: "code", descending: false, allRows: false, printing: false };

/** What a run stores under `kind` and `name` for a place and year, or null. */
function storedOf(run, kind, name, place, year) {
  const [holder, row] = run.rows[place] ?? [];
  return holder?.[kind][name]?.[row][run.years.indexOf(year)] ?? null;
}

function valueOf(run, name, place, year) {
  const stored = storedOf(run, "values", name, place, year);
  return stored === null ? null : stored / 10 ** DATA.digits[name];
}

/** A bound or a chance of a run that has intervals, or null. */
const bandOf = (run, name, place, year) => (run.level ? storedOf(run, "bands", name, place, year) : null);
const publishedOf = (place, year) => DATA.published?.[place][DATA.years.indexOf(year)] ?? null;
const publishedSeries = (place) => DATA.years.map((year) => [year, publishedOf(place, year)]).filter(([, value]) => value !== null);

/** People by year, sex and age with their decimals, or null. They are stored as changes along each cohort. */
function peopleOf(run, place) {
  const [holder, row] = run.rows[place] ?? [];
  if (!holder) return null;
  const [scale, changes] = holder.people[row], years = [];
  for (const sexes of changes) {
    years.push(sexes.map((ages, sex) => ages.map((change, age) => change + (years.at(-1)?.[sex][age - 1] ?? 0))));
  }
  return { years: years.map((sexes) => sexes.map((ages) => ages.map((count) => count / scale))), digits: Math.log10(scale) };
}

/** The headings of a run's age groups, of which the last is open. */
function ageTitles({ ageWidth }, groups) {
  return Array.from({ length: groups }, (_, group) => {
    const from = ageWidth * group;
    if (group + 1 === groups) return say(WORDS.openAgeColumn, from);
    return say(WORDS.ageColumn, ageWidth > 1 ? say(WORDS.ageRange, from, from + ageWidth - 1) : from);
  });
}

/** Each group's title, people and shares (%) by year, if the run has groups there. */
function groupsOf(run, place) {
  const row = run.rows[place]?.[1];
  return row === undefined ? [] : run.groups.map(({ title, people, shares }) =>
    ({ title, people: people[row], shares: shares[row].map((share) => share && share / 10) }));
}

/** Net migration (%) by five-year cohort, in the period that ends in `year`. */
function netRatesOf(run, region, year) {
  const [holder, row] = run.rows[region] ?? [];
  return holder?.netRates[row][run.years.indexOf(year) - 1].map((rate) => rate && rate / 10) ?? [];
}

/** The run's period that ends in `year`, or else its first. */
function periodOf(run, year) {
  const end = Math.max(year, run.years[1]);
  return { start: end - run.step, end, label: ofRun(say(WORDS.period, end - run.step, end), run) };
}

/** A title, followed by its run if there are several. */
const ofRun = (title, run) => (DATA.runs.length > 1 ? `${title} · ${run.name}` : title);
const nearestYear = (run, year) => run.years.reduce((best, each) => (Math.abs(each - year) < Math.abs(best - year) ? each : best));

function shown(name, value) {
  const { names } = DATA.indicators[name];
  return value !== null && names.length ? names[value] : number(value, DATA.digits[name]);
}

/** The year or years that an indicator is of. */
function datesOf(name, run, year) {
  const [base] = run.years;
  if (name === "sustainability") return say(WORDS.period, base, base + 30);
  if (name.endsWith("change_pct") && year > base) return say(WORDS.period, base, year);
  return name.endsWith("change") && year > base ? say(WORDS.period, year - run.step, year) : say(WORDS.dated, year);
}

const hint = (text) => html("p", { class: "hint" }, text);
