// "Is all well?" in one line. It is green only if the service says so, and the page is in touch with it.

import { h } from "./dom.js";
import { isAboutPerson, isFresh, labelOf, roomWords, state, today } from "./state.js";
import { between, incidents, sentence, when } from "./words.js";

const STATES = { in: "in", out: "out", unsure: "seen", unheard: "seen" };
const JUST_NOW = 60_000;

export function headline() {
  const { alerts, problems, outlook, whereabouts } = state.now;
  const [[worst] = [], ...others] = incidents(alerts.filter(isAboutPerson));
  const critical = problems.filter((each) => each.critical);
  const isMute = isFresh() && critical.length > 0 && critical.every((each) => each.kind === "undelivered");
  const isNew = !state.now.heard && !whereabouts.seen && !critical.length;
  const isBlind = !isFresh() || (outlook.state === "unwatched" && !isMute && !isNew);
  const isUnsure = outlook.state === "unsure";
  const isPast = isBlind || (!whereabouts.usual && whereabouts.state === "in");
  const where = place(isPast ? { ...whereabouts, state: "unheard" } : whereabouts);
  const fault = isBlind ? "not watched" : isMute && "alerts cannot be sent";
  const doubt = whereabouts.usual ? "closed, not over" : "not seen since";
  const parts = worst
    ? [labelOf(worst.rule) + (others.length ? ` +${others.length}` : ""), fault || where]
    : isBlind
      ? [fault, whereabouts.seen && where]
      : [where, fault || (isUnsure && whereabouts.seen ? doubt : "no alerts")];
  const tone = fault || (isUnsure && whereabouts.usual) ? "warning" : outlook.state === "well" ? "good" : "plain";
  const isAlert = worst && (worst.severity === "urgent" || !fault);
  return h(
    "p.card.headline",
    {
      key: "headline",
      ...(isAlert ? { "data-severity": worst.severity } : { "data-tone": tone }),
      onclick: () => scrollTo(0, 0),
    },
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
