// Requests to the server: the OGC API, and the workbench's own routes.

import { html } from "../web/dom.js";
import { LANGUAGE, W } from "./setup.js";

const ROOT = new URL("../../", import.meta.url);
const TOKEN = "geoproj.token";

/** A refusal, with the server's own words. Its status is 0 if there was no answer. */
export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export const hasToken = () => sessionStorage.getItem(TOKEN) !== null;
export const keepToken = (token) => sessionStorage.setItem(TOKEN, token);

/** With `naming`, a process's id, messages call its inputs by their titles. */
async function answer(path, read, { method = "GET", body, naming = "", headers = {} }) {
  const own = { Accept: "application/json", "Accept-Language": LANGUAGE, "Geoproj-Naming": `titles; ${naming}`, ...headers };
  if (hasToken()) own.Authorization = `Bearer ${sessionStorage.getItem(TOKEN)}`;
  if (body) own["Content-Type"] = "application/json";
  let reply;
  try {
    reply = await fetch(new URL(path, ROOT), { method: body ? "POST" : method, headers: own, body: body && JSON.stringify(body) });
    if (reply.ok) return await read(reply);
  } catch {
    throw new Refusal(0, W.noAnswer);
  }
  if (reply.status === 401) dispatchEvent(new Event("tokenwanted"));
  const problem = await reply.json().catch(() => ({})); // a proxy's error is not JSON
  throw new Refusal(reply.status, problem.detail ?? W.noAnswer);
}

export const request = (path, options = {}) => answer(path, (reply) => reply.json(), options);
export const fileAt = (path) => answer(path, (reply) => reply.blob(), { headers: { Accept: "*/*" } });

const remembered = new Map();

/** A document that never changes. It is asked for once, unless that fails. */
export function lasting(path) {
  if (!remembered.has(path)) {
    remembered.set(path, request(path));
    remembered.get(path).catch(() => remembered.delete(path));
  }
  return remembered.get(path);
}

export function saveAs(blob, name) {
  const href = URL.createObjectURL(blob);
  html("a", { href, download: name.replace(/[\\/:*?"<>|]/g, "_") }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A file as the value of an input. */
export function uploaded(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ value: reader.result.split(",").at(-1), encoding: "base64", filename: file.name });
    reader.onerror = () => reject(new Refusal(0, `${file.name}: ${W.unreadable}`));
    reader.readAsDataURL(file);
  });
}
