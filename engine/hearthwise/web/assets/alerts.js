// Alerts: the open ones as cards, and what can be said of any.

import { closeSheet, h, openSheet } from "./dom.js";
import { evidenceParts } from "./evidence.js";
import { act, isAboutPerson, labelOf, mayAcknowledge, mayCorrect, state, today } from "./state.js";
import { counted, SEVERITIES, when } from "./words.js";

export function openAlerts() {
  const order = Object.keys(SEVERITIES);
  const rank = (alert) => order.indexOf(alert.severity);
  const followsReader = (alert) => alert.severity === "urgent" && !alert.acknowledged;
  const alerts = state.now.alerts
    .filter((alert) => state.tab === "day" || followsReader(alert))
    .sort((a, b) => rank(a) - rank(b));
  const upkeep = alerts.filter((alert) => !isAboutPerson(alert));
  return h(
    "section.alerts",
    { key: "alerts", "aria-label": "Open alerts", "aria-live": "polite" },
    alerts.filter(isAboutPerson).map(alertCard),
    upkeep.length > 0 &&
      h(
        "details.upkeep",
        { key: "upkeep" },
        h("summary", `${counted(upkeep.length, "sensor fault")} to see to`),
        upkeep.map(alertCard),
      ),
  );
}

function alertCard(alert) {
  return h(
    "article.card.alert",
    { key: alert.id, "data-severity": alert.severity, "data-seen": alert.acknowledged },
    h(
      "p.eyebrow",
      `${SEVERITIES[alert.severity]} · ${when(alert.raised, today())}`,
      alert.acknowledged && " · seen, still open",
    ),
    h("h2", labelOf(alert.rule)),
    h("p", alert.message),
    h(
      "div.actions",
      alertActions(alert),
      h("button", { key: "why", onclick: () => showAlert(alert) }, "Why?"),
    ),
  );
}

function alertActions(alert) {
  const button = (selector, what, text, thanks) =>
    h(
      selector,
      {
        key: what,
        onclick() {
          closeSheet();
          act(`alerts/${encodeURIComponent(alert.id)}/${what}`, "POST", thanks);
        },
      },
      text,
    );
  return [
    mayAcknowledge() &&
      !alert.cleared &&
      !alert.acknowledged &&
      button(
        "button.primary",
        "acknowledge",
        "I have seen this",
        "Marked as seen. It stays until its cause is gone.",
      ),
    mayCorrect() &&
      alert.can_be_normal &&
      button("button", "normal", "This was normal", "Noted. That now counts as normal here."),
  ];
}

export function showAlert(alert) {
  const date = state.day?.date;
  const over = alert.cleared ? `over at ${when(alert.cleared, date)}` : "still open";
  openSheet(
    labelOf(alert.rule),
    h("p.quiet", `${SEVERITIES[alert.severity]} · raised at ${when(alert.raised, date)}, ${over}`),
    h("p.lead", alert.message),
    evidenceParts(alert.evidence),
    h("div.actions", alertActions(alert)),
  );
}
