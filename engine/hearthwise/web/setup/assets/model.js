// What the page knows: the saved home, the user's edits on top of it, and what the sensors say.

import { sentence, spoken } from "../../assets/words.js";

const EDITS_KEY = `hearthwise edits ${location.pathname}`;
const LIT_SECONDS = 5;

/** For each kind: what to call it, then what its on and off mean. */
export const KINDS = {
  motion: ["Motion sensor", "Motion", "No motion"],
  presence: ["Presence sensor (radar)", "Someone there", "Nobody there"],
  contact: ["Door or drawer contact", "Open", "Closed"],
  pressure: ["Pressure mat", "Pressed", "Not pressed"],
  power: ["Power meter or plug", "In use", "Not in use"],
  switch: ["Switch or lamp", "On", "Off"],
  flow: ["Water flow", "Running", "Not running"],
  vibration: ["Vibration sensor", "Moving", "Still"],
  item: ["Item that is picked up", "Taken", "In its place"],
  measurement: ["Measurement, such as humidity", "High", "Low"],
  alarm: ["Alarm, such as smoke or a leak", "Sounding", "Quiet"],
  button: ["Button", "Pressed", "Not pressed"],
  tracker: ["Someone's phone or tag", "At home", "Away"],
};

export const noEdits = () => ({ rooms: {}, sensors: {} });

export const known = {
  home: null,
  choices: null,
  live: null,
  failure: null,
  edits: noEdits(),
  /** The last answer about the edits: `gains` or a `problem`, and the request that it answers. */
  preview: { asked: null, gains: null, problem: null },
  isSaving: false,
  /** Whether an edit was given up, because somebody else changed the same thing in the file. */
  wasOvertaken: false,
};

/** A phone may drop the page while its owner walks about, so unsaved edits are kept in the browser. */
export function keepEdits() {
  try {
    localStorage.setItem(EDITS_KEY, JSON.stringify({ base: known.home, edits: known.edits }));
  } catch {
    // They then last as long as the page.
  }
}

function kept() {
  try {
    return JSON.parse(localStorage.getItem(EDITS_KEY));
  } catch {
    return null;
  }
}

/** Go on with a newer file. An edit stays only if what it changes is still as it was. */
export function takeHome(home) {
  const earlier = known.home ? { base: known.home, edits: known.edits } : kept();
  const { base, edits } = earlier?.base?.name === home.name ? earlier : { base: home, edits: noEdits() };
  const unchanged = (edited, saved) =>
    Object.fromEntries(
      Object.entries(edited).filter(
        ([key]) => JSON.stringify(saved(base, key)) === JSON.stringify(saved(home, key)),
      ),
    );
  const { rooms, sensors, ...settings } = edits;
  known.home = home;
  known.edits = {
    rooms: unchanged(rooms, (each, id) => each.rooms.find((room) => room.id === id)),
    sensors: unchanged(sensors, (each, id) => each.sensors.find((sensor) => sensor.id === id)),
    ...unchanged(settings, (each, name) => each[name]),
  };
  known.wasOvertaken ||= JSON.stringify(known.edits).length < JSON.stringify(edits).length;
}

const own = (object, key) => (Object.hasOwn(object, key) ? object[key] : undefined);

export const setting = (name) => known.edits[name] ?? known.home[name];

export function editCount() {
  const { rooms, sensors, ...settings } = known.edits;
  return Object.keys(sensors).length + Math.sign(Object.keys(settings).length);
}

export function sensors() {
  return known.home.sensors.map((saved) => {
    const edit = own(known.edits.sensors, saved.id);
    if (edit === undefined) return { ...saved, used: saved.left_out === undefined };
    return { ...saved, ...edit, used: edit !== null, doubts: {} };
  });
}

export function rooms() {
  const saved = known.home.rooms.map((room) => [room.id, room.class]);
  return [...new Map([...saved, ...Object.entries(known.edits.rooms)])].map(([id, name]) => ({ id, name }));
}

export const roomTitle = (id) => sentence(spoken(id));

export function sensorTitle(sensor) {
  if (!sensor.used) return sentence(spoken(sensor.id));
  const object = known.choices.objects.find((each) => each.name === sensor.object);
  return sentence(object?.label ?? sensor.object ?? KINDS[sensor.kind][0].split(/,| \(/)[0]);
}

/** What a sensor says now, as the engine would take it. */
export function signalOf(sensor) {
  const heard = own(known.live?.sensors ?? {}, sensor.id);
  if (!heard) return { words: "Not heard yet" };
  const { value, ago, problem } = heard;
  const timing = { ago, problem, isLit: ago !== null && ago < LIT_SECONDS };
  if (value === null) return { ...timing, words: problem ? "Cannot be read" : "Unavailable" };
  const isNumber = typeof value === "number";
  const number = isNumber && value.toLocaleString("en-GB", { maximumFractionDigits: 2 });
  if (isNumber && sensor.above === null && (sensor.kind ?? "measurement") === "measurement")
    return { ...timing, isNumber, words: number };
  const isOn = (isNumber ? value > (sensor.above ?? 0) : value) !== sensor.invert;
  const state = KINDS[sensor.kind ?? "switch"][isOn ? 1 : 2];
  return { ...timing, isNumber, isOn, words: isNumber ? `${state} · ${number}` : state };
}
