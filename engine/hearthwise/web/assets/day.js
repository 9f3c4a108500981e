// One day: choosing it, its chart, and the list of what happened.

import { showAlert } from "./alerts.js";
import { correctionForm, downloadLabels } from "./correcting.js";
import { h } from "./dom.js";
import { showEpisode } from "./evidence.js";
import { isReport } from "./source.js";
import { colourOf, labelOf, mayCorrect, state, today } from "./state.js";
import { timeline } from "./timeline.js";
import {
  SEVERITIES,
  addDays,
  between,
  clock,
  dateOf,
  longDate,
  percent,
  shortDate,
  sureness,
} from "./words.js";

export function dayCard() {
  const { day } = state;
  if (!day) return null;
  const entries = entriesOf(day);
  const isToday = !isReport && day.date === today();
  return h(
    "section.card.day",
    { key: "day", "aria-label": "The day" },
    h(
      "header",
      h("div", h("p.eyebrow", isToday ? "Today" : day.date.slice(0, 4)), h("h2", longDate(day.date))),
      dayPicker(day.date),
    ),
    entries.length || day.labels?.length || day.outages.length
      ? timeline(day, entries)
      : h("p.empty", "Nothing has been recognised on this day."),
    h(
      "ol.entries",
      (isToday ? entries.reverse() : entries).map((entry) => entryRow(entry, day)),
    ),
    mayCorrect() &&
      h(
        "div.actions",
        h("button", { key: "add", onclick: () => correctionForm(null) }, "Add something that was missed"),
        day.corrections.length > 0 &&
          h("button", { key: "labels", onclick: downloadLabels }, "Download corrected days"),
      ),
  );
}

function dayPicker(date) {
  const first = dateOf(state.now.first);
  const go = (to) => (location.hash = to === today() && !isReport ? "day" : `day/${to}`);
  const step = (days, name, sign) => {
    const to = addDays(date, days);
    const beyond = to < first || to > today();
    return h(
      "button.round",
      {
        key: name,
        "aria-label": name,
        "aria-disabled": String(beyond),
        onclick: () => void (beyond || go(to)),
      },
      sign,
    );
  };
  const choose = ({ target }) => void (target.value && target.checkValidity() && go(target.value));
  const chosen = document.querySelector(".picker input");
  if (chosen && chosen !== document.activeElement) chosen.value = date; // Once edited, it ignores its attribute.
  return h(
    "div.picker",
    step(-1, "Previous day", "‹"),
    h("input", {
      type: "date",
      "aria-label": "Day",
      value: date,
      min: first,
      max: today(),
      onchange: choose,
    }),
    step(1, "Next day", "›"),
  );
}

/** The day's episodes as corrected, what people have added, and its alerts, by time. */
function entriesOf(day) {
  const corrections = new Map((day.corrections ?? []).map((each) => [each.id, each]));
  const episodes = day.episodes.map((episode) => {
    const correction = corrections.get(episode.id);
    corrections.delete(episode.id);
    const said = correction?.activity ? { ...correction, belief: 1 } : { denied: Boolean(correction) };
    return { ...episode, ...said, correction, show: () => showEpisode(episode, correction) };
  });
  const added = [...corrections.values()]
    .filter((each) => each.activity)
    .map((correction) => ({
      ...correction,
      belief: 1,
      correction,
      show: () => mayCorrect() && correctionForm(null, correction),
    }));
  const alerts = day.alerts.map((alert) => ({ ...alert, start: alert.raised, show: () => showAlert(alert) }));
  return [...episodes, ...added, ...alerts].sort((a, b) => Date.parse(a.start) - Date.parse(b.start));
}

function entryRow(entry, day) {
  const { activity, severity, start, end, correction, denied, belief } = entry;
  const length = () => (end ? between(start, end) + (entry.cut_short ? " or more" : "") : "going on");
  const verdict = () =>
    correction
      ? h("span.verdict", denied ? "did not happen" : "corrected")
      : h(
          "span.verdict",
          { title: percent(belief) },
          sureness(belief),
          h("span.meter", { style: { "--share": belief } }),
        );
  return h(
    "li",
    { key: entry.id },
    h(
      "button.entry",
      {
        style: activity && colourOf(activity),
        "data-severity": severity,
        "data-denied": denied,
        onclick: entry.show,
      },
      h(
        "time",
        { datetime: start },
        clock(start),
        dateOf(start) !== day.date && h("small", shortDate(dateOf(start))),
      ),
      h("span.dot"),
      h(
        "span.about",
        h("span.what", labelOf(activity ?? entry.rule)),
        h("span.quiet", severity ? entry.message : length()),
      ),
      severity ? h("span.verdict", entry.cleared ? "over" : SEVERITIES[severity].toLowerCase()) : verdict(),
    ),
  );
}
