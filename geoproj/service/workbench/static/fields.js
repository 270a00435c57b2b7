// Form fields from an operation's definition. Each has `read()`, which gives its value or undefined.

import { html, number, say } from "../web/dom.js";
import { Refusal, uploaded } from "./api.js";
import { W } from "./setup.js";
import { button, fill, labelled, select, typedNumber } from "./widgets.js";

const MORE_SUFFIXES = [".txt", ".tsv", ".gz", ".yml", ".json", ".tiff"]; // the server goes by the content
const choicesOf = (spec) => Object.entries(spec.choices).map(([value, title]) => [value, title ?? value]);

/**
 * Files from this computer, or `offered` data: `{title, suffix, value}`. `chosen` are the items at first.
 * Files may be dropped on it too.
 */
export function dataField(spec, { offered, mostBytes }, chosen = []) {
  const list = html("ul", { class: "chosen" }), named = choicesOf(spec).map(([value, title]) => ({ value, title }));
  const options = [...named, ...offered.filter(({ suffix }) => spec.suffixes.includes(suffix))];
  const input = html("input", {
    type: "file", name: spec.name, hidden: "", multiple: spec.many ? "" : null, accept: [...spec.suffixes, ...MORE_SUFFIXES].join(),
  });
  const other = select([["", W.orOnServer], ...options.map(({ title }, n) => [n, title])], "", (n) => {
    add([options[n]]);
    other.value = "";
  }, { name: `${spec.name}-offered`, "aria-label": `${spec.title}: ${W.orOnServer}` });
  const choose = button(spec.many ? W.addFiles : W.chooseFile, () => input.click());
  const field = html("fieldset", { class: "field data" }, html("legend", {}, spec.title), list,
    html("div", { class: "actions" }, choose, options.length > 0 && other, input), html("small", {}, spec.description));

  function show(items) {
    chosen = items;
    fill(list, chosen.map((item) => html("li", {}, html("span", {}, item.title), button("×", () => {
      show(chosen.filter((each) => each !== item));
      choose.focus();
    }, "quiet", { "aria-label": say(W.removeNamed, item.title) }))));
    field.dispatchEvent(new Event("change", { bubbles: true }));
  }
  function add(items) {
    const others = chosen.filter(({ title }) => !items.some((item) => item.title === title));
    if (items.length) show(spec.many ? [...others, ...items] : items.slice(0, 1));
  }
  const addFiles = (files) => add([...files].map((file) => ({ title: file.name, file })));
  input.addEventListener("change", () => {
    addFiles(input.files);
    input.value = ""; // so that the same file, once corrected, can be chosen again
  });
  field.addEventListener("dragover", (event) => event.preventDefault());
  field.addEventListener("drop", (event) => {
    event.preventDefault();
    addFiles(event.dataTransfer.files);
  });
  show(chosen);

  return Object.assign(field, {
    items: () => chosen,
    async read() {
      const most = 0.74 * mostBytes; // base64 takes a third more
      if (chosen.reduce((sum, { file }) => sum + (file?.size ?? 0), 0) > most) {
        throw new Refusal(413, `${spec.title}: ${say(W.tooLarge, number(most / 1e6, 1))}`);
      }
      const values = await Promise.all(chosen.map(({ file, value }) => (file ? uploaded(file) : value)));
      return spec.many && values.length ? values : values[0];
    },
  });
}

function tickBox(spec, value) {
  const ticked = value ?? (spec.default || spec.name === "excel");
  const box = html("input", { type: "checkbox", name: spec.name, checked: ticked ? "" : null });
  const field = html("div", { class: "field" }, html("label", { class: "tick" }, box, spec.title), html("small", {}, spec.description));
  return Object.assign(field, { read: () => (box.checked === spec.default ? undefined : box.checked) });
}

function tickBoxes(spec, value) {
  const ticked = [value ?? spec.default ?? []].flat();
  const boxes = choicesOf(spec).map(([each, title]) => html("label", { class: "tick" },
    html("input", { type: "checkbox", name: spec.name, value: each, checked: ticked.includes(each) ? "" : null }), title));
  const field = html("fieldset", { class: "field wide" }, html("legend", {}, spec.title),
    html("div", { class: "ticks" }, boxes), html("small", {}, spec.description));
  const values = () => [...field.querySelectorAll(":checked")].map((box) => box.value);
  return Object.assign(field, { read: () => (values().length ? values() : undefined) });
}

function menu(spec, value) {
  const own = select([...(spec.default === null ? [["", spec.required ? "" : W.automatic]] : []), ...choicesOf(spec)],
    value ?? spec.default, null, { name: spec.name });
  return Object.assign(labelled(spec.title, own, spec.description), { read: () => (own.value && own.value !== spec.default ? own.value : undefined) });
}

function textBox(spec, value) {
  const input = html("input", { name: spec.name, value: [value ?? []].flat().join(","), placeholder: spec.default, autocomplete: "off" });
  function read() {
    const text = input.value.trim();
    if (!text || !["integer", "number"].includes(spec.kind)) return text || undefined;
    if (Number.isNaN(typedNumber(text))) throw new Refusal(400, `${spec.title}: ${say(W.notNumber, text)}`);
    return typedNumber(text);
  }
  return Object.assign(labelled(spec.unit ? `${spec.title} (${spec.unit})` : spec.title, input, spec.description), { read });
}

/** The field for an input of any kind, with its `value` at first. */
export function fieldFor(spec, sources, value) {
  if (!spec.suffixes.length) return ({ boolean: tickBox, choices: tickBoxes, choice: menu }[spec.kind] ?? textBox)(spec, value);
  const known = (own) => sources.offered.find((each) => JSON.stringify(each.value) === JSON.stringify(own));
  const items = [value ?? []].flat().map((own) => known(own) ?? { value: own, title: own.filename ?? own.href ?? String(own).split("\n")[0] });
  return dataField(spec, sources, items);
}

/** The inputs that `fields`, by name, have been given. */
export async function readAll(fields) {
  const pairs = await Promise.all(Object.entries(fields).map(async ([name, field]) => [name, await field.read()]));
  return Object.fromEntries(pairs.filter(([, value]) => value !== undefined));
}
