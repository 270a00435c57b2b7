// A scenario's settlers, housing, target and other settings, as forms. Each changes `scenario` in place.

import { html, say } from "../web/dom.js";
import { CHOICES, W } from "./setup.js";
import { button, fill, hint, labelled, numberField, select } from "./widgets.js";

const MOST = 1_000_000;
const SEXES = [["", W.bothSexes], ["male", W.male], ["female", W.female]];

/** Fields for the keys of one `item` of a scenario. */
function fieldsOf(item, { project, editing }) {
  const { years } = project.result;
  const put = (key, value) => {
    item[key] = value === "" ? undefined : value;
    editing.settled();
  };
  const amount = (key, title, options) => numberField(title, { name: key, value: item[key], change: (value) => put(key, value), ...options });
  return {
    amount,
    year: (key, title, options) => amount(key, title, { low: Math.max(project.active.from ?? 0, years[0] + 1), high: years.at(-1), whole: true, ...options }),
    share: (key, title, usual) => numberField(title, {
      name: key, value: item[key] === undefined ? undefined : +(100 * item[key]).toFixed(4), low: 0, high: 100, placeholder: usual,
      change: (value) => put(key, value === undefined ? value : +(value / 100).toFixed(6)),
    }),
    menu: (key, title, options, usual = "") => {
      const field = labelled(title, select(options, item[key] ?? usual, (value) => put(key, value), { name: key }));
      field.classList.add("long");
      return field;
    },
    text: (key, title, placeholder) =>
      labelled(title, html("input", { name: key, value: item[key], placeholder, maxlength: 60, change: (event) => put(key, event.target.value.trim()) })),
  };
}

/** A list of `items()` as rows of `fieldsFor(item)`, each with a button that removes it. */
function rowsOf(items, fieldsFor, { editing }) {
  const element = html("div");
  function show() {
    fill(element, items().map((item) => html("div", { class: "item row" }, fieldsFor(item), button(W.remove, () => {
      items().splice(items().indexOf(item), 1);
      show();
      element.nextElementSibling.querySelector("button").focus();
      editing.settled();
    }, "quiet"))));
  }
  show();
  return Object.assign(element, {
    add(item) {
      items().push(item);
      show();
      editing.settled();
      element.lastChild.querySelector("input").focus();
    },
  });
}

export function settlersForm(scenario, context) {
  const { project } = context, count = scenario.regions?.length ?? project.result.codes.length;
  const rows = rowsOf(() => ((scenario.migration ??= {}).add ??= []), (item) => {
    const { amount, year, menu, text } = fieldsOf(item, context);
    return [
      item.household ? menu("household", W.household, Object.entries(CHOICES.households)) : [text("age", W.age, "25-39"), menu("sex", W.sex, SEXES)],
      amount("per_year", item.household ? W.householdsAYear : W.peopleAYear, { low: -MOST, high: MOST, required: true }),
      year("from", W.firstYear), year("until", W.lastYear),
    ];
  }, context);
  return [hint(W.settlersAbout), count > 1 && html("p", { class: "notice" }, say(W.eachRegion, count)), rows, html("div", { class: "actions" },
    button(W.addHouseholds, () => rows.add({ household: "couple_with_child", per_year: 5 }), null, { id: "add-households" }),
    button(W.addPeople, () => rows.add({ age: "25-39", per_year: 10 }), null, { id: "add-people" }))];
}

export function housingForm(scenario, context) {
  const { project, map } = context, { codes, names, parents, years } = project.result;
  const near = (code) => codes.map((each, n) => [each, names[n]]).filter((_, n) => parents[n] === (parents[codes.indexOf(code)] ?? parents[n]));
  const rows = rowsOf(() => (scenario.housing ??= []), (item) => {
    const { amount, year, share, menu, text } = fieldsOf(item, context);
    return [
      menu("region", W.site, near(item.region)), menu("kind", W.housingKind, Object.entries(CHOICES.housing), Object.keys(CHOICES.housing)[0]),
      amount("dwellings", W.dwellings, { low: -MOST, high: MOST, required: true }),
      year("year", W.movingIn, { required: true }), year("until", W.movedIn),
      share("likelihood", W.likelihood, 100), share("from_within", project.yearly ? W.fromDistricts : W.fromNearby, 0), text("name", W.housingName),
    ];
  }, context);
  const add = (region) => region && rows.add({ region, year: Math.min((scenario.from ?? years[0] + 1) + 2, years.at(-1)), dwellings: 50 });
  const onMap = map.site && codes.length > 1;
  return [hint(W.housingAbout), rows, html("div", { class: "actions" },
    onMap && button(W.placeOnMap, async () => add(await map.site()), null, { id: "place-housing" }),
    button(onMap ? W.addFromList : W.addHousing, () => add(project.regions?.[0] ?? codes[0]), onMap ? "quiet" : null, { id: "add-housing" }))];
}

export function targetForm(scenario, context) {
  const { project, editing } = context, { years } = project.result;
  const usual = { year: years.find((year) => year >= 2060) ?? years.at(-1), vary: scenario.moves ? "fertility.tfr" : "migration.add" };
  const target = { ...usual, ...scenario.target };
  const settled = () => {
    scenario.target = target.population ? target : undefined;
    editing.settled();
  };
  const { amount, year, menu } = fieldsOf(target, { project, editing: { settled } });
  return [hint(W.targetAbout), html("div", { class: "row" },
    year("year", W.targetYear, { required: true }), amount("population", W.targetPeople, { low: 1, high: 1e10 }),
    menu("vary", W.targetVary, [["migration.add", W.varyMovers], ["fertility.tfr", W.varyFertility]]))];
}

export function otherForm(scenario, context) {
  const { years } = context.project.result, migration = (scenario.migration ??= {}), survival = (scenario.survival ??= {});
  /** A file may give values by year, which are shown and kept until one number is typed. */
  function oneNumber(part, key, title, options) {
    const byYear = typeof part[key] === "object" && part[key];
    const field = fieldsOf(part, context).amount(key, title, options);
    if (byYear) {
      field.show(undefined);
      field.input.placeholder = Object.entries(byYear).map((pair) => pair.join(": ")).join(", ");
    }
    return field;
  }
  const rebuilding = { ...context, editing: { settled: context.editing.rebuilt } };
  return html("div", { class: "row halves" },
    fieldsOf(scenario, rebuilding).year("from", W.changesFrom, { low: years[0] + 1 }),
    fieldsOf(migration, context).year("zero_by", W.zeroBy),
    oneNumber(migration, "scale", W.scale, { low: 0, high: 5, placeholder: 1 }),
    oneNumber(survival, "life_expectancy_shift", W.lifeShift, { low: -15, high: 15, placeholder: 0 }));
}
