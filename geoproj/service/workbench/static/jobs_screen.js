// The jobs that the server keeps: their progress, their files, and cancelling or deleting them.

import { html, say } from "../web/dom.js";
import { request } from "./api.js";
import { filesOf, isOver, memoryOf, notesOf, pause, progressBox } from "./jobs.js";
import { FORMS, LANGUAGE, W } from "./setup.js";
import { afresh, state } from "./state.js";
import { action, button, failure, fill, heading, hint, link } from "./widgets.js";

const PAGE = 30;
const STATUSES = { accepted: W.waiting, running: W.running, successful: W.done, failed: W.failed };
const WHEN = new Intl.DateTimeFormat(LANGUAGE, { dateStyle: "medium", timeStyle: "short" });

const nameOf = (job) => memoryOf(job.jobID).title ?? FORMS[job.processID]?.title ?? job.processID;
export const titleOf = (job) => `${nameOf(job)}, ${WHEN.format(new Date(job.created))}`;

/** The state that shows a job's result in the workbench, if it is one that can be shown. */
function stateOf(job, files) {
  const { opens } = memoryOf(job.jobID);
  if (opens?.view === "files") return afresh({ ...opens, data: job.jobID });
  const projects = ["project", "replay"].includes(job.processID) && files.some(({ name, suffix }) => name === "result" && suffix === ".gpkg");
  return projects && (job.jobID === state.result ? { view: "explore" } : afresh({ view: "explore", ...opens, result: job.jobID }));
}

/** A successful job's buttons: to open it, and to save each of its files. */
export function jobActions(job, kind = null, ...more) {
  const output = html("div"), files = FORMS[job.processID] ? filesOf(job) : [], opens = stateOf(job, files);
  return [html("div", { class: "actions" }, opens && link(W.open, opens, `button ${kind ?? ""}`),
    files.map((file) => action(say(W.saveFile, file.title, file.suffix), output, file.save, opens ? null : kind)), more), output];
}

/** Deleting cannot be undone, so it asks first. */
function deleter(dismiss) {
  const own = html("span", { class: "actions" }), output = html("span");
  const ask = () => {
    fill(own, html("span", {}, W.reallyDelete), action(W.deleteIt, output, dismiss, "danger"), button(W.keepIt, rest), output);
    own.querySelectorAll("button")[1].focus();
  };
  const rest = (event) => {
    fill(own, button(W.remove, ask, "quiet"));
    if (event) own.firstChild.focus();
  };
  rest();
  return own;
}

function jobRow(job, dismiss) {
  const bar = !isOver(job) && progressBox(dismiss);
  const row = html("li", { class: "card job", "data-job": job.jobID },
    html("h2", {}, nameOf(job)), html("p", { class: "subtitle" }, html("span", { class: `badge ${job.status}` }, STATUSES[job.status]), WHEN.format(new Date(job.created))),
    bar, job.status === "failed" && [html("p", { class: "notice failure" }, job.message), deleter(dismiss)],
    job.status === "successful" && jobActions(job, null, deleter(dismiss)), isOver(job) && notesOf(job));
  return Object.assign(row, { bar, status: job.status });
}

export async function jobsScreen(root) {
  const list = html("ul", { class: "job-list" }), end = html("div"), fault = html("div"), rows = new Map();
  let limit = PAGE;

  async function refresh() {
    const { jobs, numberMatched } = await request(`jobs?status=${Object.keys(STATUSES)}&limit=${limit}`);
    const shown = jobs.map((job) => {
      const dismiss = () => request(`jobs/${job.jobID}`, { method: "DELETE" }).then(refresh).then(() => root.querySelector("h1").focus({ preventScroll: true }));
      if (rows.get(job.jobID)?.status !== job.status) rows.set(job.jobID, jobRow(job, dismiss));
      const row = rows.get(job.jobID);
      if (row.bar) row.bar.show(job);
      return row;
    });
    // Rows that stay are left in place, with their focus.
    for (const row of [...list.children]) if (!shown.includes(row)) row.remove();
    shown.forEach((row, n) => list.children[n] === row || list.insertBefore(row, list.children[n] ?? null));
    more.hidden = numberMatched <= jobs.length;
    fill(end, !jobs.length && hint(W.noJobs));
    fill(fault);
  }
  const more = action(W.olderJobs, fault, () => {
    limit += PAGE;
    return refresh();
  });

  await refresh();
  fill(root, heading(W.jobs, W.jobsLead), fault, list, end, more);
  (async () => {
    while ((await pause([...list.children].some((row) => row.bar) ? 700 : 4000), root.isConnected)) {
      await refresh().catch((error) => fault.firstChild || fill(fault, failure(error)));
    }
  })();
}
