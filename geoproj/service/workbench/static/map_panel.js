// The map: it shows the active scenario, chooses the place, and takes the sites of housing.

import { keyItems, swatch } from "../web/charts.js";
import { html, number, say } from "../web/dom.js";
import { classColour, regionMap } from "../web/map.js";
import { documentOf, isEmpty } from "./project.js";
import { W } from "./setup.js";
import { record, state } from "./state.js";
import { button, failure, fill, select } from "./widgets.js";

const MANY_REGIONS = 100; // from which a region is too small to be seen on the whole map
const NO_MAP = { element: null, update() {}, refresh() {} };

/** `choosePlace` gets the code of a region that is clicked. */
export function mapPanel(project, choosePlace) {
  const { map: geometry, codes, names, indicators } = project.result;
  if (!geometry) return NO_MAP;
  const indicator = () => (Object.hasOwn(indicators, state.indicator) ? state.indicator : "change_pct");
  const title = html("h3"), legend = html("ul", { id: "legend", class: "keys" }), fault = html("div");
  const prompt = html("div", { class: "notice prompt", hidden: "" });
  let shown = null, asked = null, asking = false, placing = null, revealed, pointed;

  const map = regionMap({
    geometry, words: W,
    describe: (region) => `${names[region]}: ${number(shown?.values[region], shown?.digits)}`,
    choose(region, byPointer) {
      if (placing && (byPointer || region === null)) return stopPlacing()(codes[region]);
      if (region === null) return;
      pointed = byPointer ? codes[region] : undefined;
      choosePlace(codes[region]);
    },
  });
  const menu = select(Object.entries(indicators), indicator(), (value) => {
    record({ indicator: value }, { replace: true });
    refresh();
  }, { id: "indicator", "aria-label": W.indicator });
  const element = html("section", { class: "map-pane" }, title, prompt, map.element, legend, menu, fault);

  function stopPlacing() {
    const done = placing;
    placing = null;
    prompt.hidden = true;
    return done;
  }

  function paint(scenario) {
    const keys = (shown?.colours ?? []).map((colour, n) => [swatch(colour), shown.labels[n]]);
    if (shown?.values.includes(null)) keys.push([swatch(shown.none), W.noValue]);
    map.paint((region) => (!shown ? "#e3e7eb" : shown.values[region] === null ? shown.none : classColour(shown, shown.values[region])));
    title.textContent = shown ? say(W.titleOfRun, shown.title, scenario?.name ?? W.baseline) : "";
    fill(legend, keyItems(keys));
  }

  async function refresh() {
    const { active } = project, scenario = isEmpty(active) ? undefined : documentOf(active);
    const body = { indicator: indicator(), year: project.year, scenario }, key = JSON.stringify(body);
    map.pin((active.housing ?? []).map(({ region }) => codes.indexOf(region)).filter((region) => region >= 0));
    if (asking || key === asked) return;
    [asking, asked] = [true, key];
    let problem = null;
    shown = await project.ask("map", body).catch((error) => void (problem = error));
    asking = false;
    paint(scenario);
    fill(fault, problem && failure({ status: problem.status, message: W.noMapColours }, () => {
      asked = null;
      refresh();
    }));
    if (element.isConnected) refresh();
  }

  return {
    element, refresh,
    update() {
      const region = codes.indexOf(project.place);
      stopPlacing();
      menu.value = indicator();
      map.mark(region < 0 ? null : region);
      if (region >= 0 && region !== revealed && codes.length > MANY_REGIONS && (project.place !== pointed || !(revealed >= 0))) map.reveal(region, 6);
      if (region < 0 && revealed >= 0) map.fit(codes.map((_, each) => each));
      revealed = region;
      refresh();
    },
    /** Ask for a click on the map. It gives the region's code, or undefined if the user gives up. */
    site: () => new Promise((resolve) => {
      placing = resolve;
      fill(prompt, html("p", {}, W.clickSite), button(W.cancel, () => stopPlacing()(undefined)));
      prompt.hidden = false;
      element.scrollIntoView({ block: "center" });
      prompt.querySelector("button").focus({ preventScroll: true });
    }),
  };
}
