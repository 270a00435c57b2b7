// Finding a region by its name, code or prefecture.

import { html } from "./dom.js";

const MOST_MATCHES = 60;
const SAME_SOUND = { ヶ: "ケ", ヵ: "ケ", が: "ケ", ガ: "ケ", の: "之", ノ: "之" };

/** A name without what people spell in several ways: width, case, spaces, ケ or ヶ. */
const loosely = (text) => text.normalize("NFKC").toLowerCase().replace(/\s/g, "").replace(/[ヶヵがガのノ]/g, (letter) => SAME_SOUND[letter]);

/**
 * The regions that match, best first: by the start of the name, any part of it, the prefecture, the code.
 * With no text, that is all of them if they are few.
 */
function matching(keys, text) {
  const wanted = loosely(text);
  const rank = ({ name, full, code }) =>
    [name === wanted || code === wanted, name.startsWith(wanted), full.startsWith(wanted), full.includes(wanted), code.startsWith(wanted)].indexOf(true);
  if (!wanted) return keys.length <= MOST_MATCHES ? keys.map((_, region) => region) : [];
  const found = keys.map((key, region) => [rank(key), region]).filter(([place]) => place >= 0);
  return found.sort((a, b) => a[0] - b[0]).slice(0, MOST_MATCHES).map(([, region]) => region);
}

/** A search box over `codes`, `names` and `prefectures`, which calls `choose(region)` with a place in those. */
export function regionSearch({ codes, names, prefectures, words, choose, id = "search" }) {
  const within = (region) => (names[region].startsWith(prefectures[region]) ? "" : prefectures[region]);
  const keys = codes.map((code, region) =>
    ({ code: loosely(code), name: loosely(names[region]), full: loosely(within(region) + names[region]) }));
  const input = html("input", {
    id, type: "search", role: "combobox", "aria-controls": `${id}-matches`, "aria-expanded": false,
    "aria-autocomplete": "list", autocomplete: "off", placeholder: words.searchHint,
  });
  // The box keeps the focus while an option is pressed, so that the list is still there for the click.
  const list = html("ul", {
    id: `${id}-matches`, role: "listbox", tabindex: -1, "aria-label": words.search, hidden: "", mousedown: (event) => event.preventDefault(),
  });
  let matches = [], active = 0;

  function show(open) {
    list.hidden = !open;
    input.setAttribute("aria-expanded", open);
    input.setAttribute("aria-activedescendant", open && matches.length ? `${id}-match-${active}` : "");
    const options = matches.map((region, n) =>
      html("li", { id: `${id}-match-${n}`, role: "option", "aria-selected": n === active, click: () => take(region) },
        names[region], " ", html("small", {}, [within(region), codes[region]].filter((part) => part && part !== names[region]).join(" "))));
    list.replaceChildren(...(options.length ? options : [html("li", {}, words.noMatch)]));
    if (open) options[active]?.scrollIntoView({ block: "nearest" });
  }
  function take(region) {
    input.value = "";
    matches = [];
    show(false);
    choose(region);
  }
  function search() {
    [matches, active] = [matching(keys, input.value), 0];
    show(matches.length > 0 || Boolean(input.value.trim()));
  }
  input.addEventListener("input", search);
  input.addEventListener("click", search);
  input.addEventListener("keydown", (event) => {
    if (event.isComposing || event.keyCode === 229) return; // Japanese being converted
    if (event.key === "Escape") return show(false);
    if (list.hidden || !matches.length) return event.key === "ArrowDown" ? search() : undefined;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step && event.key !== "Enter") return;
    event.preventDefault();
    if (!step) return take(matches[active]);
    active = (active + step + matches.length) % matches.length;
    show(true);
  });
  input.addEventListener("blur", () => show(false));
  return html("div", { class: "finder" }, html("label", {}, html("span", {}, words.search), input), list);
}
