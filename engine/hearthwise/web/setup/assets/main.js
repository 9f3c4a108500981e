// Asking the service, saving, and drawing the whole.

import { h, patch, toast } from "../../assets/dom.js";
import { signIn } from "../../assets/sign-in.js";
import { ask, request } from "../../assets/source.js";
import { counted } from "../../assets/words.js";
import { gainsCard, homeCard, recentCard, sensorCards } from "./cards.js";
import { refreshSheet } from "./forms.js";
import { editCount, keepEdits, known, noEdits, takeHome } from "./model.js";

const POLL = { visible: 500, hidden: 5000 };

let isPreviewing = false;

const isLocked = () => known.failure?.status === 401;
const proposal = () => ({ revision: known.home.revision, ...known.edits });
const isPreviewed = () => known.preview.asked === JSON.stringify(proposal());

async function refresh() {
  try {
    const live = await ask("signals");
    known.choices ??= await ask("choices");
    if (live.revision !== known.home?.revision) takeHome(await ask("home"));
    Object.assign(known, { live, failure: null });
    preview();
  } catch (error) {
    known.failure = error;
  }
  draw();
}

/** The reasoner takes seconds, so one question is under way at a time. The next refresh asks again. */
async function preview() {
  if (isPreviewing || known.isSaving || isPreviewed()) return;
  isPreviewing = true;
  const body = proposal();
  const asked = JSON.stringify(body);
  try {
    known.preview = { asked, gains: await (await request("preview", "POST", body)).json(), problem: null };
  } catch (error) {
    if (![0, 401, 409].includes(error.status)) known.preview = { asked, gains: null, problem: error.message };
  }
  isPreviewing = false;
  draw();
}

export function edited() {
  known.wasOvertaken = false;
  keepEdits();
  preview();
  draw();
}

async function save() {
  known.isSaving = true;
  draw();
  try {
    const { backup } = await (await request("save", "POST", proposal())).json();
    takeHome(await ask("home"));
    known.edits = noEdits();
    edited();
    toast(`Saved ${known.home.file}. The earlier one is ${backup}.`);
  } catch (error) {
    toast(error.message);
  }
  known.isSaving = false;
  draw();
}

function discard() {
  if (!confirm("Discard the changes that are not saved?")) return;
  known.edits = noEdits();
  edited();
}

function saveBar() {
  const problem = isPreviewed() && known.preview.problem;
  const text = known.isSaving
    ? "Saving…"
    : `${counted(editCount(), "change")}${isPreviewed() ? "" : ", checking…"}`;
  return h(
    "div.card.save",
    { key: "save" },
    h(problem ? "p.problem" : "p.what", problem || text),
    h("button", { onclick: discard, disabled: known.isSaving }, "Discard"),
    h(
      "button.primary",
      { onclick: save, disabled: known.isSaving || !isPreviewed() || Boolean(problem) },
      "Save",
    ),
  );
}

function banner() {
  const deaf = known.live?.unreachable ?? [];
  const text =
    known.failure?.message ||
    (known.wasOvertaken &&
      !known.isSaving &&
      `${known.home.file} was changed elsewhere. Where you changed the same thing, that edit stands.`) ||
    (deaf.length > 0 &&
      `Not connected to ${deaf.join(" or ")}, so sensors cannot light up. You can still name them.`);
  return text && h("p.card.banner", { key: "banner", role: "alert" }, text);
}

function draw() {
  const home = !isLocked() && known.home;
  const isLive = !known.failure && !known.live.unreachable.length;
  const title = home ? `Set up ${home.name}` : "Set up";
  document.title = `${title} · Hearthwise`;
  patch(
    document.getElementById("top"),
    h(
      "div.title",
      h("h1", title),
      home &&
        h("p.quiet", { "data-tone": isLive ? "good" : "warning" }, isLive ? "Listening" : "Not listening"),
    ),
  );
  const page = () => [
    banner(),
    home &&
      h(
        "div.setup",
        { key: "setup", inert: known.isSaving },
        h("div.stack", recentCard(), sensorCards()),
        h("div.stack", gainsCard(!isPreviewed()), homeCard()),
      ),
    home && editCount() > 0 && saveBar(),
  ];
  patch(document.getElementById("main"), isLocked() ? signIn(refresh) : page());
  if (home) refreshSheet();
}

function poll() {
  setTimeout(() => (isLocked() ? poll() : refresh().finally(poll)), POLL[document.visibilityState]);
}

refresh().finally(poll);
