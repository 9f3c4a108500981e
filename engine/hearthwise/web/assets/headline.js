// "Is all well?" in one line. It is green only while the home is being watched.

import { h } from "./dom.js";
import { isAboutPerson, isFresh, labelOf, roomWords, state, today } from "./state.js";
import { between, SEVERITIES, sentence, when } from "./words.js";

const STATES = { in: "in", out: "out", unsure: "seen", unheard: "seen" };
const JUST_NOW = 60_000;

export function headline() {
  const { alerts, problems = [], whereabouts } = state.now;
  const order = Object.keys(SEVERITIES);
  const [worst, ...others] = alerts
    .filter(isAboutPerson)
    .sort((a, b) => order.indexOf(a.severity) - order.indexOf(b.severity));
  const isBlind = !isFresh() || problems.some((each) => each.kind !== "undelivered");
  const where = place(isBlind ? { ...whereabouts, state: "unheard" } : whereabouts);
  const parts = worst
    ? [labelOf(worst.rule) + (others.length ? ` +${others.length}` : ""), where]
    : isBlind
      ? ["not watched", whereabouts.seen && where]
      : [where, problems.length ? "alerts cannot be sent" : "no alerts"];
  const isGood = !isBlind && !problems.length && ["in", "out"].includes(whereabouts.state);
  const tone = isBlind || problems.length ? "warning" : isGood ? "good" : "plain";
  return h(
    "p.card.headline",
    { key: "headline", ...(worst ? { "data-severity": worst.severity } : { "data-tone": tone }) },
    h("span", sentence(parts.filter(Boolean).join(" · "))),
  );
}

function place({ state: believed, room, seen }) {
  if (!seen) return "nobody seen yet";
  const { time } = state.now;
  if (believed === "out") return `out since ${when(seen, today())}`;
  const isRecent = believed !== "unheard" && Date.parse(time) - Date.parse(seen) < 60 * JUST_NOW;
  const ago = Date.parse(time) - Date.parse(seen) < JUST_NOW ? "just now" : `${between(seen, time)} ago`;
  const moment = isRecent ? ago : when(seen, today());
  return `${STATES[believed]}: ${room ? `${roomWords(room)}, ` : ""}${moment}`;
}
