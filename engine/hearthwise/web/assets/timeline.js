// A day as a chart: a row for each family of activities, and a bar whose height is the belief.

import { h } from "./dom.js";
import { colourOf, familyOf, labelOf, state } from "./state.js";
import { clock, percent } from "./words.js";

/** `entries` are those of `day.js`. The list beside the chart has the same, for keyboards and screen readers. */
export function timeline(day, entries) {
  const [from, to] = [Date.parse(day.start), Date.parse(day.end)];
  const share = (time) => Math.min(1, Math.max(0, (Date.parse(time) - from) / (to - from)));
  const at = (time) => `${(100 * share(time)).toFixed(2)}%`;
  const place = ({ start, end }) => ({
    left: at(start),
    width: `${(100 * (share(end ?? state.now.time) - share(start))).toFixed(2)}%`,
  });
  const span = ({ start, end }) => `${clock(start)} to ${end ? clock(end) : "now"}`;

  const bar = (entry) =>
    h("span.bar", {
      key: entry.id,
      style: { ...place(entry), "--belief": entry.belief },
      title: `${labelOf(entry.activity)}, ${span(entry)}, ${entry.correction ? "as corrected" : percent(entry.belief)}`,
      onclick: entry.show,
    });
  const truth = (label) =>
    h("span.truth", { style: place(label), title: `Labelled: ${labelOf(label.activity)}, ${span(label)}` });
  const pin = (alert) =>
    h("span.pin", {
      key: alert.id,
      style: { left: at(alert.start) },
      "data-severity": alert.severity,
      title: alert.message,
      onclick: alert.show,
    });
  const row = (key, name, style, marks) =>
    h("div.lane", { key, style }, h("span.name", name), h("div.track", marks));

  const episodes = entries.filter((each) => each.activity && !each.denied);
  const alerts = entries.filter((each) => each.severity);
  const labels = day.labels ?? [];
  // In order of appearance, so the rows tell the day's story and stay put as it goes on.
  const families = [...new Set([...episodes, ...labels].map((each) => familyOf(each.activity)))];
  const of = (family, items) => items.filter((each) => familyOf(each.activity) === family);
  const unrecorded = (gap) =>
    share(gap.start) < share(gap.end) && h("span.unrecorded", { style: place(gap) });
  const gaps = [
    { start: day.start, end: state.now.first },
    ...day.outages,
    { start: state.now.time, end: day.end },
  ].map(unrecorded);

  return h(
    "figure.timeline",
    { key: "timeline", "data-labelled": Boolean(day.labels) },
    h(
      "div.lanes",
      { role: "img", "aria-label": "A chart of the day. The list below says the same." },
      h(
        "div.grid",
        gaps,
        day.marks.map((mark) => h("span.hour", { key: mark, style: { left: at(mark) } }, clock(mark))),
      ),
      families.map((family) =>
        row(`of ${family}`, labelOf(family), colourOf(family), [
          of(family, episodes).map(bar),
          of(family, labels).map(truth),
        ]),
      ),
      alerts.length > 0 && row("alerts", "Alerts", {}, alerts.map(pin)),
    ),
    h(
      "figcaption.quiet",
      "The taller a bar, the surer Hearthwise is.",
      day.labels && " The line beneath is what the labels say.",
      gaps.some(Boolean) && " Shaded time is not on record.",
    ),
  );
}
