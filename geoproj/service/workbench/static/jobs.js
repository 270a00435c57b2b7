// Starting and following jobs of the OGC API. This browser remembers what each job was for.

import { html, say } from "../web/dom.js";
import { fileAt, Refusal, request, saveAs } from "./api.js";
import { FORMS, W } from "./setup.js";
import { action, bullets, fill, folded, warning } from "./widgets.js";

export const GEOPACKAGE = "application/geopackage+sqlite3";
const MEMORY = "geoproj.jobs", MOST_REMEMBERED = 200;

export const isJob = (name) => /^[0-9a-f]{20}$/.test(name);
export const isOver = (job) => !["accepted", "running"].includes(job.status);
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** A job's result or a data set, as the value of an input. */
export const asInput = (name) => (isJob(name) ? { href: `/jobs/${name}/results/result` } : name);

const memory = () => JSON.parse(localStorage.getItem(MEMORY) ?? "[]");
const keep = (jobs) => localStorage.setItem(MEMORY, JSON.stringify(jobs.slice(0, MOST_REMEMBERED)));

/** A job's `title`, and the state that `opens` it, if it was started in this browser. */
export const memoryOf = (id) => memory().find((job) => job.id === id) ?? {};

/** Let no earlier job stand in for a new one, as after the data has been fetched again. */
export const forgetOrders = () => keep(memory().map((job) => ({ ...job, order: undefined })));

/**
 * Start a job, with its outputs' `formats` as media types, and return its id.
 * With `reuse`, the very same order's job is returned instead, if it is still good.
 */
export async function submit(process, inputs, { formats, title, opens, reuse = false }) {
  const outputs = Object.fromEntries(Object.entries(formats).map(([name, mediaType]) => [name, { format: { mediaType } }]));
  const order = reuse ? JSON.stringify([process, inputs, formats]) : undefined;
  const earlier = order && memory().find((job) => job.order === order);
  if (earlier) {
    const { status } = await request(`jobs/${earlier.id}`).catch(() => ({ status: "failed" }));
    if (!["failed", "dismissed"].includes(status)) return earlier.id;
  }
  const { jobID: id } = await request(`processes/${process}/execution`,
    { body: { inputs, outputs }, naming: process, headers: { Prefer: "respond-async" } });
  keep([{ id, process, title, opens, order: order?.length < 10_000 ? order : undefined }, ...memory()]);
  return id;
}

/** A bar for a status, with a button that cancels it. */
export function progressBox(cancel) {
  const bar = html("progress", { max: 100, "aria-label": W.working }), stage = html("p", { role: "status" }, W.working);
  const fault = html("div");
  const element = html("div", { class: "progress" }, bar, action(W.cancel, fault, cancel), stage, fault);
  return Object.assign(element, {
    show({ progress, message }) {
      if (progress) bar.value = progress;
      if (stage.textContent !== message) stage.textContent = message;
    },
  });
}

/**
 * Show the status at `path` in `output` until it is over, and return it. It waits for a server that
 * has stopped, since jobs go on after a restart. It never returns if the user leaves the screen.
 */
export async function watched(path, output, naming) {
  const box = progressBox(() => request(path, { method: "DELETE" }));
  for (let round = 0; round < 2 || output.isConnected; round++) {
    const status = await request(path, { naming }).catch((error) => {
      if (error.status && error.status < 502) throw error;
      return { status: "running", message: W.awaitingServer };
    });
    if (isOver(status)) {
      fill(output);
      return status;
    }
    if (!box.parentNode) fill(output, box);
    box.show(status);
    await pause(Math.min(150 * (round + 1), 800));
  }
  return new Promise(() => {});
}

/** A job's status once it is successful. Otherwise its failure is thrown. */
export async function finished(id, output) {
  const job = await watched(`jobs/${id}`, output, memoryOf(id).process);
  if (job.status === "successful") return job;
  throw new Refusal(job.status === "failed" ? 400 : 410, job.status === "failed" ? job.message : W.cancelled);
}

/** A job's warnings, and its other notes folded away. */
export function notesOf(job, title = W.notes) {
  const routine = job.notes.filter((note) => !job.warnings.includes(note));
  return [job.warnings.map(warning), routine.length > 0 && folded(say(title, routine.length), bullets(routine))];
}

/** A successful job's files, each with its `title`, `suffix` and a way to `save` it. */
export function filesOf(job) {
  return job.links.filter(({ rel }) => rel === "enclosure").map(({ title: name, type }) => {
    const form = FORMS[job.processID], output = form.outputs.find((each) => each.name === name), suffix = output.formats[type];
    const { title } = memoryOf(job.jobID), stem = title && name === "result" ? title : [title, output.title].filter(Boolean).join(" ");
    const path = `jobs/${job.jobID}/results/${name}`;
    return { name, path, title: output.title, suffix, filename: stem + suffix, save: async () => saveAs(await fileAt(path), stem + suffix) };
  });
}
