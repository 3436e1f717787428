// Picks the page for the address, keeps it fresh, and asks for a key where one is needed.
// A page is `async (view, ...ids) => content`. `view` keeps the reader's choices over a refresh;
// a page sets `view.changing` while it expects news soon.

import { forgetKey, get, storeKey, storedKey } from "./client.js";
import { html, present } from "./dom.js";
import { fleetPage } from "./fleet.js";
import { card, note, notices, pageLink } from "./parts.js";
import { recordPage } from "./record.js";
import { turbinePage } from "./turbine.js";

const ROUTES = [
  [/^#?\/?$/, fleetPage],
  [/^#\/turbines\/(\w[\w.-]*)$/, turbinePage],
  [/^#\/turbines\/(\w[\w.-]*)\/records\/(\w[\w.-]*)$/, recordPage],
];
const REFRESH_MS = { changing: 5e3, settled: 60e3 };
const PAUSE_AFTER_INPUT_MS = 15e3;

const main = document.querySelector("main");
const forgetButton = document.querySelector("#forget-key");
const outage = html("div", { role: "alert" });
let currentView, refreshTimer;
let lastInput = 0;

const controls = () => [...main.querySelectorAll("a, button, select, summary")];

function show(...content) {
  main.replaceChildren(...present(content));
  main.setAttribute("aria-busy", "false");
  forgetButton.hidden = !storedKey();
}

function message(title, ...content) {
  document.title = `${title} · Mudline`;
  show(card({ title, span: "narrow" }, content));
}

function askForKey(refusal) {
  const input = html("input", {
    type: "password",
    autocomplete: "current-password",
    required: true,
    pattern: "\\s*[!-~]+\\s*",
    "aria-label": "API key",
  });
  // Password managers file a secret under a user name.
  const owner = html("input", { hidden: true, autocomplete: "username", value: "Mudline API key" });
  const onsubmit = (event) => {
    event.preventDefault();
    storeKey(input.value.trim());
    open();
  };
  forgetKey();
  message(
    "Enter an API key",
    refusal && notices([refusal], "alarm"),
    html(
      "form",
      { onsubmit },
      owner,
      input,
      html("button", { class: "primary" }, "Open the dashboard"),
    ),
    note("A read key is enough, and it is kept only until this tab closes. To make one:"),
    html("pre", {}, "mudline keys create NAME --role read"),
  );
  input.focus();
}

function pageContent(view) {
  const [pattern, page] = ROUTES.find(([candidate]) => candidate.test(location.hash)) ?? [];
  if (!page) throw new Error("There is no page at this address.");
  return page(view, ...location.hash.match(pattern).slice(1));
}

function scheduleRefresh(view) {
  refreshTimer = setTimeout(
    () => {
      const inUse =
        Date.now() - lastInput < PAUSE_AFTER_INPUT_MS || main.querySelector("button:disabled");
      if (document.hidden || inUse) scheduleRefresh(view);
      else load(view, true);
    },
    REFRESH_MS[view.changing ? "changing" : "settled"],
  );
}

async function load(view, isRefresh) {
  try {
    const locked = !isRefresh && !storedKey() && (await get("dashboard/access")).key_needed;
    const content = locked ? null : await pageContent(view);
    if (view !== currentView) return;
    if (locked) return askForKey();
    const focused = controls().indexOf(document.activeElement);
    show(content);
    if (isRefresh) controls()[focused]?.focus({ preventScroll: true });
  } catch (error) {
    if (view !== currentView) return;
    if (error.wantsKey && storedKey())
      return askForKey(error.status === 401 ? "This key is unknown or revoked." : error.message);
    if (error.status === 401) return askForKey();
    if (!isRefresh)
      return message(
        "This page cannot be shown",
        html("p", {}, error.message),
        pageLink([], "Back to the fleet"),
      );
    outage.replaceChildren(notices([`What you see may be out of date. ${error.message}`], "alarm"));
    main.prepend(outage);
  }
  scheduleRefresh(view);
}

async function open() {
  clearTimeout(refreshTimer);
  main.setAttribute("aria-busy", "true");
  currentView = {};
  await load(currentView, false);
  scrollTo(0, 0);
}

forgetButton.addEventListener("click", () => {
  forgetKey();
  open();
});
for (const input of ["pointerdown", "keydown"])
  main.addEventListener(input, () => (lastInput = Date.now()));
addEventListener("hashchange", open);
open();
