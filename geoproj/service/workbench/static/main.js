// The frame: the steps along the top, and the screen that the address names.

import { html } from "../web/dom.js";
import { hasToken, keepToken } from "./api.js";
import { dataScreen } from "./data_screen.js";
import { downloadsScreen } from "./downloads_screen.js";
import { exploreScreen } from "./explore_screen.js";
import { filesScreen } from "./files_screen.js";
import { jobsScreen } from "./jobs_screen.js";
import { methodScreen } from "./method_screen.js";
import { LANGUAGE, W } from "./setup.js";
import { afresh, state, watch } from "./state.js";
import { toolsScreen } from "./tools_screen.js";
import { failure, fill, heading, hint, labelled, link } from "./widgets.js";

// Each screen, with the key of the state that it cannot do without. One that returns a function is
// brought up to date by that, and not built again, for as long as that key stays the same.
const SCREENS = {
  data: [dataScreen],
  files: [filesScreen],
  method: [methodScreen, "data"],
  explore: [exploreScreen, "result"],
  downloads: [downloadsScreen, "result"],
  tools: [toolsScreen],
  jobs: [jobsScreen],
};
const STEPS = { data: W.stepData, method: W.stepMethod, explore: W.stepExplore, downloads: W.stepDownloads };
const main = document.getElementById("screen");
let shown = {};

const isOpen = (view) => Object.hasOwn(SCREENS, view) && (!SCREENS[view][1] || state[SCREENS[view][1]] !== undefined);
const currentView = () => (isOpen(state.view) ? state.view : "data");

function paintHeader() {
  const current = currentView() === "files" ? "data" : currentView(), other = LANGUAGE === "ja" ? "en" : "ja";
  const item = (view, ...text) => (isOpen(view)
    ? link(text, { view, tool: undefined, job: undefined, inputs: undefined }, null, { "aria-current": view === current ? "page" : null })
    : html("a", { "aria-disabled": true }, text));
  const inOtherLanguage = (event) => event.currentTarget.setAttribute("href", `?lang=${other}${location.hash}`);
  fill(document.getElementById("top"),
    html("strong", {}, W.appName),
    html("nav", { id: "steps", "aria-label": W.steps },
      Object.entries(STEPS).map(([view, title], n) => item(view, html("b", {}, String(n + 1)), title))),
    html("nav", { id: "extras", "aria-label": W.more },
      item("tools", W.tools), item("jobs", W.jobs),
      html("a", { href: `?lang=${other}`, lang: other, pointerdown: inOtherLanguage, click: inOtherLanguage },
        other === "ja" ? "日本語" : "English")));
}

/** Put a new, empty screen in place. Whatever the last one still draws goes nowhere. */
function cleared(view) {
  const root = html("div", { class: `screen ${view}` });
  fill(main, root);
  return root;
}

async function show() {
  const view = currentView(), [screen, needed] = SCREENS[view], key = `${view} ${state[needed]}`;
  paintHeader();
  if (shown.key === key && shown.update) return shown.update();
  const isFirst = !shown.key, root = cleared(view), own = (shown = { key });
  scrollTo(0, 0);
  try {
    own.update = await screen(root);
  } catch (error) {
    fill(root, heading(W.cannotShow), failure(error, show), link(W.startAgain, afresh({ view: "data" }), "button"));
  }
  if (!root.isConnected) return;
  document.title = [root.querySelector("h1")?.textContent, W.appName].filter(Boolean).join(" - ");
  if (!isFirst && !root.contains(document.activeElement)) root.querySelector("h1")?.focus({ preventScroll: true });
}

function askForToken() {
  if (shown.key === "token") return;
  shown = { key: "token" };
  const input = html("input", { id: "token", type: "password", required: "", pattern: " *[!-~]+ *", autocomplete: "current-password" });
  function submit(event) {
    event.preventDefault();
    keepToken(input.value.trim());
    show();
  }
  fill(cleared("token"), heading(W.tokenTitle, W.tokenLead),
    hasToken() && html("p", { class: "notice failure", role: "alert" }, W.tokenWrong),
    html("form", { submit }, labelled(W.token, input), html("button", { class: "primary" }, W.tokenUse)), hint(W.tokenKept));
  input.focus();
}

addEventListener("tokenwanted", askForToken);
watch(show);
