// Plain words for numbers, names and times. Times are shown as the home's clock has them, whatever the
// reader's time zone: each arrives with the home's offset, so its text is the local time.

const MINUTE = 60_000;

export const clock = (time) => time.slice(11, 16);
export const dateOf = (time) => time.slice(0, 10);
export const percent = (share) => `${Math.round(100 * share)}%`;
export const counted = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** "living_room" and "LivingRoom" become "living room". */
export function spoken(name) {
  return name
    .replaceAll("_", " ")
    .replace(/(?<=\p{Ll})\p{Lu}|^\p{Lu}(?=\p{Ll})/gu, (letter, at) => (at ? " " : "") + letter.toLowerCase());
}

export function longDate(date, options = { weekday: "long", day: "numeric", month: "long" }) {
  return new Date(`${date}T12:00Z`)
    .toLocaleDateString("en-GB", { ...options, timeZone: "UTC" })
    .replace(",", "");
}

export const shortDate = (date) => longDate(date, { day: "numeric", month: "short" });

export function addDays(date, days) {
  return dateOf(new Date(Date.parse(date) + days * 24 * 60 * MINUTE).toISOString());
}

/** A time, with its date unless that is `date`. */
export function when(time, date) {
  return dateOf(time) === date ? clock(time) : `${shortDate(dateOf(time))} ${clock(time)}`;
}

export function duration(milliseconds) {
  if (milliseconds < MINUTE) return milliseconds > 0 ? "under 1 min" : "0 min";
  const minutes = Math.round(milliseconds / MINUTE);
  const hours = Math.floor(minutes / 60);
  if (hours >= 48) return `${Math.round(hours / 24)} days`;
  return [hours && `${hours} h`, minutes % 60 && `${minutes % 60} min`].filter(Boolean).join(" ");
}

export const between = (start, end) => duration(Math.max(1, Date.parse(end) - Date.parse(start)));

export function sureness(belief) {
  return belief >= 0.9 ? "very likely" : belief >= 0.7 ? "likely" : "possibly";
}

export const SEVERITIES = { urgent: "Urgent", warning: "Worth a look", info: "For your information" };

export const FINDINGS = {
  all_right: "It was real, and all is right now",
  needed_help: "Help was needed",
  false_alarm: "A false alarm",
};

/** Group alerts by incident. The most pressing comes first, in each and of all. */
export function incidents(alerts) {
  const rank = (alert) => 2 * Object.keys(SEVERITIES).indexOf(alert.severity) + alert.acknowledged;
  const groups = new Map();
  for (const alert of [...alerts].sort((a, b) => rank(a) - rank(b)))
    groups.set(alert.incident, [...(groups.get(alert.incident) ?? []), alert]);
  return [...groups.values()];
}

export const HEALTHS = {
  working: "Working",
  unavailable: "Cannot be reached",
  chattering: "Fires far too often",
  stuck: "Seems stuck",
  dead: "Silent for too long",
};
