// What is happening now and where, and whether that can be trusted.

import { h } from "./dom.js";
import { showEpisode } from "./evidence.js";
import { isReport } from "./source.js";
import { colourOf, isFresh, labelOf, roomWords, state, today } from "./state.js";
import { between, counted, dateOf, longDate, sentence, sureness, when } from "./words.js";

const PROBLEMS = {
  stalled: "Nobody is being watched over.",
  unheard: "The home is not being heard.",
  undelivered: "An alert may not reach anyone.",
};

export function warnings() {
  const { failure, trouble, now } = state;
  const banner = (title, text) => h("p.card.banner", h("strong", title), " ", text);
  const asOf = now?.time ? `This is how things stood at ${when(now.time, null)}. ` : "";
  return h(
    "div.warnings",
    { key: "warnings", role: "alert" },
    failure &&
      banner(
        "This page has lost touch with the home.",
        `${asOf}${sentence(failure.message)}. It keeps trying.`,
      ),
    !failure &&
      now.online === false &&
      banner(
        "Hearthwise cannot hear the sensors.",
        "It has no connection to the home's MQTT broker, so what you see may be old and no new alerts can be raised.",
      ),
    !failure &&
      now.problems?.map(
        ({ kind, text, critical }) =>
          kind in PROBLEMS && banner(critical ? PROBLEMS[kind] : "When there is time:", `${sentence(text)}.`),
      ),
    !failure &&
      now.outlook?.state === "unwatched" &&
      !now.problems.some((each) => each.critical) &&
      banner(PROBLEMS.stalled, `${sentence(now.outlook.text)}.`),
    !failure && trouble && banner("Part of this page may be out of date.", `${sentence(trouble.message)}.`),
  );
}

export function presentCard() {
  if (isReport) return reportCard();
  const { now } = state;
  const latestFirst = [...now.activities].reverse();
  return h(
    "section.card.present",
    { key: "present", "aria-label": "Now", "data-stale": !isFresh() },
    h("p.eyebrow", isFresh() ? "Right now" : "Last known"),
    latestFirst.length
      ? latestFirst.map(goingOn)
      : h("h2", now.time ? "Nothing in particular" : "Waiting for the first reading"),
    now.paused.length > 0 &&
      h("p.quiet", { key: "paused" }, `Paused: ${now.paused.map((each) => labelOf(each.activity)).join(", ")}`),
    now.time && whereabouts(),
    h("ul.facts", facts()),
  );
}

function goingOn(episode) {
  const { start, activity, belief } = episode;
  return h(
    "button.going-on",
    { key: episode.id, style: colourOf(activity), onclick: () => showEpisode(episode) },
    h("span.what", labelOf(activity)),
    h(
      "span.quiet",
      `${sentence(sureness(belief))} · since ${when(start, today())} (${between(start, state.now.time)})`,
    ),
  );
}

function whereabouts() {
  const { room, rooms } = state.now;
  const occupied = Object.keys(rooms).filter((name) => name === room || rooms[name] >= 0.5);
  const chip = (name) =>
    h("li", { key: name, "data-here": occupied.includes(name) }, sentence(roomWords(name)));
  const where = room
    ? [
        "Where: ",
        h("strong", occupied.map(roomWords).join(", ")),
        " ",
        h("span.quiet", sureness(rooms[room])),
      ]
    : "Not seen in any room just now";
  return h(
    "div.where",
    { key: "where" },
    h("p", where),
    h("ul.rooms", { "aria-hidden": "true" }, Object.keys(state.home.rooms).map(chip)),
  );
}

function facts() {
  const { alerts, health, habits, heard, time } = state.now;
  const broken = Object.values(health).filter((each) => each !== "working").length;
  const fact = (tone, ...text) =>
    h("li", { "data-tone": isReport || isFresh() ? tone : "plain" }, h("span", text));
  return [
    isReport &&
      (alerts.length ? fact("warning", counted(alerts.length, "open alert")) : fact("good", "No open alerts")),
    time &&
      (broken
        ? fact("warning", h("a", { href: "#sensors" }, `${counted(broken, "sensor")} not working`))
        : fact("good", "No sensor faults found")),
    heard && fact("plain", `A sensor last reported at ${when(heard, today())}`),
    habits?.learning &&
      fact("plain", `Still learning the routine: day ${habits.days + 1} of ${habits.needs}`),
  ];
}

function reportCard() {
  const { first, time } = state.now;
  const full = (each) =>
    longDate(dateOf(each), { day: "numeric", month: "long", year: "numeric" }).replaceAll(" ", "\u00a0");
  return h(
    "section.card.present",
    { key: "present", "aria-label": "About this report" },
    h("p.eyebrow", "A replay of recorded days"),
    h("h2", time ? `${full(first)} to ${full(time)}` : "The log has no readings"),
    time && [h("p.quiet", "At the end of the log:"), h("ul.facts", facts())],
  );
}
