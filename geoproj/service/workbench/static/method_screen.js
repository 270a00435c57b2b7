// Step 2: what to make of the data, by purpose.

import { html } from "../web/dom.js";
import { request } from "./api.js";
import { GEOPACKAGE, submit } from "./jobs.js";
import { W } from "./setup.js";
import { afresh, go, state } from "./state.js";
import { action, card, fill, heading, hint, link } from "./widgets.js";

const DATA_TITLES = { japan: W.japanTitle, demo: W.demoTowns, demo_town: W.demoDistricts };

export const purposesOf = (data) => request(`workbench/data/${encodeURIComponent(data)}`);

function purposeCard({ id, title, about, process, inputs, refusal }, first) {
  const output = html("div"), data = state.data;
  async function start() {
    const opens = { view: "explore", data, purpose: id }, named = `${DATA_TITLES[data] ?? W.ownTitle}: ${title}`;
    const result = await submit(process, inputs, { formats: { result: GEOPACKAGE }, title: named, opens, reuse: true });
    if (output.isConnected) go({ ...opens, result });
  }
  const own = card(`purpose-${id}`, title, html("p", {}, about), html("div", { class: "actions" }, refusal
    ? [hint(refusal), id === "yearly" && link(W.chooseFiles, afresh({ view: "files" }))]
    : action(W.useMethod, output, start, first ? "primary" : null)), output);
  own.classList.toggle("unavailable", Boolean(refusal));
  return own;
}

export async function methodScreen(root) {
  const { purposes } = await purposesOf(state.data), first = purposes.find(({ refusal }) => !refusal);
  fill(root, heading(W.methodTitle, W.methodLead),
    html("div", { class: "cards" }, purposes.map((purpose) => purposeCard(purpose, purpose === first))),
    state.data === "japan" && hint(W.japanWhole),
    hint(W.otherMethods, " ", link(W.tools, { view: "tools", tool: "project", job: undefined, inputs: undefined })));
}
