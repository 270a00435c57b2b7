// Step 1: which data to start from.

import { html } from "../web/dom.js";
import { request } from "./api.js";
import { forgetOrders, watched } from "./jobs.js";
import { W } from "./setup.js";
import { afresh, state } from "./state.js";
import { action, bullets, card, failure, fill, folded, heading, hint, link } from "./widgets.js";

/** Scenarios and the place belong to their data, so they are kept only if that stays the same. */
const using = (data) => (data === state.data ? { view: "method" } : afresh({ view: "method", data }));

/** Japan's data: ready, to be fetched, or not on this server. */
function japanCard(offer) {
  const body = html("div", { class: "actions" }), output = html("div");

  function paint({ japan, fetches }, last = {}) {
    const start = (text, kind) => action(text, output, async () => {
      await request("workbench/japan", { body: {} });
      await follow();
    }, kind, { id: "fetch" });
    const lacking = last.warnings?.length > 0;
    fill(body,
      japan && link(W.useJapan, using("japan"), "button primary"),
      fetches && (japan ? start(W.fetchAgain, "quiet") : start(W.fetch, "primary")),
      !japan && hint(fetches ? W.fetchSize : W.noJapan));
    fill(output,
      last.status === "failed" && failure({ status: 400, message: last.message }),
      lacking && html("div", { class: "notice warning" }, html("p", {}, japan ? W.fetchedPartly : W.fetchFailed),
        folded(W.details, bullets(last.warnings))));
  }

  async function follow() {
    body.hidden = true;
    try {
      const last = await watched("workbench/japan", output);
      if (last.status === "successful") forgetOrders();
      paint(await request("workbench/data"), last);
    } finally {
      body.hidden = false;
    }
  }

  paint(offer);
  if (offer.fetching) follow().catch((error) => fill(output, failure(error)));
  return card("japan", W.japanTitle, html("p", {}, W.japanAbout), body, output);
}

export async function dataScreen(root) {
  const offer = await request("workbench/data"), own = offer.datasets.filter((each) => each.own);
  const results = own.filter((each) => each.result), tables = own.filter((each) => !each.result && !each.scenarios);
  const given = offer.fetches && tables.length > 0;
  const files = card("own", W.ownTitle, html("p", {}, W.ownAbout), given && bullets(tables.map(({ title }) => title)),
    html("div", { class: "actions" }, link(given ? W.checkGiven : W.chooseFiles, afresh({ view: "files" }), "button primary")));
  fill(root, heading(W.dataTitle, W.dataLead), html("div", { class: "cards" },
    results.length > 0 && card("results", W.resultsTitle, html("p", {}, W.resultsAbout), html("div", { class: "actions" },
      results.map(({ name, title }) => link(title, afresh({ view: "explore", result: name }), "button primary")))),
    given ? [files, japanCard(offer)] : [japanCard(offer), files],
    card("demo", W.demoTitle, html("p", {}, W.demoAbout), html("div", { class: "actions" },
      link(W.demoTowns, using("demo"), "button"), link(W.demoDistricts, using("demo_town"), "button")))),
  hint(offer.fetches ? W.staysHere : W.goesToServer));
}
