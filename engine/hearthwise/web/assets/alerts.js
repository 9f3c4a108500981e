// Alerts: a card for each open incident and for each that was just closed, and a sheet for any alert.

import { alertActions } from "./answering.js";
import { h, openSheet } from "./dom.js";
import { evidenceParts } from "./evidence.js";
import { isAboutPerson, labelOf, state, today } from "./state.js";
import { counted, FINDINGS, incidents, SEVERITIES, when } from "./words.js";

const CLOSED_SHOWN_FOR = 3_600_000;
const ACTS = { acknowledged: "answered", closed: "closed it", reopened: "opened it again" };
const ENDINGS = { gone: "its cause was seen to be gone", closed: "it was closed" };

export function openAlerts() {
  const { alerts, closed, time } = state.now;
  const followsReader = ([alert]) => alert.severity === "urgent" && !alert.acknowledged;
  const shown = incidents(alerts).filter((each) => state.tab === "day" || followsReader(each));
  const upkeep = shown.filter(([alert]) => !isAboutPerson(alert));
  const isRecent = (alert) => Date.parse(time) - Date.parse(alert.at) < CLOSED_SHOWN_FOR;
  return h(
    "section.alerts",
    { key: "alerts", "aria-label": "Open alerts", "aria-live": "polite" },
    shown.filter(([alert]) => isAboutPerson(alert)).map(alertCard),
    state.tab === "day" && incidents(closed.filter(isRecent)).map(closedCard),
    upkeep.length > 0 &&
      h(
        "details.upkeep",
        { key: "upkeep" },
        h("summary", `${counted(upkeep.length, "sensor fault")} to see to`),
        upkeep.map(alertCard),
      ),
  );
}

function alertCard([alert, ...others]) {
  const also = others.map((each) => `${labelOf(each.rule)} at ${when(each.raised, today())}`);
  return h(
    "article.card.alert",
    { key: alert.incident, "data-severity": alert.severity, "data-seen": alert.acknowledged },
    h(
      "p.eyebrow",
      `${SEVERITIES[alert.severity]} · ${when(alert.raised, today())}`,
      alert.acknowledged && " · seen, still open",
    ),
    h("h2", labelOf(alert.rule)),
    h("p", alert.message),
    alert.unverified && h("p", h("strong", "The sensors cannot tell just now whether this is still so.")),
    also.length > 0 && h("p.quiet", `Also raised: ${also.join("; ")}.`),
    answers([...others, alert], today()),
    h(
      "div.actions",
      alertActions(alert),
      h("button", { key: "why", onclick: () => showAlert(alert) }, "Why?"),
    ),
  );
}

function closedCard([alert]) {
  return h(
    "div.card.closed",
    { key: `closed ${alert.id}` },
    h("p.eyebrow", `Closed · ${labelOf(alert.rule)}`),
    h("p", answerWords(alert.answers.at(-1), today())),
    h("div.actions", alertActions(alert)),
  );
}

/** One answer may be on every alert of an incident, and is shown once. */
function answers(alerts, date) {
  const all = alerts.flatMap((each) => each.answers).sort((a, b) => Date.parse(a.at) - Date.parse(b.at));
  return [...new Set(all.map((each) => answerWords(each, date)))].map((text) => h("p.quiet.answer", text));
}

function answerWords({ act, at, by, found, note }, date) {
  const finding = found ? ` ${FINDINGS[found]}.` : "";
  return `${by || "Someone"} ${ACTS[act]} at ${when(at, date)}.${finding}${note && ` “${note}”`}`;
}

export function showAlert(listed) {
  const date = state.day?.date;
  const alert = state.now.alerts.find((each) => each.id === listed.id) ?? listed;
  const ending = alert.reason ? `: ${ENDINGS[alert.reason]}` : "";
  const over = alert.cleared ? `over at ${when(alert.cleared, date)}${ending}` : "still open";
  openSheet(
    labelOf(alert.rule),
    h("p.quiet", `${SEVERITIES[alert.severity]} · raised at ${when(alert.raised, date)}, ${over}`),
    h("p.lead", alert.message),
    answers([alert], date),
    evidenceParts(alert.evidence),
    h("div.actions", alertActions(alert)),
  );
}
