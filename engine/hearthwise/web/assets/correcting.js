// Saying what really happened.

import { closeSheet, h, openSheet, toast } from "./dom.js";
import { request } from "./source.js";
import { act, labelOf, refresh, state } from "./state.js";
import { sentence } from "./words.js";

/** Correct an episode or, with none, add what was missed. `correction` is an earlier one to change. */
export function correctionForm(episode, correction) {
  const given = correction ?? episode;
  const names = Object.keys(state.home.activities).sort((a, b) => labelOf(a).localeCompare(labelOf(b)));
  const activity = h(
    "select",
    { id: "activity", required: !episode },
    h("option", { value: "" }, episode ? "Nothing: this did not happen" : "Choose…"),
    names.map((name) => h("option", { value: name, selected: name === given?.activity }, labelOf(name))),
  );
  const [start, end] = ["start", "end"].map((id) =>
    h("input", {
      id,
      type: "datetime-local",
      required: true,
      value: given?.[id].slice(0, 16) ?? `${state.day.date}T00:00`,
    }),
  );
  const problem = h("p.problem", { role: "alert" });
  const field = (text, input) => h("div.field", h("label", { for: input.id }, text), input);
  // A time that was left alone keeps its seconds and its offset.
  const timeOf = (input) =>
    given && input.value === input.defaultValue ? given[input.id] : `${input.value}:00`;

  activity.onchange = () => void (start.disabled = end.disabled = Boolean(episode) && !activity.value);
  activity.onchange();

  async function save(event) {
    event.preventDefault();
    const button = event.target.querySelector(".primary");
    button.disabled = true;
    try {
      if (!given && start.value === end.value) throw new Error("say when it started and when it ended");
      await request("corrections", "POST", {
        id: given?.id,
        activity: activity.value || null,
        start: timeOf(start),
        end: timeOf(end),
      });
      closeSheet();
      toast("Saved. Please correct anything else that is wrong on this day.");
      await refresh();
    } catch (error) {
      problem.textContent = `${sentence(error.message)}.`;
      button.disabled = false;
    }
  }

  function takeBack() {
    closeSheet();
    act(`corrections/${encodeURIComponent(correction.id)}`, "DELETE", "The correction is taken back.");
  }

  openSheet(
    episode ? "What really happened?" : "What was missed?",
    h(
      "form",
      { onsubmit: save },
      field("Activity", activity),
      h("div.pair", field("From", start), field("Until", end)),
      h(
        "p.quiet",
        "A day with a correction can be used to teach Hearthwise this home. Whatever you leave uncorrected on that day counts as right.",
      ),
      problem,
      h(
        "div.actions",
        h("button.primary", "Save"),
        correction && h("button", { type: "button", onclick: takeBack }, "Take back the correction"),
      ),
    ),
  );
  activity.focus();
}

export async function downloadLabels() {
  try {
    const href = URL.createObjectURL(await (await request("labels.csv")).blob());
    h("a", { href, download: "labels.csv" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (error) {
    toast(`The labels could not be fetched: ${error.message}.`);
  }
}
