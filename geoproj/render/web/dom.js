// Elements and numbers. Text only ever becomes text nodes, so a user's text is never markup.

/** A function among the attributes is a listener. Null, undefined and false are left out. */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== null && value !== undefined) element.setAttribute(name, value);
  }
  element.append(...nodes(children));
  return element;
}

export const nodes = (...children) =>
  children.flat(Infinity).filter((child) => child !== null && child !== undefined && child !== false);
export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** A message of the catalogue, with values for its `{0}`, `{1}` and so on. */
export const say = (template, ...values) => template.replace(/\{(\d)\}/g, (field, place) => values[place]);

const LOCALE = document.documentElement.lang || "en";
const FORMATS = [0, 1, 2, 3].map((digits) =>
  new Intl.NumberFormat(LOCALE, { minimumFractionDigits: digits, maximumFractionDigits: digits, signDisplay: "negative" }));
const COMPACT = new Intl.NumberFormat(LOCALE, { notation: "compact", maximumSignificantDigits: 6 });

export const number = (value, digits = 0) =>
  value === null || value === undefined ? "–" : FORMATS[digits].format(value).replace("-", "−");

/** A round value in few characters, for an axis: 12万, or 120K. */
export const compact = (value) => COMPACT.format(value + 0).replace("-", "−");
