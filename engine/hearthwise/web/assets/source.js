// Where answers come from: the API or, in a report, the page itself.

const carried = JSON.parse(document.getElementById("answers").textContent);
const root = location.pathname.replace(/\/homes\/[^/]+\/$/, "/"); // The overview of many homes.
const tokenKey = (path) => `hearthwise token ${path.replace(/(?<!\/homes)\/setup\/$/, "/")}`;
const TOKEN_KEY = tokenKey(location.pathname);
const PATIENCE = { reading: 10_000, writing: 25_000 };

export const isReport = carried !== null;
export const isAmongMany = root !== location.pathname;

export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

// The overview's token opens every home. A home's own token is kept for that home alone.
let token = isReport ? null : remembered((kept) => kept.getItem(TOKEN_KEY) ?? kept.getItem(tokenKey(root)));

function remembered(use) {
  try {
    return use(localStorage);
  } catch {
    return null; // The browser forbids storage, so the token lasts as long as the page.
  }
}

const NAME_KEY = "hearthwise name";

/** What the reader last called themselves, in answering an alert. */
export const ownName = () => remembered((storage) => storage.getItem(NAME_KEY)) ?? "";
export const setOwnName = (name) => remembered((storage) => storage.setItem(NAME_KEY, name));

export const hasToken = () => Boolean(token);

export function setToken(text) {
  token = text;
  remembered((storage) => (text ? storage.setItem(TOKEN_KEY, text) : storage.removeItem(TOKEN_KEY)));
}

export async function request(path, method = "GET", body = undefined) {
  const headers = {
    ...(token && { Authorization: `Bearer ${token}` }),
    ...(body && { "Content-Type": "application/json" }),
  };
  const patience = method === "GET" ? PATIENCE.reading : PATIENCE.writing;
  const options = {
    method,
    headers,
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(patience),
  };
  const response = await fetch(`api/v1/${path}`, options).catch(() => {
    throw new Refusal(0, "Hearthwise cannot be reached");
  });
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({}));
  throw new Refusal(response.status, error ?? `the answer was status ${response.status}`);
}

export async function ask(path) {
  return isReport ? carried[path] : (await request(path)).json();
}
