// Each sensor's health, those in trouble first.

import { h } from "./dom.js";
import { isReport } from "./source.js";
import { mayCorrect, sensorWords, state, today } from "./state.js";
import { HEALTHS, counted, when } from "./words.js";

export function sensorsView() {
  const all = Object.entries(state.sensors ?? {});
  const broken = all.filter(([, { health }]) => health !== "working");
  const others = all.filter(([, { health }]) => health === "working");
  const card = (key, title, note, sensors) =>
    sensors.length > 0 &&
    h("section.card", { key }, h("h2", title), h("p.quiet", note), h("ul.sensors", sensors.map(sensorRow)));
  return h(
    "div.stack",
    { key: "sensors" },
    card(
      "broken",
      `${counted(broken.length, "sensor")} not working`,
      "Hearthwise makes do with the others, but may miss things. Check the battery, and that it is still in place.",
      broken,
    ),
    card(
      "others",
      `${counted(others.length, "sensor")} with no fault found`,
      "A sensor reports when something changes, so a quiet one need not be broken.",
      others,
    ),
    state.home.setup && mayCorrect() && h("p", h("a", { href: "setup/" }, "Add or change sensors")),
  );
}

function sensorRow([id, { health, heard }]) {
  const tone = health !== "working" ? "warning" : heard ? "good" : "plain";
  const last = heard ? `Last heard ${when(heard, isReport ? null : today())}` : "Not heard from lately";
  return h(
    "li",
    { key: id, "data-tone": tone },
    h("span.about", h("span.what", sensorWords(id)), h("span.quiet", id)),
    h("span.about.status", tone !== "plain" && h("span", HEALTHS[health] ?? health), h("span.quiet", last)),
  );
}
