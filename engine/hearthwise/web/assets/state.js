// What the page knows, and keeping it fresh.

import { toast } from "./dom.js";
import { ask, isReport, request } from "./source.js";
import { dateOf, sentence, spoken } from "./words.js";

const SLOW_EVERY = 10_000; // Trends and sensors cost more, and change less.
const COLOURS = 12;

export const state = {
  home: null,
  now: null,
  day: null,
  trends: null,
  sensors: null,
  tab: "day",
  date: null, // The chosen day. Without one, the page follows the latest.
  weekly: false,
  failure: null, // Why `now` is stale.
  trouble: null, // Why something else is.
  onchange() {},
};

let loaded = {}; // For each answer, the occasion on which it was last asked for.
let underWay = Promise.resolve();

export const today = () => state.now?.time && dateOf(state.now.time);

/** Whether the page shows the present. Old news must never look like good news. */
export const isFresh = () => !state.failure && state.now.online;

/** What the reader's token allows. A report allows nothing. */
export const mayCorrect = () => state.home.access === "all";
export const mayAcknowledge = () => mayCorrect() || state.home.access === "acknowledge";

export function shownDate() {
  if (!today()) return null;
  const first = dateOf(state.now.first);
  return !state.date || state.date > today() ? today() : state.date < first ? first : state.date;
}

/** Ask for whatever may have changed. Rounds never overlap, so an old answer cannot replace a newer. */
export function refresh() {
  underWay = underWay.then(loadAll, loadAll).then(() => state.onchange());
  return underWay;
}

async function loadAll() {
  try {
    const now = await ask("now");
    const period = Math.floor(Date.now() / SLOW_EVERY);
    await load("home", "home", `${period} ${Object.keys(now.health)}`);
    Object.assign(state, { now, failure: null });
    const hour = now.time?.slice(0, 13);
    state.trouble = await Promise.all([
      today() && load("day", `days/${shownDate()}`, now.revision),
      load("trends", "trends", `${hour} ${state.tab} ${Math.floor(period / 6)}`),
      state.tab === "sensors" && load("sensors", "sensors", `${period} ${Object.values(now.health)}`),
    ]).then(
      () => null,
      (error) => error,
    );
  } catch (error) {
    state.failure = error;
    loaded = {};
  }
}

async function load(name, path, occasion) {
  const mark = isReport ? path : `${path} ${occasion}`;
  if (loaded[name] === mark) return;
  state[name] = await ask(path);
  loaded[name] = mark;
}

/** Tell the home something, and say how it went. */
export async function act(path, method, thanks, body = undefined) {
  try {
    await request(path, method, body);
    toast(thanks);
  } catch (error) {
    toast(`That was not saved: ${error.message}.`);
  }
  await refresh();
}

const lookUp = (table, name) => (Object.hasOwn(table, name) ? table[name] : undefined);

export const labelOf = (name) =>
  sentence((lookUp(state.home.activities, name) ?? lookUp(state.home.rules, name))?.label ?? spoken(name));

export const isAboutPerson = (alert) =>
  alert.severity === "urgent" || !lookUp(state.home.rules, alert.rule)?.about_sensors;

/** The broadest class of an activity. It gives the timeline its rows and colours. */
export const familyOf = (name) => lookUp(state.home.activities, name)?.ancestors.at(-1) ?? name;

export function colourOf(name) {
  const { activities } = state.home;
  const families = Object.keys(activities)
    .filter((each) => !activities[each].ancestors.length)
    .sort();
  const place = families.indexOf(familyOf(name));
  return { "--colour": place < 0 ? "var(--quiet)" : `var(--c${place % COLOURS})` };
}

/** A room by its own name, or by its class where the name only shortens that. */
export function roomWords(id) {
  const kind = spoken(lookUp(state.home.rooms, id) ?? "");
  return kind.startsWith(spoken(id)) ? kind : spoken(id);
}

/** "Fridge, kitchen", from what the sensor is attached to. */
export function sensorWords(id) {
  const sensor = lookUp(state.home.sensors, id);
  if (!sensor) return sentence(spoken(id));
  return sentence(
    [spoken(sensor.object ?? sensor.kind), sensor.room && roomWords(sensor.room)].filter(Boolean).join(", "),
  );
}
