// Days and weeks, against the person's usual.

import { h } from "./dom.js";
import { isReport } from "./source.js";
import { colourOf, state, today } from "./state.js";
import { clock, dateOf, duration, sentence, shortDate } from "./words.js";

const MOST_BARS = 35;
const VERDICTS = { less: "less than usual", usual: "as usual", more: "more than usual" };

const CLOCK_VERDICTS = { ...VERDICTS, less: "earlier than usual", more: "later than usual" };

function clockAmount(seconds, [, last]) {
  const minute = Math.round(seconds / 60);
  const parts = [Math.floor((minute + 1440) / 60) % 24, (minute + 1440) % 60];
  return parts.map((each) => String(each).padStart(2, "0")).join(":") + (minute === last ? " or later" : "");
}

function amount(value, { unit, hours }) {
  if (value === null) return "not recorded";
  if (unit === "clock") return clockAmount(value, hours);
  if (value === 0) return "none";
  return unit === "seconds" ? duration(1000 * value) : ({ 1: "once", 2: "twice" }[value] ?? `${value} times`);
}

function remark(figure, topic, soFar = false) {
  const usual = figure.usual !== null && `usually ${amount(figure.usual, topic)}`;
  if (figure.value === null) return usual || "";
  return [
    (topic.unit === "clock" ? CLOCK_VERDICTS : VERDICTS)[figure.verdict] ??
      (!figure.complete && !soFar && "incomplete"),
    figure.suspended && "away or in company",
    figure.verdict !== "usual" && usual,
  ]
    .filter(Boolean)
    .join("; ");
}

const isUnusual = (figure) => figure.verdict === "less" || figure.verdict === "more";

/** The shown day's totals. */
export function glanceCard() {
  const { trends, day } = state;
  const row = trends?.days.find((each) => each.date === day?.date);
  if (!row || !trends.topics.length) return null;
  const soFar = !isReport && row.date === today();
  const since = dateOf(state.now.first) === row.date ? `since ${clock(state.now.first)}` : "so far";
  return h(
    "section.card.glance",
    { key: "glance", "aria-label": "The day in short" },
    h("p.eyebrow", soFar ? `Today ${since}` : `${shortDate(row.date)} in short`),
    h(
      "dl",
      trends.topics.map((topic) => {
        const figure = row.figures[topic.activity];
        return h(
          "div",
          { key: topic.activity, "data-unusual": isUnusual(figure) },
          h("dt", sentence(topic.label)),
          h("dd.figure", sentence(amount(figure.value, topic))),
          h("dd.quiet", remark(figure, topic, soFar)),
        );
      }),
    ),
  );
}

export function trendsView() {
  const { trends, weekly } = state;
  if (!trends?.days.length || !trends.topics.length)
    return h("p.card.empty", "There is nothing to compare yet.");
  const choice = (value, text) =>
    h(
      "button",
      {
        "aria-pressed": String(weekly === value),
        onclick() {
          state.weekly = value;
          state.onchange();
        },
      },
      text,
    );
  return h(
    "div.trends",
    { key: "trends" },
    h(
      "header",
      h(
        "p.quiet",
        "The band behind the bars is what is usual for this home. It appears after five whole days, " +
          "and does not follow a change. Pale days were incomplete, or spent away or in company.",
      ),
      h("div.switch", choice(false, "Days"), choice(true, "Weeks")),
    ),
    [...trends.topics]
      .sort((one, other) => changeRank(other) - changeRank(one))
      .map((topic) => trendCard(topic, weekly ? trends.weeks : trends.days)),
  );
}

const changeRank = ({ change }) => (change ? 1 + change.watched : 0);
const dailyAmount = (value, topic) => amount(value, topic) + (value && topic.unit !== "clock" ? " a day" : "");

/** A lasting change, or else the latest day or week. */
function trendLead(topic, [figure, words], unusual) {
  const { change } = topic;
  return h(
    "p",
    { "data-unusual": Boolean(change) || unusual },
    h("span.figure", sentence(change ? amount(change.value, topic) : figure)),
    " ",
    h(
      "span.quiet",
      change ? `Changed since ${shortDate(change.since)}; usually ${amount(change.usual, topic)}` : words,
    ),
  );
}

function trendCard(topic, allRows) {
  const all = allRows.map((row) => ({ date: row.date, ...row.figures[topic.activity] }));
  const rows = all.slice(-MOST_BARS);
  const floor = topic.unit === "clock" ? 60 * topic.hours[0] : 0;
  const top = Math.max(floor + 1, ...rows.flatMap((row) => [row.value ?? floor, row.high ?? floor]));
  const height = (value, from = floor) => `${((100 * (value - from)) / (top - floor)).toFixed(1)}%`;
  const name = (row) => (state.weekly ? `Week of ${shortDate(row.date)}` : shortDate(row.date));
  const said = (row) => [
    (state.weekly ? dailyAmount : amount)(row.value, topic),
    remark(row, topic),
  ];
  const latest = rows.findLast((row) => row.verdict || row.complete) ?? rows.at(-1);
  const column = (row) =>
    h(
      "span.column",
      {
        key: row.date,
        title: `${name(row)}: ${said(row).filter(Boolean).join(", ")}`,
        "data-unusual": isUnusual(row),
        "data-partial": !row.complete || row.suspended,
      },
      row.high !== null &&
        h("span.band", {
          key: "band",
          style: { bottom: height(row.low), height: height(row.high, row.low) },
        }),
      row.value !== null && h("span.value", { style: { height: height(row.value) } }),
    );
  return h(
    "section.card.trend",
    { key: topic.activity, style: colourOf(topic.activity) },
    h("h2", sentence(topic.label)),
    trendLead(
      topic,
      [said(latest)[0], [name(latest), said(latest)[1]].filter(Boolean).join(", ")],
      isUnusual(latest),
    ),
    h("div.chart", { role: "img", "aria-label": "A chart of the figures below." }, rows.map(column)),
    h(
      "p.axis.quiet",
      h("span", shortDate(rows[0].date)),
      rows.length > 1 && h("span", shortDate(rows.at(-1).date)),
    ),
    h(
      "details",
      h("summary", "The figures"),
      h(
        "table",
        h(
          "tbody",
          all.reverse().map((row) =>
            h(
              "tr",
              { key: row.date },
              h("th", { scope: "row" }, h("a", { href: `#day/${row.date}` }, name(row))),
              said(row).map((text) => h("td", text)),
            ),
          ),
        ),
      ),
    ),
  );
}
