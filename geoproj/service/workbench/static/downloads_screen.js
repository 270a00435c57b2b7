// Step 4: the files to hand in. Each is a job of the OGC API on the open result.

import { html, say } from "../web/dom.js";
import { fileAt, request, saveAs } from "./api.js";
import { projectFor } from "./explore_screen.js";
import { dataField } from "./fields.js";
import { asInput, filesOf, finished, GEOPACKAGE, isJob, notesOf, submit } from "./jobs.js";
import { isEmpty } from "./project.js";
import { saveScenarios } from "./scenario_files.js";
import { FORMS, LANGUAGE, W } from "./setup.js";
import { go, record, state } from "./state.js";
import { action, card, fill, heading, hint, labelled, link, select } from "./widgets.js";

const PLANS = { children: [W.planChildren, W.planChildrenAbout], schools: [W.planSchools, W.planSchoolsAbout], care: [W.planCare, W.planCareAbout] };
const typeOf = (process, suffix) => Object.entries(FORMS[process].outputs[0].formats).find(([, own]) => own === suffix)[0];
const typedCredit = () => (isJob(state.data) ? state.credit : undefined); // public data has its own

/**
 * The orders for each file: a process and its inputs. `chosen()` is a scenario, or undefined for the
 * baseline, and `zones` is the field for the zones that plans are made by.
 */
function ordersOf(project, view, chosen, zones) {
  const { codes, parents, map } = project.result, region = codes.indexOf(project.place), own = asInput(project.id);
  const around = region >= 0 && new Set(parents).size > 1 ? [parents[region]] : undefined; // its prefecture, in all Japan
  const against = view.official?.years.length && project.purpose?.id !== "official" ? "japan_ipss_totals" : undefined;
  const scenarios = project.scenarios.filter((scenario) => !isEmpty(scenario));
  const fileOf = async (some) => ({ value: await project.fileOf(some), mediaType: "application/yaml", filename: `${W.scenarios}.yaml` });
  const recipe = project.purpose ?? { process: "replay", inputs: { base: own, rates: own, cwr: own, boundaries: map ? own : undefined } };

  /** The projection again, with the scenarios side by side and the chosen one as its result. */
  async function again(regions) {
    const scenario = chosen() && { scenario: await fileOf(scenarios), scenario_name: chosen().name };
    const credited = Object.entries(recipe.inputs).map(([name, value]) => [name, value?.href ? { ...value, credit: typedCredit() } : value]);
    return [recipe.process, { ...Object.fromEntries(credited), select: regions, ...scenario }];
  }
  async function projection(output) {
    if (!chosen() && !typedCredit()) return project.id;
    const title = `${project.nameOf(project.regions)} ${chosen()?.name ?? W.baseline}`;
    const id = await submit(...await again(around), { formats: { result: GEOPACKAGE }, title, reuse: true });
    await finished(id, output);
    return id;
  }
  const on = (process, inputs) => async (output) => [process, { result: asInput(await projection(output)), ...inputs }];
  const byZone = async (output) => on("zones", { zones: await zones.read() })(output);

  return {
    projection,
    byZone,
    table: () => again(project.regions),
    plan: (kind) => async (output) => {
      if (!zones.items().length) return on("plan", { kind, select: project.regions })(output);
      const id = await submit(...await byZone(output), { formats: { result: GEOPACKAGE }, title: W.byZone, reuse: true });
      fill(zones.notes, notesOf(await finished(id, output)));
      return ["plan", { result: asInput(id), kind }];
    },
    map: on("map", { select: around, highlight: project.regions, year: project.year, indicator: state.indicator }),
    report: on("report", { select: around, against, highlight: codes[region] }),
    async vision() {
      const ofTheTown = scenarios.filter((scenario) => project.isOfThePlace(scenario));
      return ["vision", {
        result: own, select: project.regions ?? (new Set(parents).size > 1 ? [...new Set(parents)] : undefined), against,
        from_year: project.firstYear, census: project.censuses ? asInput(project.censuses) : undefined,
        scenario: ofTheTown.length ? await fileOf(ofTheTown) : undefined,
      }];
    },
  };
}

/** The field for a file of zones, with a place for the `notes` of summing over them. */
function zonesField({ mostBytes }) {
  const spec = { ...FORMS.zones.inputs.find(({ name }) => name === "zones"), title: W.zones, description: W.zonesAbout };
  return Object.assign(dataField(spec, { offered: [], mostBytes }), { notes: html("div", { id: "zones-notes" }) });
}

export async function downloadsScreen(root) {
  const project = await projectFor(root);
  if (!project) return;
  if (project.place === undefined) return fill(root, heading(W.downloadsTitle, W.choosePlaceFirst), link(W.whichTown, { view: "explore" }, "button primary"));
  const view = await project.ask("place", { regions: project.regions }), name = project.nameOf(project.regions);
  const scenarios = project.scenarios.filter((scenario) => !isEmpty(scenario));
  const which = select([["", W.baseline], ...scenarios.map((scenario, n) => [n, scenario.name])],
    isEmpty(project.active) ? "" : scenarios.indexOf(project.active), null, { id: "which" });
  const credit = html("input", { id: "credit", value: state.credit, maxlength: 200, change: () => record({ credit: credit.value.trim() || undefined }, { replace: true }) });
  const zones = zonesField(await request("workbench/data")), isZonable = project.result.codes.length > 1 && new Set(project.result.parents).size === 1;
  const chosen = () => scenarios[which.value], orders = ordersOf(project, view, chosen, zones);
  const titled = (title, ofAll, zoned) => [zoned && zones.items().length ? W.byZone : name, title, !ofAll && chosen()?.name].filter(Boolean).join(" ");
  const saved = (filename) => html("p", { class: "notice answer", role: "status" }, say(W.saved, filename));

  async function completed(order, output) {
    const [process, inputs] = await order(output), takes = (input) => FORMS[process].inputs.some((spec) => spec.name === input);
    return [process, { ...inputs, lang: takes("lang") ? LANGUAGE : undefined, credit: takes("credit") ? typedCredit() : undefined }];
  }

  /** A card whose button runs `order` and saves its file. Its link opens the same order as a form. */
  function jobCard(id, title, about, suffix, order, { ofAll = false, primary = false, zoned = false } = {}) {
    const output = html("div");
    const make = action(say(W.make, suffix), output, async () => {
      const named = titled(title, ofAll, zoned), [process, inputs] = await completed(order, output);
      const job = await finished(await submit(process, inputs, { formats: { result: typeOf(process, suffix) }, title: named }), output);
      const [file] = filesOf(job);
      await file.save();
      fill(output, saved(file.filename), notesOf(job));
    }, primary ? "primary" : null);
    const adjust = action(W.adjust, output, async () => {
      const [tool, inputs] = await completed(order, output);
      go({ view: "tools", tool, inputs, job: undefined });
    }, "quiet");
    return card(`get-${id}`, title, html("p", {}, about), html("div", { class: "actions" }, make, adjust), output);
  }

  function fileCard(id, title, about, suffix, save) {
    const output = html("div");
    return card(`get-${id}`, title, html("p", {}, about), html("div", { class: "actions" }, action(say(W.make, suffix), output, () => save(output))), output);
  }

  async function saveGeoPackage(output) {
    const filename = `${titled(W.projection)}.gpkg`, id = await orders.projection(output);
    saveAs(await fileAt(isJob(id) ? `jobs/${id}/results/result` : `datasets/${encodeURIComponent(id)}`), filename);
    fill(output, saved(filename));
  }

  const elsewhere = scenarios.filter((scenario) => !project.isOfThePlace(scenario)).map((own) => `${own.name} (${project.nameOf(own.regions)})`);
  const zonesCard = Object.assign(jobCard("zones", W.zoneTables, W.zoneTablesAbout, ".xlsx", orders.byZone, { zoned: true }), { hidden: true });
  zones.addEventListener("change", () => {
    zonesCard.hidden = !zones.items().length;
    fill(zones.notes);
  });

  fill(root, heading(say(W.downloadsOf, name), W.downloadsLead),
    isJob(state.data) && labelled(W.credit, credit, W.creditAbout),
    !project.yearly && html("div", { class: "cards one" }, jobCard("vision", W.vision, W.visionAbout, ".xlsx", orders.vision, { ofAll: true, primary: true })),
    !project.yearly && elsewhere.length > 0 && html("p", { class: "notice", id: "not-in-vision" }, say(W.notInVision, elsewhere.join(", "))),
    scenarios.length > 0 && labelled(project.yearly ? W.whichRun : W.whichRunForRest, which),
    isZonable && [zones, zones.notes],
    html("div", { class: "cards" },
      Object.entries(PLANS).filter(([kind]) => project.yearly || kind === "care")
        .map(([kind, [title, about]]) => jobCard(kind, title, about, ".xlsx", orders.plan(kind), { primary: project.yearly, zoned: true })),
      zonesCard,
      jobCard("table", W.tables, W.tablesDownloadAbout, ".xlsx", orders.table),
      project.result.map && jobCard("map", W.mapPicture, W.mapPictureAbout, ".png", orders.map),
      jobCard("report", W.report, W.reportAbout, ".html", orders.report),
      fileCard("gpkg", W.geopackage, W.geopackageAbout, ".gpkg", saveGeoPackage),
      scenarios.length > 0 && fileCard("scenarios", W.scenarios, W.scenariosAbout, ".yaml", () => saveScenarios(project))),
    hint(project.yearly ? W.noVision : W.noYearlyPlans));
}
