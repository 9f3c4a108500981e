// The parts of the page.

import { h } from "../../assets/dom.js";
import { counted, duration, sentence } from "../../assets/words.js";
import { openHome, openSensor } from "./forms.js";
import { known, rooms, roomTitle, sensors, sensorTitle, setting, signalOf } from "./model.js";

const RECENT = 3;

function row(sensor, { isTimed = false, isPlaced = false } = {}) {
  const signal = signalOf(sensor);
  const place = sensor.used
    ? !isPlaced && sensor.kind !== "tracker" && (sensor.room ? roomTitle(sensor.room) : "No room")
    : "Left out";
  const about = [place, sensor.used ? sensor.id : sensor.origin].filter(Boolean).join(" · ");
  const ago =
    isTimed && (signal.ago < 60 ? `${Math.floor(signal.ago)} s ago` : `${duration(1000 * signal.ago)} ago`);
  return h(
    "li",
    { key: sensor.id },
    h(
      "button.row",
      { "data-lit": signal.isLit, "data-on": signal.isOn, onclick: () => openSensor(sensor) },
      h("span.lamp"),
      h("span.about", h("span.what", sensorTitle(sensor)), h("small", about)),
      h("span.verdict", h("span", signal.words), ago && h("span", ago)),
    ),
  );
}

export function recentCard() {
  // The numbers of what was rightly left out, such as a processor's load, leap all the time.
  const matters = (sensor) => sensor.used || sensor.likely || !signalOf(sensor).isNumber;
  const fired = sensors()
    .filter(matters)
    .map((sensor) => [signalOf(sensor).ago ?? Infinity, sensor]);
  const recent = fired.filter(([ago]) => ago < Infinity).sort(([a], [b]) => a - b);
  return h(
    "section.card.recent",
    { key: "recent" },
    h("h2", "Just fired"),
    recent.length
      ? h(
          "ul",
          recent.slice(0, RECENT).map(([, sensor]) => row(sensor, { isTimed: true })),
        )
      : h(
          "p.empty",
          "Walk through the home: open a door, switch on the kettle, sit down. Each sensor lights up here as it fires. Tap it to say what it is.",
        ),
  );
}

export function sensorCards() {
  const all = sensors();
  const isDoubted = (sensor) => Object.keys(sensor.doubts).length > 0;
  const waiting = all.filter(isDoubted);
  const ready = all.filter((each) => each.used && !isDoubted(each));
  const likely = all.filter((each) => !each.used && each.likely);
  const unused = all.filter((each) => !each.used && !each.likely);
  const list = (some, options) =>
    h(
      "ul",
      some.map((each) => row(each, options)),
    );
  const card = (name, title, some, ...content) =>
    some.length > 0 &&
    h(`section.card.${name}`, { key: name }, h("h2", `${title} (${some.length})`), content);
  const group = (room, title) => {
    const inside = ready.filter((each) => each.room === room);
    return inside.length > 0 && h("div", { key: title }, h("h3", title), list(inside, { isPlaced: true }));
  };
  return [
    card(
      "waiting",
      "To check",
      waiting,
      h("p.quiet", "These are guesses. Tap each to confirm it or put it right."),
      list(waiting),
    ),
    card(
      "likely",
      "Might be useful",
      likely,
      h("p.quiet", "These are not used until you say what they are."),
      list(likely),
    ),
    card(
      "named",
      "Ready",
      ready,
      rooms().map((each) => group(each.id, roomTitle(each.id))),
      group(null, "In no room"),
    ),
    unused.length > 0 &&
      h("details.card.unused", { key: "unused" }, h("summary", `Left out (${unused.length})`), list(unused)),
  ];
}

const chips = (labels) =>
  h(
    "ul.rooms",
    labels.map((each) => h("li", sentence(each))),
  );

export function gainsCard(isWorking) {
  const { gains, problem } = known.preview;
  const list = (title, labels) =>
    h(
      "div",
      h("h3", `${title} (${labels.length})`),
      labels.length ? chips(labels) : h("p.quiet", "None yet."),
    );
  return h(
    "section.card.stack.gains",
    { key: "gains", "aria-busy": String(isWorking) },
    h("h2", "What this home can tell you"),
    isWorking && !gains && h("p.quiet", "Working it out…"),
    problem && h("p.problem", { key: "problem", role: "alert" }, problem),
    gains && [
      list("Activities", gains.activities),
      list("Alerts", gains.alerts),
      ...gains.caveats.map((text) => h("p.note", text)),
      gains.best &&
        h(
          "div.note.best",
          h("h3", "What would add most"),
          h("p.what", sentence(gains.best.sensor)),
          h("p.quiet", `It would add: ${gains.best.adds.join(", ")}.`),
        ),
      gains.lacking.length > 0 &&
        h("details", h("summary", `Not with these sensors (${gains.lacking.length})`), chips(gains.lacking)),
    ],
  );
}

export function homeCard() {
  const isDoubted = known.home.doubted.length > 0 || known.home.rooms.some((each) => each.doubted);
  const facts = [
    counted(setting("residents"), "resident"),
    counted(setting("pets"), "pet"),
    counted(rooms().length, "room"),
  ];
  const needsLook = isDoubted && !known.edits.timezone;
  return h(
    "section.card.stack.home",
    { key: "home" },
    h("div", h("h2", "About the home"), h("p.quiet", `${facts.join(", ")} · ${setting("timezone")}`)),
    h("div.actions", h("button", { onclick: openHome }, needsLook ? "Check these guesses" : "Change")),
  );
}
