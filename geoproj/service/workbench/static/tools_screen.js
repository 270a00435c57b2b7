// Every operation, as a form that is derived from its definition.

import { html, say } from "../web/dom.js";
import { Refusal, request } from "./api.js";
import { fieldFor, readAll } from "./fields.js";
import { asInput, filesOf, finished, isJob, notesOf, submit } from "./jobs.js";
import { jobActions, titleOf } from "./jobs_screen.js";
import { FORMS, W } from "./setup.js";
import { record, state } from "./state.js";
import { action, failure, fill, folded, heading, labelled, link, select } from "./widgets.js";

const FORMAT_TITLES = { ".xlsx": W.asExcel, ".gpkg": W.asGeoPackage, ".csv": W.asCsv };
const opening = (tool, inputs) => ({ view: "tools", tool, inputs, job: undefined });
const takesResult = (form) => form.inputs.some(({ name, kind }) => name === "result" && kind === "result");

/** Those that go on from a projection come first. */
function toolList(root) {
  const forms = Object.entries(FORMS).sort(([, one], [, other]) => takesResult(other) - takesResult(one));
  fill(root, heading(W.tools, W.toolsLead), html("div", { class: "cards" }, forms.map(([id, form]) =>
    link([html("h2", {}, form.title), html("p", {}, form.description)], opening(id), "card", { id: `tool-${id}` }))));
}

/** What a data input may be given without a file: earlier jobs' results, and the server's data sets. */
async function sourcesOf() {
  const [offer, { jobs }] = await Promise.all([request("workbench/data"), request("jobs?status=successful&limit=30")]);
  const results = jobs.filter((job) => FORMS[job.processID]).flatMap((job) =>
    filesOf(job).map(({ path, suffix }) => ({ title: `${titleOf(job)} (${suffix})`, suffix, value: { href: `/${path}` } })));
  return { mostBytes: offer.mostBytes, offered: [...results, ...offer.datasets.map(({ name, title, suffix }) => ({ title, suffix, value: name }))] };
}

/** An output's formats, with Excel's first unless it is a picture or a page, or a result for other tools. */
function formatField(tool, { name, title, formats }) {
  const options = Object.entries(formats), own = ![".geojson", ".csv", ".gpkg"].includes(options[0][1]);
  const order = own ? [] : name === "result" && ["project", "replay", "zones"].includes(tool) ? [".gpkg", ".xlsx"] : [".xlsx", ".gpkg"];
  const rank = ([, suffix]) => (order.includes(suffix) ? order.indexOf(suffix) : order.length);
  const titled = options.sort((a, b) => rank(a) - rank(b)).map(([type, suffix]) => [type, FORMAT_TITLES[suffix] ?? suffix]);
  const menu = select(name === "result" ? titled : [["", W.notWanted], ...titled], name === "result" ? titled[0][0] : "", null, { name: `format-${name}` });
  return Object.assign(labelled(say(W.formatOf, title), menu), { read: () => menu.value || undefined });
}

export async function toolsScreen(root) {
  if (!Object.hasOwn(FORMS, state.tool)) return toolList(root);
  const { tool } = state, form = FORMS[tool], sources = await sourcesOf(), output = html("div");
  const given = state.inputs ?? (takesResult(form) && state.result ? { result: asInput(state.result) } : {});
  const fields = Object.fromEntries(form.inputs.map((spec) => [spec.name, fieldFor(spec, sources, given[spec.name])]));
  const formats = Object.fromEntries(form.outputs.map((each) => [each.name, formatField(tool, each)]));
  const part = (specs) => specs.length > 0 && html("div", { class: "form" }, specs.map((spec) => fields[spec.name]));
  const [needed, rest] = [true, false].map((required) => form.inputs.filter((spec) => spec.required === required));
  const advanced = rest.filter((spec) => spec.advanced), more = folded(W.advanced, part(advanced));
  more.open = advanced.some(({ name }) => name in given);

  async function showJob(id) {
    const job = await finished(id, output);
    fill(output, html("section", { class: "card" }, html("h2", { tabindex: -1 }, W.done), jobActions(job, "primary"), notesOf(job)));
    output.querySelector("h2").focus();
  }
  const run = action(W.run, output, async () => {
    const inputs = await readAll(fields), lacking = needed.find(({ name }) => !(name in inputs));
    if (lacking) throw new Refusal(400, say(W.required, lacking.title));
    const job = await submit(tool, inputs, { formats: await readAll(formats) });
    const small = Object.entries(inputs).filter(([, value]) => !JSON.stringify(value).includes('"encoding":"base64"'));
    record({ job, inputs: Object.fromEntries(small) }, { replace: true });
    await showJob(job);
  }, "primary", { id: "run" });

  fill(root, link(W.allTools, opening(undefined), "back"), heading(form.title, form.description),
    html("p", {}, link(W.fillExample, opening(tool, form.example), null, { id: "example" })),
    html("h2", {}, W.neededInputs), part(needed), html("h2", {}, W.optionalInputs), part(rest.filter((spec) => !spec.advanced)),
    advanced.length > 0 && more, html("h2", {}, W.outputs), html("div", { class: "form" }, Object.values(formats)),
    html("div", { class: "actions" }, run), output);
  if (isJob(state.job)) showJob(state.job).catch((error) => fill(output, failure(error)));
}
