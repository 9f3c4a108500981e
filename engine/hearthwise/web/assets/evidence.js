// Why Hearthwise thinks so: from each sensor, through what it showed, to the activity.

import { correctionForm } from "./correcting.js";
import { h, openSheet } from "./dom.js";
import { colourOf, labelOf, mayCorrect, sensorWords, state } from "./state.js";
import { between, percent, sentence, sureness, when } from "./words.js";

export function showEpisode(episode, correction) {
  const { activity, also, start, end, belief, plausibility } = episode;
  const date = state.day?.date;
  const span = end
    ? `${when(start, date)} to ${when(end, date)} · ${between(start, end)}`
    : `Since ${when(start, date)}, and going on`;
  const shares = { for: belief, unknown: plausibility - belief, against: 1 - plausibility };
  openSheet(
    labelOf(activity),
    h(
      "p.quiet",
      span,
      episode.cut_short && ", when the record stops",
      also.length > 0 && ` · also: ${also.map(labelOf).join(", ")}`,
    ),
    correction &&
      h(
        "p.note",
        correction.activity
          ? `Corrected to: ${labelOf(correction.activity)}, ${when(correction.start, date)} to ${when(correction.end, date)}.`
          : "Someone said that this did not happen.",
      ),
    h(
      "div.belief",
      { style: colourOf(activity) },
      h("p.lead", `${sentence(sureness(belief))}: ${percent(belief)} sure`),
      h(
        "div.shares",
        Object.entries(shares).map(([name, share]) =>
          h(`span.${name}`, { style: { width: percent(share) } }),
        ),
      ),
      h(
        "p.quiet",
        `${percent(shares.for)} of the evidence is for it, ${percent(shares.against)} against, and ${percent(shares.unknown)} cannot tell.`,
      ),
      episode.steps && stepList(episode.steps),
      evidenceParts(episode.evidence),
    ),
    state.day?.labels && labelsDuring(episode),
    mayCorrect() &&
      (end
        ? h(
            "div.actions",
            h("button.primary", { onclick: () => correctionForm(episode, correction) }, "Correct this"),
          )
        : h("p.quiet", "You can correct this once it is over.")),
  );
}

const STEP_WORDS = {
  seen: "seen",
  skipped: "not seen",
  next: "still to come",
  unknown: "not known, as no sensor was watching",
};

function stepList(steps) {
  const item = ({ step, state }) =>
    h("li", { "data-step": state }, `${sentence(step)}: ${STEP_WORDS[state] ?? state}`);
  return h("section.evidence", h("h3", "Its steps, in order"), h("ol", steps.map(item)));
}

export function evidenceParts(evidence) {
  const part = (kind, title, item, note) => {
    const found = evidence.filter((each) => each.state === kind);
    found.sort((a, b) => a.mass.unknown - b.mass.unknown);
    return (
      found.length > 0 &&
      h("section.evidence", { "data-state": kind }, h("h3", title), h("ul", found.map(item)), note)
    );
  };
  return [
    part("seen", "What speaks for it", link),
    part("against", "What speaks against it", link),
    part(
      "missing",
      "What was not seen",
      (each) =>
        h("li", sentence(each.action), each.mass.against > 0 && ` (${percent(each.mass.against)} against)`),
      h("p.quiet", "These signs were looked for as well. Not every one is needed."),
    ),
  ];
}

function link({ action, sensors, mass }) {
  const weight =
    mass.unknown >= 1
      ? "adds nothing more"
      : mass.against > mass.for
        ? `${percent(mass.against)} against`
        : `${percent(mass.for)} for`;
  const origin = (id) => h("span.sensor", sensorWords(id), h("small", id));
  return h(
    "li.link",
    h("span.origins", sensors.length ? sensors.map(origin) : h("span.sensor", "Time and context")),
    h("span.arrow", { "aria-label": "shows" }, "→"),
    h("span.about", h("span.what", sentence(action)), h("span.quiet", weight)),
  );
}

function labelsDuring({ start, end }) {
  const { labels, date } = state.day;
  const during = labels.filter(
    (each) => Date.parse(each.start) <= Date.parse(end) && Date.parse(each.end) >= Date.parse(start),
  );
  const line = (each) =>
    h("li", `${labelOf(each.activity)}, ${when(each.start, date)} to ${when(each.end, date)}`);
  return h(
    "section.evidence",
    h("h3", "What the labels say"),
    during.length ? h("ul", during.map(line)) : h("p", "Nothing is labelled at this time."),
  );
}
