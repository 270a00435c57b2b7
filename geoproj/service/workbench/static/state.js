// The state, which the address holds after its #, so that reload, Back and a shared link work.
// Reading an address never starts a job: only a click does.

const TEXTS = ["view", "data", "purpose", "result", "place", "year", "indicator", "active", "part", "credit", "tool", "job"];
const DOCUMENTS = ["scenarios", "inputs"];
let onChange = () => {};

export const state = {};

/** A value without the lists and objects in it that hold nothing. */
export function pruned(value) {
  if (typeof value !== "object" || value === null) return value ?? undefined;
  const members = Object.entries(value).map(([key, each]) => [key, pruned(each)]).filter(([, each]) => each !== undefined);
  if (!members.length) return undefined;
  return Array.isArray(value) ? members.map(([, each]) => each) : Object.fromEntries(members);
}

function parsed(text) {
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined; // cut short, as by an e-mail program
  }
}

function read() {
  const given = new URLSearchParams(location.hash.slice(1));
  for (const key of TEXTS) state[key] = given.get(key) ?? undefined;
  for (const key of DOCUMENTS) state[key] = parsed(given.get(key));
  const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
  if (!(Array.isArray(state.scenarios) && state.scenarios.every(isObject))) state.scenarios = undefined;
  state.damaged = given.has("scenarios") && !state.scenarios;
}

/** The address of the present state with these changes. Undefined removes a key. */
export function addressWith(changes = {}) {
  const next = { ...state, ...changes }, query = new URLSearchParams();
  for (const key of TEXTS) if (next[key] !== undefined) query.set(key, next[key]);
  for (const key of DOCUMENTS) if (pruned(next[key])) query.set(key, JSON.stringify(pruned(next[key])));
  return `#${query}`;
}

/** Write changes to the address, as a step for Back to undo unless `replace`. Nothing is redrawn. */
export function record(changes = {}, { replace = false } = {}) {
  const address = addressWith(changes);
  Object.assign(state, changes);
  if (address !== location.hash) history[replace ? "replaceState" : "pushState"](null, "", address);
}

export function go(changes, options) {
  record(changes, options);
  onChange();
}

/** Changes that leave only the screen and what is given. */
export const afresh = (changes) => ({ ...Object.fromEntries([...TEXTS, ...DOCUMENTS].map((key) => [key, undefined])), ...changes });

export function watch(listener) {
  onChange = listener;
  addEventListener("popstate", () => {
    read();
    onChange();
  });
  read();
  onChange();
}
