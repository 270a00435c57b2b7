// The map's colours, title and legend.

const FADED = "30"; // the opacity, in hexadecimal, of regions outside the chosen sum

const map = DATA.map && regionMap({
  geometry: DATA.map,
  words: WORDS,
  neighbours: NEIGHBOURS,
  describe: (region) => `${markedName(region)}: ${shown(state.indicator, valueOf(state.run, state.indicator, region, state.year))}`,
  choose: (region, pointed) => choose(region ?? WHOLE ?? state.place, { reveal: !pointed, asNewPage: pointed }),
});

/** Bring a region, or the regions of a sum, into view. */
const revealPlace = (place) => (sumAt(place) ? map?.fit(sumAt(place).members) : map?.reveal(place, 6));

function setUpMap() {
  byId("legend").before(map.element);
  map.doubt(DOUBTED);
  if (!OVERLAP) return;
  // Large zones go underneath, or they would hide those inside them.
  const zones = [...map.element.querySelectorAll(".region")].map((path) => [path, path.getBBox()]);
  zones.sort(([, a], [, b]) => b.width * b.height - a.width * a.height);
  zones[0][0].parentNode.prepend(...zones.map(([path]) => path));
}

function paintMap({ indicator, run, year, place }) {
  const { title, colours, labels } = DATA.indicators[indicator];
  const known = (region) => valueOf(run, indicator, region, year) !== null;
  const colourOf = (region) => (known(region) ? colours[storedOf(run, "classes", indicator, region, year)] : DATA.noValueColour);
  const members = new Set(sumAt(place)?.members ?? REGIONS);
  map.paint((region) => colourOf(region) + (members.has(region) ? "" : FADED));
  map.mark(sumAt(place) ? null : place);
  const classes = indicator === "sustainability";
  const keys = classes ? [] : colours.map((colour, n) => [swatch(colour), labels[n]]);
  if (!REGIONS.every(known)) keys.push([swatch(DATA.noValueColour), WORDS.noValue]);
  if (DOUBTED.length) keys.push([svg("rect", { class: "doubted", x: 1, y: 1, width: 18, height: 10 }), WORDS.warning]);
  byId("legend").replaceChildren(...nodes(classes && classesTable(), html("ul", { class: "keys" }, keyItems(keys))));
  byId("map-title").textContent = ofRun(`${title} · ${datesOf(indicator, run, year)}`, run);
}
