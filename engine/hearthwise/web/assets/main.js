// The page's frame: its address, its heading, and the round of updates.

import { openAlerts } from "./alerts.js";
import { dayCard } from "./day.js";
import { h, patch } from "./dom.js";
import { headline } from "./headline.js";
import { presentCard, warnings } from "./present.js";
import { sensorsView } from "./sensors.js";
import { signIn } from "./sign-in.js";
import { isAmongMany, isReport } from "./source.js";
import { isFresh, mayCorrect, refresh, state } from "./state.js";
import { glanceCard, trendsView } from "./trends.js";
import { clock, incidents, sentence } from "./words.js";

const TABS = { day: "Day", trends: "Trends", sensors: "Sensors" };
const POLL = { visible: 1000, hidden: 15_000 };

const isLocked = () => state.failure?.status === 401;

const isUnseen = (alerts) => alerts.some((alert) => !alert.acknowledged);

function draw() {
  const ready = state.now && !isLocked();
  const unseen = ready && !isReport ? incidents(state.now.alerts).filter(isUnseen).length : 0;
  document.title = ready ? `${unseen ? `(${unseen}) ` : ""}${state.home.name} · Hearthwise` : "Hearthwise";
  patch(document.getElementById("top"), ready ? heading() : h("h1", "Hearthwise"));
  patch(
    document.getElementById("main"),
    isLocked()
      ? signIn(refresh)
      : [ready && !isReport && headline(), warnings(), ready && [openAlerts(), content()]],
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
      isAmongMany && mayCorrect() && h("a.back", { href: "../../" }, "‹ All homes"),
      h("h1", sentence(state.home.name)),
      h("p.quiet", { "data-tone": !isReport && !isFresh() ? "warning" : state.now.outlook?.state === "well" ? "good" : "plain" }, status),
    ),
    h("nav.switch", Object.entries(TABS).map(tab)),
  ];
}

function content() {
  if (state.tab === "trends") return trendsView();
  if (state.tab === "sensors") return sensorsView();
  return h("div.columns", { key: "day" }, h("div.stack", presentCard(), glanceCard()), dayCard());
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
