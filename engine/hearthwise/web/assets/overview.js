// Many homes, a line each. The service has put those who need attention first.

import { h, patch } from "./dom.js";
import { signIn } from "./sign-in.js";
import { ask } from "./source.js";
import { counted, incidents, SEVERITIES, sentence, spoken, when } from "./words.js";

const POLL = { visible: 3000, hidden: 15_000 };
const MOST_SHOWN = 200;
const GROUPS = {
  urgent: ["Urgent", "urgent"],
  unwatched: ["Not being watched", "urgent"],
  warning: [SEVERITIES.warning, "warning"],
  seen: ["Seen, still open", "warning"],
  unsure: ["No open alerts, but not known to be well", "info"],
  upkeep: ["When there is time", "info"],
  nothing: ["Watched, and no open alerts", null],
};

const known = { answer: null, failure: null, search: "" };

const isLocked = () => known.failure?.status === 401;
const isPressing = (home) => ["urgent", "unwatched", "warning"].includes(home.needs);

async function refresh() {
  try {
    Object.assign(known, { answer: await ask("homes"), failure: null });
  } catch (error) {
    known.failure = error;
  }
  draw();
}

function draw() {
  const homes = (!isLocked() && known.answer?.homes) || [];
  const pressing = homes.filter(isPressing).length;
  const isLive = !known.failure && known.answer?.online;
  const isCalm = homes.every((home) => home.outlook.state === "well");
  const status = `Live · ${counted(homes.length, "home")} · ${pressing} to look at`;
  document.title = `${pressing ? `(${pressing}) ` : ""}All homes · Hearthwise`;
  patch(
    document.getElementById("top"),
    h(
      "div.title",
      h("h1", "All homes"),
      !isLocked() && h("p.quiet", { "data-tone": !isLive || pressing ? "warning" : isCalm ? "good" : "plain" }, isLive ? status : "Not live"),
    ),
    homes.length > 1 && h("input", { type: "search", "aria-label": "Find a home", placeholder: "Find a home" }),
  );
  patch(document.getElementById("main"), isLocked() ? signIn(refresh) : [banner(), groups(homes)]);
}

function banner() {
  const text = known.failure
    ? `${known.failure.message}. What is shown may be out of date.`
    : !known.answer.online && "Not all homes are connected to the broker.";
  return text && h("p.card.banner", { key: "banner", role: "alert" }, text);
}

function groups(homes) {
  const found = homes.filter((home) => home.name.toLowerCase().includes(known.search));
  const shown = found.filter((home, place) => place < MOST_SHOWN || isPressing(home));
  const group = ([needs, [title, severity]]) => {
    const own = shown.filter((home) => home.needs === needs);
    const attributes = { key: needs, "data-severity": severity };
    return own.length > 0 && h("section.card.homes", attributes, h("h2", title), h("ul", own.map(line)));
  };
  return h(
    "div.stack",
    { key: "homes" },
    Object.entries(GROUPS).map(group),
    found.length > shown.length && h("p.empty", `And ${found.length - shown.length} more. Find one by name.`),
    known.answer && !found.length && h("p.empty", homes.length ? "No home has that name." : "No homes yet."),
  );
}

function line(home) {
  const doing = home.activities.map((each) => each.label).join(", ");
  const seen = ({ acknowledged, answers }) =>
    acknowledged ? `seen by ${answers.at(-1)?.by || "someone"}` : "not seen yet";
  const alert = ([each]) =>
    h(
      "p",
      h("strong", `${SEVERITIES[each.severity]}, ${seen(each)}: `),
      each.message,
      h("span.quiet", ` ${when(each.since)}`),
    );
  const reasons = new Set([home.served && home.outlook.text, ...home.problems.map((each) => each.text)]);
  return h(
    "li",
    { key: `${home.served} ${home.name}` },
    home.served
      ? h("a.what", { href: `homes/${encodeURIComponent(home.name)}/` }, home.name)
      : h("span.what", home.name),
    h(
      "div",
      incidents(home.alerts).map(alert),
      home.problem && h("p", home.served ? `An edit was refused: ${home.problem}` : home.problem),
      [...reasons].filter(Boolean).map((text) => h("p", `${sentence(text).replace(/\.+$/, "")}.`)),
      home.faulty.length > 0 && h("p.quiet", `Not working: ${home.faulty.join(", ")}`),
    ),
    h("p.quiet", sentence([doing, home.room && spoken(home.room)].filter(Boolean).join(" · "))),
  );
}

function poll() {
  setTimeout(() => (isLocked() ? poll() : refresh().finally(poll)), POLL[document.visibilityState]);
}

document.getElementById("top").addEventListener("input", (event) => {
  known.search = event.target.value.trim().toLowerCase();
  draw();
});
document.addEventListener("visibilitychange", refresh);
refresh().finally(poll);
