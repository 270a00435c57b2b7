// The open result, the place that is looked at, and the user's scenarios, as the state has them.
// A scenario is held as a scenario file has it, with `moves` for the dragged curve of migration.

import { say } from "../web/dom.js";
import { lasting, request } from "./api.js";
import { finished, isJob } from "./jobs.js";
import { purposesOf } from "./method_screen.js";
import { W } from "./setup.js";
import { pruned, state } from "./state.js";

export const ALL = "*"; // as a place: every region together
const NOT_CHANGES = ["version", "name", "regions", "from"];

export const documentOf = (scenario) => ({ version: 2, ...pruned(scenario) });
export const isEmpty = (scenario) => Object.keys(documentOf(scenario)).every((key) => NOT_CHANGES.includes(key));

class Project {
  /** `result` is the server's overview of it, and `purpose` how it was made, if that is known. */
  constructor(result, purpose, censuses) {
    Object.assign(this, { result, purpose, censuses, id: state.result, yearly: result.step === 1 });
    this.baselineName = purpose ? say(W.baselineOf, purpose.title) : W.baseline;
  }

  /** A region's code, ALL, or undefined until one of many towns has been chosen. */
  get place() {
    const { codes } = this.result;
    if (codes.length === 1) return codes[0];
    return codes.includes(state.place) || state.place === ALL ? state.place : this.yearly ? ALL : undefined;
  }

  /** The place as a scenario's `regions`. */
  get regions() {
    return this.place === ALL || this.place === undefined ? undefined : [this.place];
  }

  get year() {
    const { years } = this.result;
    return years.includes(+state.year) ? +state.year : years.find((year, n) => n && year >= 2050) ?? years.at(-1);
  }

  /** The first year of the period that today lies in: a scenario does not change the past. */
  get firstYear() {
    const { years } = this.result, today = new Date().getFullYear();
    return (years.slice(0, -1).findLast((year) => year < today && today <= years.at(-1)) ?? years[0]) + 1;
  }

  nameOf(regions) {
    const { codes, names } = this.result;
    if (!regions) return codes.length === 1 ? names[0] : W.everywhere;
    return regions.length > 3 ? say(W.someRegions, regions.length) : regions.map((code) => names[codes.indexOf(code)] ?? code).join(", ");
  }

  isOfThePlace(scenario) {
    return (this.result.codes.length === 1 && !scenario.regions) || String(scenario.regions) === String(this.regions);
  }

  newScenario() {
    const taken = (state.scenarios ?? []).map(({ name }) => name);
    let count = taken.length + 1;
    while (taken.includes(say(W.scenarioNumber, count))) count++;
    return { name: say(W.scenarioNumber, count), regions: this.regions, from: this.firstYear };
  }

  /** There is always one, and one that changes nothing yet goes along to each place. */
  get scenarios() {
    if (!state.scenarios?.length) state.scenarios = [this.newScenario()];
    for (const scenario of state.scenarios) if (isEmpty(scenario)) scenario.regions = this.regions;
    return state.scenarios;
  }

  get active() {
    return this.scenarios[+state.active] ?? this.scenarios[0];
  }

  /** Ask one of the workbench's routes about this result. */
  ask(route, body) {
    return request(`workbench/${route}`, { body: { result: this.id, ...body } });
  }

  /** The scenarios as a file for the command line or a job. */
  async fileOf(scenarios) {
    return (await this.ask("save", { scenarios: scenarios.map(documentOf) })).text;
  }
}

/** The state's result. While its job is still running, `output` shows the progress. */
export async function openProject(output) {
  const { result, data, purpose } = state;
  if (isJob(result)) await finished(result, output);
  output.textContent = W.loading;
  const expired = (error) => (error.status === 404 || error.status === 410 ? {} : Promise.reject(error));
  const [overview, made] = await Promise.all([
    lasting(`workbench/results/${encodeURIComponent(result)}`), data ? purposesOf(data).catch(expired) : {},
  ]);
  return new Project(overview, made.purposes?.find(({ id }) => id === purpose), made.censuses);
}
