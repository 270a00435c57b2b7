// Step 3: a place's past and future, with assumptions to change.

import { html, say } from "../web/dom.js";
import { regionSearch } from "../web/search.js";
import { assumptionsPanel } from "./assumptions.js";
import { figuresPanel } from "./figures.js";
import { mapPanel } from "./map_panel.js";
import { ALL, openProject } from "./project.js";
import { scenarioRuns } from "./runs.js";
import { W } from "./setup.js";
import { go, record, state } from "./state.js";
import { bullets, button, failure, fill, folded, heading, hint, link, warning } from "./widgets.js";

const COAST = "07999"; // Fukushima's, which IPSS projects as one region

/** The project, or nothing if its job has failed or is gone: `root` then says so, and how to go on. */
export async function projectFor(root) {
  const output = html("div", { role: "status" });
  fill(root, heading(W.runningTitle, W.runningLead), output);
  try {
    return await openProject(output);
  } catch (error) {
    if (!(error.status >= 400 && error.status < 500)) throw error;
    fill(root, heading(W.noResult), failure(error.status === 404 ? { status: 404, message: W.resultGone } : error),
      link(state.data ? W.backToMethods : W.startAgain, { view: state.data ? "method" : "data", result: undefined }, "button primary"));
  }
}

export async function exploreScreen(root) {
  const project = await projectFor(root);
  if (!project || !root.isConnected) return;
  const { result } = project, several = result.codes.length > 1;
  const title = html("h1", { tabindex: -1 }), subtitle = html("p", { class: "subtitle" }), notices = html("div", { class: "notices" });
  const whole = button(project.yearly ? W.showWholeTown : W.showAll, () => go({ place: ALL }), "quiet", { id: "whole" });
  let view = null, viewed = null; // the place's baseline and past, and which place that is
  let dragging = false;

  const runs = scenarioRuns(project, paint);
  const map = mapPanel(project, (code) => go({ place: code }));
  const figures = figuresPanel(project, () => {
    paint();
    map.refresh();
  });
  const assumptions = assumptionsPanel(project, map, {
    /** During a drag. */
    moving() {
      dragging = true;
      runs.refresh();
    },
    /** After a change that Back may undo. */
    settled(options) {
      dragging = false;
      record({}, options);
      paint();
      runs.refresh();
      map.refresh();
    },
    retry: () => runs.retry(),
  });
  const search = regionSearch({ ...result, words: W, choose: (region) => go({ place: result.codes[region] }) });

  function paint() {
    if (!view || viewed !== project.place) return;
    const all = runs.all(), width = assumptions.width();
    figures.paint(view, all, dragging);
    assumptions.paint(view, all, width, dragging);
  }

  function paintHead() {
    const { place } = project, region = result.codes.indexOf(place);
    root.classList.toggle("choosing", place === undefined);
    title.textContent = place === undefined ? W.whichTown : project.nameOf(project.regions);
    document.title = `${title.textContent} - ${W.appName}`;
    whole.hidden = !several || place === ALL;
    fill(subtitle, place === undefined ? (result.map ? W.searchOrClick : W.searchOnly) : [
      result.prefectures[region] && html("span", {}, result.prefectures[region]), html("span", {}, project.baselineName),
      result.day && html("span", {}, say(W.asOf, result.day)),
      project.purpose?.id !== "official" && html("span", { class: "badge" }, W.unofficial),
    ], result.synthetic && html("span", { class: "badge" }, W.synthetic));
  }

  async function update() {
    const { place } = project;
    paintHead();
    map.update();
    if (place === undefined) return fill(notices, result.codes.includes(COAST) && hint(W.coast));
    if (viewed !== place) {
      root.classList.add("waiting");
      subtitle.append(html("span", { role: "status" }, W.loading));
      try {
        const own = await project.ask("place", { regions: project.regions, data: project.censuses ? state.data : undefined });
        if (place !== project.place) return;
        [view, viewed] = [own, place];
      } catch (error) {
        return fill(notices, failure(error, update));
      }
    }
    root.classList.remove("waiting");
    paintHead();
    fill(notices, state.damaged && warning(W.damagedAddress),
      view.warnings.length > 2 ? folded(say(W.warningCount, view.warnings.length), view.warnings.map(warning)) : view.warnings.map(warning));
    assumptions.build();
    paint();
    runs.refresh();
  }

  fill(root,
    html("div", { class: "head" }, html("div", {}, title, subtitle), html("div", { class: "actions" }, several && search, whole,
      link(W.toDownloads, { view: "downloads" }, "button primary", { id: "next" }))),
    notices,
    html("div", { class: "panes" }, figures.lead, assumptions.element,
      html("div", { class: "rest" }, html("div", { class: "pair" }, figures.pyramid, map.element), figures.rest)),
    html("footer", {}, result.caption.map((line) => hint(line)),
      result.notes.length > 0 && folded(say(W.notes, result.notes.length), bullets(result.notes))));
  let width = root.clientWidth;
  new ResizeObserver(() => {
    if (root.clientWidth && root.clientWidth !== width) paint();
    width = root.clientWidth;
  }).observe(root);
  await update();
  if (project.place === undefined) search.querySelector("input").focus();
  return update;
}
