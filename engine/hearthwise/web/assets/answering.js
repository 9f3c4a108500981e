// What a person can say of an alert: seen, a note, closed, normal, and taking a closing back.

import { closeSheet, h, openSheet } from "./dom.js";
import { ownName, setOwnName } from "./source.js";
import { act, mayAcknowledge, mayCorrect, state } from "./state.js";
import { FINDINGS } from "./words.js";

export function alertActions(alert) {
  const button = (selector, key, text, onclick) => h(selector, { key, onclick }, text);
  const isOpen = alert.type !== "cleared";
  const seen = () => send(alert, "acknowledge", "Marked as seen. It stays until its cause is gone.");
  return [
    mayAcknowledge() &&
      isOpen &&
      (alert.acknowledged
        ? button("button", "note", "Add a note", () => noteForm(alert))
        : button("button.primary", "acknowledge", "I have seen this", seen)),
    mayCorrect() && isOpen && button("button", "close", "Close it…", () => closingForm(alert)),
    mayCorrect() && alert.can_be_normal && button("button", "normal", "This was normal", () => normalForm(alert)),
    mayCorrect() &&
      state.now.closed.some((each) => each.id === alert.id) &&
      button("button", "reopen", "Undo", () => send(alert, "reopen", "The alert is open again.")),
  ];
}

function send(alert, what, thanks, fields = {}) {
  closeSheet();
  act(`alerts/${encodeURIComponent(alert.id)}/${what}`, "POST", thanks, { by: ownName(), ...fields });
}

function noteForm(alert) {
  form(alert, "Add a note", "Save the note", [], (said) => send(alert, "acknowledge", "The note is saved.", said));
}

function closingForm(alert) {
  const choices = Object.entries(FINDINGS).map(([value, text]) => h("option", { value }, text));
  const found = h("select", { id: "found", required: true }, h("option", { value: "" }, "Choose…"), choices);
  const advice = "Close it only if you know that the person is safe. Everyone who was told will hear of it.";
  form(alert, "Close this alert?", "Close the alert", [h("p", advice), field("What did you find?", found)], (said) =>
    send(alert, "close", "The alert is closed.", { ...said, found: found.value }),
  );
}

function normalForm(alert) {
  const advice =
    alert.type === "cleared"
      ? "Hearthwise will learn this as normal here. As the alert is over, that cannot be undone."
      : "Say so only if you know that the person is well. The alert closes, and Hearthwise learns this as normal here.";
  form(alert, "Was this normal?", "Yes, it was normal", [h("p", advice)], (said) =>
    send(alert, "normal", "Noted. That now counts as normal here.", said),
  );
}

const field = (text, input) => h("div.field", h("label", { for: input.id }, text), input);

function form(alert, title, verb, parts, done) {
  const by = h("input", { id: "by", maxlength: 80, value: ownName(), autocomplete: "name" });
  const note = h("input", { id: "note", maxlength: 500 });
  function onsubmit(event) {
    event.preventDefault();
    setOwnName(by.value);
    done({ by: by.value, note: note.value });
  }
  openSheet(
    title,
    h(
      "form",
      { onsubmit },
      h("p.quiet", alert.message),
      parts,
      mayCorrect() && field("Your name", by), // A home's own token has a name already.
      field("Note", note),
      h("div.actions", h("button.primary", verb), h("button", { type: "button", onclick: closeSheet }, "Cancel")),
    ),
  );
}
