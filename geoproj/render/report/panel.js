// The panel of the chosen place: which run it shows, what it lacks and why, and its charts and tables.

const PAPER = { lead: { width: 620, height: 210 }, other: { width: 330, height: 165 }, table: 960 }; // pixels, before shrinking
const NARROWEST_CHART = 300, CHART_GAP = 16;

const warningBox = ({ runs, text }) => html("p", { class: "warning" }, html("strong", {}, `⚠ ${warningTitle(runs)}: `), text);
const remark = (...parts) => html("p", { class: "remark" }, parts);

function placeTitle(place) {
  if (sumAt(place)) return nameOf(place);
  const [prefecture, name, code] = [DATA.prefectures[place], DATA.names[place], DATA.codes[place]];
  return [!name.startsWith(prefecture) && prefecture, name, code !== name && `(${code})`].filter(Boolean).join(" ");
}

/** For a sum, its regions' warnings are folded away under their number. */
function warningsOf(place) {
  if (!sumAt(place)) return WARNINGS[place].map(warningBox);
  const doubted = sumAt(place).members.filter((region) => WARNINGS[region].length);
  const warnings = place === WHOLE ? DATA.warnings.filter(({ regions }) => regions.length) : doubted.flatMap((region) => WARNINGS[region]);
  const summary = html("summary", {}, say(WORDS.doubted, number(doubted.length)));
  return warnings.length ? html("details", { open: warnings.length < 2 ? "" : null }, summary, warnings.map(warningBox)) : null;
}

/** Why a figure that other places have is missing here. */
function remarksOf({ run, place }) {
  const gap = DATA.gaps[place], instead = sumWithKey(gap?.instead), sum = Boolean(sumAt(place));
  return [
    OVERLAP && remark(WORDS.overlap),
    !sum && !run.rows[place] && remark(WORDS.absent),
    sum && DATA.runs.filter((each) => !each.rows[place]).map(({ name }) => remark(say(WORDS.noSum, name))),
    sum && Boolean(run.level && run.rows[place]) && bandOf(run, "lower", place, run.years[0]) === null && remark(WORDS.noBands),
    gap && remark(gap.text, " ", instead !== undefined &&
      html("button", { class: "link", click: () => choose(instead, { showPanel: true }) }, say(WORDS.see, nameOf(instead)))),
  ];
}

/** A scenario's settings, and how far they reach here. */
function settingsFor({ settings, changed }, place) {
  if (!changed) return settings;
  const regions = sumAt(place)?.members ?? [place], reached = new Set(changed), count = regions.filter((region) => reached.has(region)).length;
  if (!count) return [WORDS.unchanged];
  return count < regions.length ? [...settings, say(WORDS.partlyChanged, number(count))] : settings;
}

function headline({ indicator, run, place, year }) {
  const figure = (name) => {
    const value = valueOf(run, name, place, year);
    const title = `${DATA.indicators[name].title} · ${datesOf(name, run, year)}: `;
    return value !== null && html("span", {}, title, html("strong", {}, shown(name, value)));
  };
  const kind = valueOf(run, "sustainability", place, year);
  return [
    html("p", { class: "figures" }, [...new Set(["population", indicator])].filter((name) => name !== "sustainability").map(figure)),
    kind !== null && hint(classMeaning(shown("sustainability", kind))),
  ];
}

/** Charts are drawn at the size at which they show, so that their text is never stretched. */
function sizes() {
  if (state.printing) return PAPER;
  const width = Math.max(byId("region").clientWidth, 240), columns = Math.max(1, Math.floor((width + CHART_GAP) / (NARROWEST_CHART + CHART_GAP)));
  byId("charts").style.setProperty("--columns", columns);
  return {
    lead: { width, height: width > 500 ? 300 : 260 },
    other: { width: (width + CHART_GAP) / columns - CHART_GAP, height: 220 },
    table: width,
  };
}

function paintPanel() {
  const { run, place, year } = state, room = sizes(), charts = [];
  const fill = (id, ...children) => byId(id).replaceChildren(...nodes(children));
  for (const chart of CHARTS) charts.push(...nodes(chart(state, charts.length ? room.other : room.lead)));
  fill("region-name", placeTitle(place));
  fill("region-run", html("strong", {}, say(WORDS.shownRun, run.name)), " ", html("span", { class: "hint" }, [run.method, ...settingsFor(run, place)].join(" / ")));
  fill("region-value", headline(state));
  fill("region-warnings", warningsOf(place));
  fill("remarks", remarksOf(state));
  fill("lead", charts[0]);
  fill("compared", comparedTables(state, room.table));
  fill("charts", charts.slice(1));
  fill("changes", componentsTables(state, room.table));
  fill("by-age-title", ofRun(say(WORDS.pyramidNumbers, year), run));
  fill("by-age-table", run.rows[place] && agesTable(state));
  fill("neighbours", neighboursTable(state));
  byId("by-age").hidden = !run.rows[place];
  byId("back").hidden = WHOLE === null || place === WHOLE;
  byId("how").hidden = place !== WHOLE || !DATA.map;
}
