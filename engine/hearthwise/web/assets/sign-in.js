// Asking for the token.

import { h } from "./dom.js";
import { hasToken, setToken } from "./source.js";

export function signIn(then) {
  const submit = (event) => {
    event.preventDefault();
    setToken(event.target.elements.token.value.trim());
    then();
  };
  return h(
    "form.card.sign-in",
    { key: "sign-in", onsubmit: submit },
    h("h2", "This page is private"),
    h(
      "div.field",
      h("label", { for: "token" }, "Enter the token that you were given"),
      h("input", {
        id: "token",
        type: "password",
        required: true,
        pattern: "[ -~]+",
        autocomplete: "current-password",
      }),
    ),
    h("p.problem", { role: "alert" }, hasToken() && "That token is not right."),
    h("div.actions", h("button.primary", "Open")),
  );
}
