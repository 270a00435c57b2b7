// Saving scenarios as the command line's own files, and opening such files.

import { html, say } from "../web/dom.js";
import { fileAt, lasting, Refusal, saveAs, uploaded } from "./api.js";
import { ALL, isEmpty } from "./project.js";
import { W } from "./setup.js";
import { go } from "./state.js";
import { action, button, failure, fill, hint } from "./widgets.js";

export async function saveScenarios(project) {
  const scenarios = project.scenarios.filter((scenario) => !isEmpty(scenario));
  if (!scenarios.length) throw new Refusal(400, W.nothingToSave);
  saveAs(new Blob([await project.fileOf(scenarios)], { type: "application/yaml" }), `${project.nameOf(project.regions)} ${W.scenarios}.yaml`);
}

/** A file's scenarios join those that are there, and take the place of any of the same name. */
async function openScenarios(project, file) {
  const { value, filename } = await uploaded(file), { scenarios } = await project.ask("open", { value, filename });
  const kept = project.scenarios.filter((own) => !isEmpty(own) && !scenarios.some(({ name }) => name === own.name));
  const { regions } = scenarios[0], place = regions ? (regions.length === 1 ? regions[0] : project.place) : project.yearly ? ALL : project.place;
  go({ scenarios: [...kept, ...scenarios], active: kept.length, place });
}

export function scenarioFiles(project) {
  const output = html("div"), input = html("input", { id: "scenario-file", type: "file", hidden: "", accept: ".yaml,.yml,.json,.xlsx,.txt" });
  input.addEventListener("change", async () => {
    fill(output);
    if (input.files.length) await openScenarios(project, input.files[0]).catch((error) => fill(output, failure(error)));
    input.value = "";
  });
  const buttons = html("div", { class: "actions" },
    action(W.saveScenarios, output, () => saveScenarios(project), null, { id: "save" }), button(W.openScenarios, () => input.click(), null, { id: "open" }), input);
  lasting("workbench/data").then(({ datasets }) => buttons.append(...datasets.filter((each) => each.own && each.scenarios).map(({ name, title }) =>
    action(say(W.openNamed, title), output, async () => openScenarios(project, new File([await fileAt(`datasets/${name}`)], title))))), () => {});
  return html("div", { class: "saving" }, buttons, output, hint(W.addressKeeps));
}
