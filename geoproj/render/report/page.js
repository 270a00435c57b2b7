// The controls, and what they redraw.

function paint() {
  const { indicator, run, year, place } = state;
  byId("indicator").value = indicator;
  byId("run").value = DATA.runs.indexOf(run);
  Object.assign(byId("year"), { min: run.years[0], max: run.years.at(-1), step: run.step, value: year });
  byId("shown-year").textContent = year;
  byId("day").textContent = run.day ? say(WORDS.asOf, run.day) : "";
  document.body.classList.toggle("one-region", !sumAt(place));
  if (map) paintMap(state);
  paintPanel();
  paintList();
}

/** With `showPanel` the focus goes to the place's heading, as a link in a table is redrawn away. */
function choose(place, { reveal = true, showPanel = false, asNewPage = true } = {}) {
  state.place = place;
  paint();
  writeAddress(asNewPage);
  if (reveal) revealPlace(place);
  if (showPanel) {
    byId("region-name").focus({ preventScroll: true });
    scrollBy(0, byId("region").getBoundingClientRect().top - byId("controls").offsetHeight);
  }
}

function showAddress() {
  readAddress();
  paint();
  revealPlace(state.place);
}

function searchBox() {
  const parts = SUMS.slice(1), places = [...parts, ...REGIONS], blanks = parts.map(() => "");
  return regionSearch({
    codes: [...blanks, ...DATA.codes],
    names: places.map(nameOf),
    prefectures: [...blanks, ...DATA.prefectures],
    words: WORDS,
    choose: (at) => {
      const { top } = byId("region").getBoundingClientRect(); // on a phone it lies below the map
      choose(places[at], { showPanel: top < byId("controls").offsetHeight - 1 || top > innerHeight / 2 });
    },
  });
}

function setUpControls() {
  const bind = (id, change) => {
    byId(id).addEventListener("input", ({ target }) => {
      Object.assign(state, change(target.value));
      paint();
    });
    byId(id).addEventListener("change", () => writeAddress());
  };
  byId("indicator").append(...Object.entries(DATA.indicators).map(([value, { title }]) => html("option", { value }, title)));
  byId("run").append(...DATA.runs.map((run, value) => html("option", { value }, run.name)));
  bind("indicator", (indicator) => ({ indicator }));
  bind("run", (at) => ({ run: DATA.runs[at], year: nearestYear(DATA.runs[at], state.year) }));
  bind("year", (year) => ({ year: +year }));
  byId("controls").append(searchBox());
  byId("controls").addEventListener("submit", (event) => event.preventDefault());
  const clicks = {
    back: () => choose(WHOLE, { showPanel: true }),
    print: () => print(),
    download: ({ target }) => download(target),
    "download-one": ({ target }) => download(target, state.place),
    more: () => {
      state.allRows = true;
      paintList();
      byId("table").querySelectorAll("tbody button")[FIRST_ROWS].focus();
    },
  };
  for (const [id, click] of Object.entries(clicks)) byId(id).addEventListener("click", click);
}

/** Charts are drawn again when their room changes, and for paper. */
function followRoom() {
  let width = byId("region").clientWidth;
  const print = (printing) => {
    state.printing = printing;
    if (printing && !sumAt(state.place)) revealPlace(state.place);
    paintPanel();
  };
  addEventListener("beforeprint", () => print(true));
  addEventListener("afterprint", () => print(false));
  addEventListener("resize", () => {
    if (state.printing || width === byId("region").clientWidth) return;
    width = byId("region").clientWidth;
    paintPanel();
  });
}

byId("loading").remove();
document.querySelector("main").hidden = false;
byId("warnings").append(...DATA.warnings.filter(({ regions }) => !regions.length).map(warningBox));
if (DATA.indicators.sustainability) byId("classes").append(html("h2", {}, WORDS.classes), classesTable());
if (map) setUpMap();
document.body.classList.toggle("overlap", OVERLAP);
setUpControls();
showAddress();
followRoom();
addEventListener("popstate", showAddress);
