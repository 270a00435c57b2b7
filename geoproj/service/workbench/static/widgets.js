// The parts that every screen is made of.

import { html, nodes, number, say } from "../web/dom.js";
import { W } from "./setup.js";
import { addressWith } from "./state.js";

export const fill = (element, ...children) => element.replaceChildren(...nodes(children));
export const button = (text, click, kind = null, more = {}) => html("button", { type: "button", class: kind, click, ...more }, text);
export const hint = (...text) => html("p", { class: "hint" }, text);
export const heading = (title, lead) => [html("h1", { tabindex: -1 }, title), lead && html("p", { class: "lead" }, lead)];
export const warning = (text) => html("p", { class: "notice warning" }, html("strong", {}, `${W.warning}: `), text);
export const card = (id, title, ...body) => html("section", { id, class: "card" }, html("h2", {}, title), body);
export const folded = (title, ...body) => html("details", {}, html("summary", {}, title), body);
export const bullets = (lines) => html("ul", { class: "notes" }, lines.map((line) => html("li", {}, line)));

/** A link to the state with `changes`. Its address is renewed before use, as the state moves on. */
export function link(text, changes, kind = null, more = {}) {
  const renew = (event) => event.currentTarget.setAttribute("href", addressWith(changes));
  return html("a", { href: addressWith(changes), class: kind, pointerdown: renew, click: renew, ...more }, text);
}

/** An error, with a button to try `again` if that may help. */
export function failure(error, again) {
  if (error.status === undefined) console.error(error);
  const passing = again && (!error.status || error.status >= 500);
  return html("div", { class: "notice failure", role: "alert" },
    html("p", {}, error.status === undefined ? W.pageFault : error.message), passing && button(W.tryAgain, again));
}

/** A button that waits for `work`, and shows any error of it in `output`. */
export function action(text, output, work, kind = null, more = {}) {
  const own = button(text, async () => {
    if (own.ariaDisabled) return;
    own.ariaDisabled = "true"; // `disabled` would lose the focus
    fill(output);
    await work().catch((error) => fill(output, failure(error)));
    own.ariaDisabled = null;
  }, kind, more);
  return own;
}

export const labelled = (title, control, about) =>
  html("label", { class: "field" }, html("span", {}, title), control, about && html("small", {}, about));

/** `options` are `[value, title]`. */
export function select(options, value, change, more = {}) {
  const own = html("select", more, options.map(([each, title]) => html("option", { value: each }, title)));
  own.value = value ?? "";
  if (change) own.addEventListener("change", () => change(own.value));
  return own;
}

/** A number as people type it: in full width, with commas between thousands, or △ for minus. NaN if it is none. */
export function typedNumber(text) {
  const plain = text.normalize("NFKC").trim().replace(/^[−ー△▲]/, "-").replace(/\s*(年度?|人|戸|世帯|%)$/, "");
  return /^[+-]?([1-9]\d{0,2}(,\d{3})+|\d+)(\.\d*)?$|^[+-]?\.\d+$/.test(plain) ? +plain.replaceAll(",", "") : NaN;
}

/**
 * A labelled box for a number from `low` to `high`. It calls `change` only with such a number, or with
 * undefined if it is emptied and not `required`. Otherwise it says what is wrong, and what still holds.
 */
export function numberField(title, { value, low, high, whole = false, required = false, change, name, placeholder }) {
  const fault = html("small", { class: "fault", role: "alert" });
  const input = html("input", { name, placeholder, inputmode: low < 0 ? null : "decimal", autocomplete: "off" });
  const field = html("label", { class: "field number" }, html("span", {}, title), input, fault);
  field.show = (given) => {
    input.value = value = given ?? "";
    input.ariaInvalid = null;
    fault.textContent = "";
  };
  input.addEventListener("change", () => {
    const typed = input.value.trim() || required ? typedNumber(input.value) : undefined;
    if (typed === undefined || (typed >= low && typed <= high && !(whole && typed % 1))) {
      field.show(typed);
      return change(typed);
    }
    const bound = (limit) => (Math.abs(limit) >= 1e4 ? number(limit) : limit);
    input.ariaInvalid = "true";
    fault.textContent = say(whole ? W.wholeBetween : W.numberBetween, bound(low), bound(high));
  });
  field.show(value);
  return Object.assign(field, { input });
}

/** `rows` start with their heading. It scrolls sideways on a narrow screen. */
export const table = (caption, heads, rows, id = null) =>
  html("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": caption },
    html("table", { id },
      html("thead", {}, html("tr", {}, heads.map((head) => html("th", { scope: "col" }, head)))),
      html("tbody", {}, rows.map(([head, ...cells]) =>
        html("tr", {}, html("th", { scope: "row" }, head), cells.map((cell) => html("td", {}, cell)))))));
