// The user's own files: what was understood from them, and how to correct that, before anything runs.

import { html, number, say } from "../web/dom.js";
import { lasting, Refusal, request } from "./api.js";
import { dataField, fieldFor, readAll } from "./fields.js";
import { finished, GEOPACKAGE, isJob, notesOf, submit } from "./jobs.js";
import { FORMS, W } from "./setup.js";
import { afresh, record, state } from "./state.js";
import { action, failure, fill, folded, heading, hint, labelled, link, select, table } from "./widgets.js";

const SHAPES = [".geojson", ".gpkg", ".shp", ".fgb"];
const ROLES = { code: W.roleCode, name: W.roleName, year: W.roleYear, sex: W.roleSex, age: W.roleAge, value: W.roleValue };
const SEXES = [["", W.automatic], ["male", W.male], ["female", W.female], ["total", W.bothSexes]];
const specOf = (name, changes) => ({ ...FORMS.convert.inputs.find((spec) => spec.name === name), ...changes });
let kept; // the form outlives the screen, as chosen files cannot be put into the address

/** The headings of columns that were not recognised, as `convert` takes them. */
function columnsField() {
  const inputs = Object.keys(ROLES).map((role) => html("input", { name: `column-${role}`, autocomplete: "off" }));
  const field = html("fieldset", { class: "field wide" }, html("legend", {}, W.columnsTitle), html("small", {}, W.columnsAbout),
    html("div", { class: "row" }, Object.values(ROLES).map((title, n) => labelled(title, inputs[n]))));
  const pairs = () => Object.keys(ROLES).flatMap((role, n) => (inputs[n].value.trim() ? [`${role}=${inputs[n].value.trim()}`] : []));
  return Object.assign(field, { read: () => (pairs().length ? pairs() : undefined) });
}

/** A menu for each file, for files that do not say whether they count men or women. */
function sexesField(files) {
  const menus = new Map(), row = html("div", { class: "row" });
  const field = html("fieldset", { class: "field wide" }, html("legend", {}, specOf("sexes").title), row);
  const menuOf = ({ title }) => menus.get(title) ?? menus.set(title, select(SEXES, "", null, { name: "sex" })).get(title);
  function show() {
    fill(row, files.items().map((item) => labelled(item.title, menuOf(item))));
    field.hidden = files.items().length < 2;
  }
  function read() {
    const sexes = files.items().map((item) => menuOf(item).value);
    if (sexes.some(Boolean) && !sexes.every(Boolean)) throw new Refusal(400, W.everySex);
    return sexes.some(Boolean) ? sexes : undefined;
  }
  files.addEventListener("change", show);
  show();
  return Object.assign(field, { read });
}

function formOf(offer) {
  const offered = offer.datasets.filter((each) => each.own && !each.result && !each.scenarios).map((each) => ({ ...each, value: each.name }));
  const sources = { offered, mostBytes: offer.mostBytes }, given = offer.fetches ? offered : [];
  const shapes = given.filter(({ suffix }) => SHAPES.includes(suffix));
  const files = dataField(specOf("files", { title: W.tablesTitle, description: W.tablesAbout }), sources, given.filter((each) => !shapes.includes(each)));
  const boundaries = dataField(specOf("boundaries", { title: W.shapesTitle, description: W.shapesAbout }), sources, shapes.slice(0, 1));
  const plain = (...names) => Object.fromEntries(names.map((name) => [name, fieldFor(specOf(name), sources)]));
  const corrections = {
    columns: columnsField(), sexes: sexesField(files), ...plain("year", "sheet", "level", "where", "encoding", "code_field", "crs", "mergers"),
  };
  const more = folded(W.correct, html("div", { class: "form" }, Object.values(corrections)));
  const element = html("div", {}, html("div", { class: "form" }, files, boundaries), more);
  return { element, more, fields: { files, boundaries, ...corrections } };
}

function understood(job, { years, count, ages, mapped, total, regions, people }) {
  const width = ages.length > 1 ? ages[1] - ages[0] : 0;
  const facts = [
    [W.factRegions, number(count)],
    [W.factYears, years.length > 2 ? say(W.yearsFromTo, years[0], years.at(-1), years.length) : years.map((year) => say(W.dated, year)).join(", ")],
    [W.factAges, say(width === 1 ? W.singleAges : W.groupedAges, ages.at(-1))],
    [W.factShapes, mapped ? W.shapesMatched : W.noShapes],
  ];
  const rows = regions.map(([code, name], n) => [name && name !== code ? `${name} (${code})` : code, ...people[n].map((each) => number(each))]);
  const [warnings, notes] = notesOf(job, W.howRead);
  return html("section", { id: "understood", class: "card" }, html("h2", { tabindex: -1 }, W.understood), html("p", {}, W.understoodAbout),
    html("dl", { class: "facts" }, facts.map(([title, text]) => html("div", {}, html("dt", {}, title), html("dd", {}, text)))),
    warnings,
    table(W.understood, [W.region, ...years.map((year) => say(W.dated, year))], [[W.total, ...total.map((each) => number(each))], ...rows]),
    count > regions.length && hint(say(W.firstRegions, regions.length)), notes,
    html("div", { class: "actions" }, link(W.goOn, { view: "method" }, "button primary")));
}

export async function filesScreen(root) {
  const { element, more, fields } = (kept ??= formOf(await request("workbench/data")));
  const output = html("div");

  async function showJob(id) {
    const job = await finished(id, output), { table: contents } = await lasting(`workbench/data/${id}`);
    if (state.data !== id) return;
    fill(output, understood(job, contents));
    read.className = "";
    output.querySelector("h2").focus();
  }
  const read = action(W.read, output, async () => {
    if (!fields.files.items().length) throw new Refusal(400, W.noFiles);
    const inputs = { ...await readAll(fields), ages: "yearly" }, title = fields.files.items().map((item) => item.title).join(", ");
    const id = await submit("convert", inputs, { formats: { result: GEOPACKAGE }, title, opens: { view: "files" } });
    record(afresh({ view: "files", data: id }), { replace: true });
    await showJob(id).catch((error) => {
      more.open ||= error.status === 400;
      throw error;
    });
  }, "primary", { id: "read" });

  // What is shown is no longer true of the form, once that changes. It goes at the first key,
  // since the page would otherwise move under the click that ends the typing.
  element.oninput = element.onchange = () => {
    if (isJob(state.data)) record(afresh({ view: "files" }), { replace: true });
    fill(output);
    read.className = "primary";
  };
  fill(root, heading(W.filesTitle, W.filesLead), element, html("div", { class: "actions" }, read), output);
  if (isJob(state.data)) showJob(state.data).catch((error) => fill(output, failure(error)));
}
