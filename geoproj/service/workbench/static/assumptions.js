// The panel of scenarios: choosing and naming one, its curves and its forms.

import { ticks } from "../web/axes.js";
import { lineKey, runStyle } from "../web/charts.js";
import { html, say, svg } from "../web/dom.js";
import { curveEditor } from "./curve.js";
import { outcomeOf } from "./figures.js";
import { ALL } from "./project.js";
import { scenarioFiles } from "./scenario_files.js";
import { housingForm, otherForm, settlersForm, targetForm } from "./scenario_forms.js";
import { W } from "./setup.js";
import { go, pruned, state } from "./state.js";
import { button, failure, fill, hint, labelled, warning } from "./widgets.js";

const MOST_SCENARIOS = 50;
const FERTILITY = {
  name: "tfr", title: W.fertility, about: W.fertilityAbout, low: 0, high: 10, digits: () => 2,
  steps: (values) => ticks([1, 2.2, Math.max(...values) + 0.05, Math.max(Math.min(...values) - 0.05, 0)], 7),
};
const MIGRATION = {
  name: "moves", title: W.migration, about: W.migrationAbout, low: -1_000_000, high: 1_000_000, digits: (span) => (span <= 20 ? 1 : 0),
  steps(values) {
    const low = Math.min(0, ...values), high = Math.max(0, ...values), room = Math.max((high - low) / 5, 1);
    return ticks([low - room / 2, high + room], 7);
  },
};
// The kinds of assumption, of which one is shown at a time. Those that add people need one region.
const PARTS = {
  curves: { title: W.curves, adds: true, isUsed: (own) => own.fertility ?? own.moves },
  settlers: { title: W.settlers, adds: true, form: settlersForm, isUsed: (own) => own.migration?.add?.length },
  housing: { title: W.housing, form: housingForm, isUsed: (own) => own.housing?.length },
  target: { title: W.target, adds: true, form: targetForm, isUsed: (own) => own.target },
  other: { title: W.otherSettings, form: otherForm, isUsed: (own) => pruned([own.migration?.zero_by, own.migration?.scale, own.survival]) },
};

/** `outer` has `moving`, `settled` and `retry`, which the screen carries out. */
export function assumptionsPanel(project, map, outer) {
  const element = html("section", { class: "assumptions", "aria-label": W.scenarios });
  const outcome = html("p", { class: "outcome", "aria-hidden": true }), remarks = html("div"), tabs = html("div", { class: "tabs" });
  const files = scenarioFiles(project);
  let curves = [];

  /** A file of format 1 keeps its numbers until it is changed here. */
  const changing = (then) => (options) => {
    delete project.active.version;
    then(options);
  };
  const editing = { moving: changing(outer.moving), settled: changing(outer.settled), rebuilt: changing(() => go({})) };

  function showTabs() {
    const { scenarios, active } = project;
    const tab = (scenario, n) => button([svg("svg", { "aria-hidden": true }, lineKey(runStyle(n + 1))), html("span", {}, scenario.name)],
      () => go({ active: n }, { replace: true }), "tab", { id: `tab-${n}`, "aria-pressed": scenario === active });
    fill(tabs, scenarios.map(tab), scenarios.length < MOST_SCENARIOS && button(W.addScenario, () => add(project.newScenario()), "quiet", { id: "add-scenario" }));
  }
  const add = (scenario) => go({ scenarios: [...project.scenarios, scenario], active: project.scenarios.length });

  function nameRow(scenario) {
    const fault = html("small", { class: "fault", role: "alert" });
    function rename({ target: input }) {
      const name = input.value.replace(/\p{C}/gu, "").trim();
      const taken = name === "baseline" || project.scenarios.some((other) => other !== scenario && other.name === name);
      fault.textContent = taken ? W.nameTaken : "";
      input.value = scenario.name = taken || !name ? scenario.name : name;
      tabs.querySelector("[aria-pressed=true] span").textContent = scenario.name;
      outer.settled();
    }
    const others = () => project.scenarios.filter((other) => other !== scenario);
    return [html("div", { class: "naming" },
      labelled(W.scenarioName, html("input", { id: "name", value: scenario.name, maxlength: 40, autocomplete: "off", change: rename })),
      button(W.copy, () => add({ ...structuredClone(scenario), name: project.newScenario().name }), "quiet", { id: "copy" }),
      button(W.remove, () => go({ scenarios: others(), active: undefined, part: undefined }), "quiet", { id: "remove" })), fault];
  }

  /** A scenario stays with the regions that it was made for. */
  function elsewhere(scenario) {
    const move = () => {
      scenario.regions = project.regions;
      editing.rebuilt();
    };
    return html("div", { class: "notice", id: "elsewhere" }, html("p", {}, say(W.madeFor, project.nameOf(scenario.regions))),
      html("div", { class: "actions" },
        (!scenario.regions || project.result.codes.includes(String(scenario.regions))) &&
          button(say(W.goTo, project.nameOf(scenario.regions)), () => go({ place: scenario.regions?.[0] ?? ALL })),
        button(say(W.applyTo, project.nameOf(project.regions)), move, null, { id: "apply-here" })));
  }

  function curvesOf(scenario, canAdd) {
    if (!project.isOfThePlace(scenario)) return [];
    const tfr = scenario.fertility?.tfr, firstEnd = project.result.years.find((year, n) => n && year >= (scenario.from ?? 0));
    const curve = (kind, path, store) =>
      curveEditor({ project, kind, path, editing, store: (own) => store(Object.keys(own).length ? own : undefined) });
    return [
      curve(FERTILITY, typeof tfr === "number" ? { [firstEnd]: tfr } : tfr ?? {}, (path) => (scenario.fertility = path && { ...scenario.fertility, tfr: path })),
      ...(canAdd ? [curve(MIGRATION, scenario.moves ?? {}, (path) => (scenario.moves = path))] : []),
    ];
  }

  function build() {
    const scenario = project.active, part = Object.hasOwn(PARTS, state.part) ? state.part : "curves";
    const { id, name } = element.contains(document.activeElement) ? document.activeElement : {};
    // Added people go to each region in full, whereas the vision of a sum would add them once.
    const canAdd = project.yearly || scenario.regions?.length === 1 || project.result.codes.length === 1;
    curves = part === "curves" ? curvesOf(scenario, canAdd) : [];
    const body = PARTS[part].form
      ? (canAdd || !PARTS[part].adds) && PARTS[part].form(scenario, { project, map, editing })
      : curves.length > 0 && [html("p", { class: "invitation" }, W.dragThem), curves.map((each) => each.element)];
    const isScaled = scenario.target && part === (scenario.target.vary === "fertility.tfr" ? "curves" : "settlers");
    showTabs();
    fill(element, outcome, tabs, nameRow(scenario), scenario.version === 1 && hint(W.formatOne),
      !project.isOfThePlace(scenario) && elsewhere(scenario), remarks,
      html("div", { class: "parts", role: "group", "aria-label": W.assumptions }, Object.entries(PARTS).map(([key, { title }]) =>
        button(title, () => go({ part: key }, { replace: true }), null, { id: `part-${key}`, "aria-pressed": key === part }))),
      html("div", { id: part, class: "part" }, isScaled && html("p", { id: "scaled", class: "notice" }, W.scaledToTarget), body,
        (isScaled || part === "target") && html("p", { id: "answer", class: "notice answer", role: "status", hidden: "" }),
        !canAdd && PARTS[part].adds && hint(W.chooseOneToAdd)), files);
    if (id || name) (document.getElementById(id) ?? element.querySelector(`[name="${name}"]`) ?? tabs.firstChild).focus({ preventScroll: true });
  }

  return {
    element, build,
    /** Reading a width makes the browser lay the page out, so it is read before anything is changed. */
    width: () => Math.max(tabs.clientWidth, 240),
    /** Notices wait for the end of `dragging`, as they would push the curve from under the pointer. */
    paint(view, runs, width, dragging) {
      const run = runs.find((each) => each.active), answer = element.querySelector("#answer");
      const failed = [run, ...runs].find((each) => each.error), warnings = run.figures?.warnings ?? [];
      const said = JSON.stringify([failed?.error.message, warnings]);
      if (!dragging && remarks.dataset.said !== said) {
        fill(remarks, failed && failure(failed.error, outer.retry), warnings.map(warning));
        remarks.dataset.said = said;
        remarks.className = failed ? "pinned" : "";
      }
      outcome.textContent = run.error ? W.notComputed : outcomeOf(view, run, project.year);
      if (answer) Object.assign(answer, { hidden: !run.figures?.answer, textContent: run.figures?.answer ?? "" });
      for (const [key, { isUsed }] of Object.entries(PARTS)) element.querySelector(`#part-${key}`)?.classList.toggle("used", Boolean(isUsed(run.scenario)));
      for (const curve of curves) curve.paint(view, run, width);
    },
  };
}
