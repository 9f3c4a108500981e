// The page's frame: its address, its heading, and the round of updates.

import { openAlerts } from "./alerts.js";
import { dayCard } from "./day.js";
import { h, patch } from "./dom.js";
import { isFresh, presentCard, warnings } from "./present.js";
import { sensorsView } from "./sensors.js";
import { hasToken, isReport, setToken } from "./source.js";
import { refresh, state } from "./state.js";
import { glanceCard, trendsView } from "./trends.js";
import { clock, sentence } from "./words.js";

const TABS = { day: "Day", trends: "Trends", sensors: "Sensors" };
const POLL = { visible: 1000, hidden: 15_000 };

const isLocked = () => state.failure?.status === 401;

function draw() {
  const ready = state.now && !isLocked();
  const unseen = ready && !isReport ? state.now.alerts.filter((alert) => !alert.acknowledged).length : 0;
  document.title = ready ? `${unseen ? `(${unseen}) ` : ""}${state.home.name} · Hearthwise` : "Hearthwise";
  patch(document.getElementById("top"), ready ? heading() : h("h1", "Hearthwise"));
  patch(
    document.getElementById("main"),
    isLocked() ? signIn() : [warnings(), ready && [openAlerts(), content()]],
  );
}

function heading() {
  const { time } = state.now;
  const status = isReport
    ? "Report"
    : isFresh()
      ? `Live${time ? ` · ${clock(time)} at home` : ""}`
      : "Not live";
  const tab = ([name, text]) =>
    h("a", { href: `#${name}`, "aria-current": name === state.tab && "page" }, text);
  return [
    h(
      "div.title",
      h("h1", sentence(state.home.name)),
      h("p.quiet", { "data-tone": isReport ? "plain" : isFresh() ? "good" : "warning" }, status),
    ),
    h("nav.switch", Object.entries(TABS).map(tab)),
  ];
}

function content() {
  if (state.tab === "trends") return trendsView();
  if (state.tab === "sensors") return sensorsView();
  return h("div.columns", { key: "day" }, h("div.stack", presentCard(), glanceCard()), dayCard());
}

function signIn() {
  const submit = (event) => {
    event.preventDefault();
    setToken(event.target.elements.token.value.trim());
    refresh();
  };
  return h(
    "form.card.sign-in",
    { key: "sign-in", onsubmit: submit },
    h("h2", "This page is private"),
    h(
      "div.field",
      h("label", { for: "token" }, "Enter the token that you were given"),
      h("input", {
        id: "token",
        type: "password",
        required: true,
        pattern: "[ -~]+",
        autocomplete: "current-password",
      }),
    ),
    h("p.problem", { role: "alert" }, hasToken() && "That token is not right."),
    h("div.actions", h("button.primary", "Open")),
  );
}

function follow() {
  const [, tab, date] = location.hash.match(/^#(day|trends|sensors)(?:\/(\d{4}-\d\d-\d\d))?$/) ?? [];
  state.tab = tab ?? "day";
  state.date = date && !Number.isNaN(Date.parse(date)) ? date : isReport ? "0000-01-01" : null;
  return refresh();
}

function poll() {
  setTimeout(() => (isLocked() ? poll() : refresh().finally(poll)), POLL[document.visibilityState]);
}

state.onchange = draw;
addEventListener("hashchange", follow);
if (isReport) {
  follow();
} else {
  follow().finally(poll);
  document.addEventListener("visibilitychange", refresh);
}
