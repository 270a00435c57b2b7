// What is chosen stands in the address, so that reload, Back and a bookmark keep it.

function readAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  const run = DATA.runs.find(({ name }) => name === given.get("run")) ?? DATA.runs[0];
  Object.assign(state, {
    run,
    year: nearestYear(run, +given.get("year") || run.years.at(-1)),
    indicator: Object.hasOwn(DATA.indicators, given.get("indicator")) ? given.get("indicator") : "change_pct",
    place: REGION_WITH_CODE.get(given.get("region")) ?? sumWithKey(given.get("sum")) ?? DATA.opensOn ?? WHOLE ?? 0,
    sort: given.get("sort") ?? "code",
    descending: given.has("descending"),
  });
}

/** With `asNewPage`, Back returns to what was shown before. */
function writeAddress(asNewPage = false) {
  const { place, run, year, indicator, sort, descending } = state;
  const where = sumAt(place) ? { sum: sumAt(place).key } : { region: DATA.codes[place] };
  const hash = `#${new URLSearchParams({ ...where, run: run.name, year, indicator, sort, ...(descending && { descending: 1 }) })}`;
  if (hash !== location.hash) history[asNewPage ? "pushState" : "replaceState"](null, "", hash);
}
