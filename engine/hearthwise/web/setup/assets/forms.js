// The sheets in which a sensor, or the home itself, is described.

import { closeSheet, h, openSheet, patch } from "../../assets/dom.js";
import { sentence, spoken } from "../../assets/words.js";
import { edited } from "./main.js";
import { KINDS, known, rooms, roomTitle, sensors, setting, signalOf } from "./model.js";

const NEW_ROOM = "/"; // No room's id can hold it.
const NUMERIC_KINDS = ["power", "measurement"];

/** Brings the open sheet up to date with what its sensor says. */
export let refreshSheet = () => {};

const option = (value, text, chosen) => h("option", { value, selected: value === chosen }, text);

function field(name, label, tag, { doubt, ...attributes }, ...content) {
  const control = h(tag, { id: name, ...attributes }, content);
  return h(
    "div.field",
    h("label", { for: name }, label),
    control,
    doubt && h("small", `Unconfirmed: ${doubt}`),
  );
}

/** A class that the file has stays on offer, even if it is not in the list. */
function classOptions(classes, chosen) {
  const unlisted = chosen && !classes.some((each) => each.name === chosen);
  const all = unlisted ? [{ name: chosen, label: spoken(chosen) }, ...classes] : classes;
  return all.map((each) => option(each.name, sentence(each.label), chosen));
}

const roomClasses = () => [...known.choices.rooms, { name: "Room", label: "other room" }];

/** Return the id of the room that was chosen, and add it to the home if it is new. */
function chosenRoom(value) {
  if (!value.startsWith(NEW_ROOM)) return value || null;
  const name = value.slice(NEW_ROOM.length);
  const base = spoken(name)
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, "_");
  const taken = new Set(rooms().map((each) => each.id.toLowerCase()));
  let id = base;
  for (let number = 2; taken.has(id); number++) id = `${base}_${number}`;
  known.edits.rooms = { ...known.edits.rooms, [id]: name };
  return id;
}

function editSensor(id, edit) {
  const isUnused = edit === null && known.home.sensors.some((each) => each.id === id && "left_out" in each);
  const { [id]: _, ...others } = known.edits.sensors;
  known.edits.sensors = isUnused ? others : { ...others, [id]: edit };
  // A room that was added for a sensor goes again with its last one.
  const needed = new Set([...known.home.rooms.map((each) => each.id), ...sensors().map((each) => each.room)]);
  known.edits.rooms = Object.fromEntries(
    Object.entries(known.edits.rooms).filter(([room]) => needed.has(room)),
  );
  closeSheet();
  edited();
}

export function openSensor(sensor) {
  const kinds = Object.entries(KINDS).map(([kind, [label]]) => option(kind, label, sensor.kind));
  const newRoom = ({ name, label }) =>
    option(
      NEW_ROOM + name,
      rooms().some((each) => each.name === name) ? `Another ${label}` : sentence(label),
    );
  const { doubts } = sensor;
  const now = h("p.note.signal", { role: "status" });
  const form = h(
    "form",
    now,
    sensor.left_out && h("p.quiet", `Why it was left out: ${sensor.left_out}`),
    field(
      "kind",
      "What kind of sensor is it?",
      "select",
      { required: true, doubt: doubts.kind },
      !sensor.kind && option("", "Choose…"),
      kinds,
    ),
    field(
      "object",
      "What is it on, or watching?",
      "select",
      { doubt: doubts.object },
      option("", "Nothing in particular"),
      classOptions(known.choices.objects, sensor.object),
    ),
    field(
      "room",
      "Which room is it in?",
      "select",
      { doubt: doubts.room },
      option("", "No room"),
      rooms().map((each) => option(each.id, roomTitle(each.id), sensor.room)),
      h("optgroup", { label: "Add a room" }, roomClasses().map(newRoom)),
    ),
    field("above", "It counts as on above", "input", {
      type: "number",
      step: "any",
      value: sensor.above,
      doubt: doubts.above,
    }),
    h(
      "label.tick",
      h("input", { id: "invert", type: "checkbox", checked: sensor.invert }),
      "It reads the wrong way round",
    ),
    h(
      "div.actions",
      h("button.primary", sensor.used ? "That's right" : "Use this sensor"),
      sensor.used &&
        h("button", { type: "button", onclick: () => editSensor(sensor.id, null) }, "Leave it out"),
    ),
  );
  const { kind, object, room, above, invert } = form.elements;
  const described = () => ({
    kind: kind.value || null,
    object: (kind.value !== "tracker" && object.value) || null,
    above: above.value === "" ? null : above.valueAsNumber,
    invert: invert.checked,
  });
  refreshSheet = () => {
    const signal = signalOf({ ...sensor, ...described() });
    now.toggleAttribute("data-lit", Boolean(signal.isLit));
    now.toggleAttribute("data-on", Boolean(signal.isOn));
    patch(now, h("span.lamp"), h("span", `Now: ${signal.words}`, signal.problem && ` (${signal.problem})`));
    object.parentNode.hidden = room.parentNode.hidden = kind.value === "tracker";
    above.parentNode.hidden = !(
      signal.isNumber ||
      sensor.above !== null ||
      NUMERIC_KINDS.includes(kind.value)
    );
  };
  form.oninput = () => refreshSheet();
  object.onchange = () => {
    const usual = known.choices.objects.find((each) => each.name === object.value)?.room;
    if (usual && !room.value)
      room.value = rooms().find((each) => each.name === usual)?.id ?? NEW_ROOM + usual;
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    editSensor(sensor.id, { ...described(), room: kind.value === "tracker" ? null : chosenRoom(room.value) });
  };
  refreshSheet();
  openSheet(sensor.id, h("p.quiet", sensor.origin), form);
}

export function openHome() {
  const zones = new Set([setting("timezone"), ...Intl.supportedValuesOf("timeZone")]);
  const count = (name, label, min) =>
    field(name, label, "input", { type: "number", required: true, min, max: 1000, value: setting(name) });
  const listed = rooms();
  const form = h(
    "form",
    h(
      "div.pair",
      count("residents", "People who live here", 1),
      count("pets", "Pets that can set off sensors", 0),
    ),
    field(
      "timezone",
      "Time zone",
      "select",
      {},
      [...zones].map((each) => option(each, each.replaceAll("_", " "), setting("timezone"))),
    ),
    listed.length > 0 && h("h3", "What each room is"),
    h(
      "div.pair",
      listed.map((each, at) =>
        field(`room${at}`, roomTitle(each.id), "select", {}, classOptions(roomClasses(), each.name)),
      ),
    ),
    h("div.actions", h("button.primary", "That's right")),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    const { residents, pets, timezone } = form.elements;
    Object.assign(known.edits, {
      residents: residents.valueAsNumber,
      pets: pets.valueAsNumber,
      timezone: timezone.value,
      rooms: Object.fromEntries(listed.map((each, at) => [each.id, form.elements[`room${at}`].value])),
    });
    closeSheet();
    edited();
  };
  openSheet("About the home", form);
}
