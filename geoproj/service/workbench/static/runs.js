// Each scenario's figures for the place, kept up to date by one request at a time.

import { runStyle } from "../web/charts.js";
import { documentOf, isEmpty } from "./project.js";
import { state } from "./state.js";

/** `changed` is called after each answer. */
export function scenarioRuns(project, changed) {
  const answers = new WeakMap(); // a scenario's last: its `key`, its `place`, and `figures` or an `error`
  const keyOf = (scenario) => JSON.stringify([project.place, documentOf(scenario)]);
  const isDue = (scenario) => !isEmpty(scenario) && answers.get(scenario)?.key !== keyOf(scenario);
  let asking = false;

  /** A drag may move on many times during a request. Only where it is by then is asked for next. */
  async function refresh() {
    if (asking) return;
    asking = true;
    try {
      for (let scenario; (scenario = [project.active, ...project.scenarios].find(isDue)); ) {
        const answer = { key: keyOf(scenario), place: project.place };
        await project.ask("scenario", { regions: project.regions, scenario: documentOf(scenario) })
          .then((figures) => (answer.figures = figures), (error) => (answer.error = error));
        if (project.id !== state.result) return;
        answers.set(scenario, answer);
        changed();
      }
    } finally {
      asking = false;
    }
  }

  return {
    refresh,
    retry() {
      for (const scenario of project.scenarios) if (answers.get(scenario)?.error) answers.delete(scenario);
      refresh();
    },
    /** Every scenario with its line's style. One that failed has no figures, so none are left that are out of date. */
    all: () => project.scenarios.map((scenario, n) => {
      const answer = answers.get(scenario), holds = !isEmpty(scenario) && answer?.place === project.place;
      return { scenario, name: scenario.name, style: runStyle(n + 1), active: scenario === project.active, due: isDue(scenario), ...(holds ? answer : {}) };
    }),
  };
}
