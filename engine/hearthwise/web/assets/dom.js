// Building and updating elements. Text only ever becomes text nodes, so no name can become markup.

/** Make an element, as in h("p.quiet", {title: "…"}, "text"). `key` gives it an identity across updates. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  const { key, style, ...attributes } = rest[0]?.constructor === Object ? rest.shift() : {};
  if (classes.length) element.className = classes.join(" ");
  if (key !== undefined) element.dataset.key = key;
  for (const [name, value] of Object.entries(style ?? {})) element.style.setProperty(name, value);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element[name] = value;
    else if (isShown(value)) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...rest.flat(Infinity).filter(isShown));
  return element;
}

function isShown(value) {
  return value !== false && value !== null && value !== undefined;
}

/** Give `parent` these children, changing only what differs, so that focus and a tap under way survive. */
export function patch(parent, ...children) {
  const wanted = children.flat(Infinity).filter(isShown);
  const spare = new Map();
  for (const node of parent.childNodes)
    spare.set(identity(node), [...(spare.get(identity(node)) ?? []), node]);
  const kept = wanted.map((node) => spare.get(identity(node))?.shift());
  for (const node of [...spare.values()].flat()) node.remove();
  wanted.forEach((node, place) => {
    const old = kept[place];
    if (old) update(old, node);
    if (parent.childNodes[place] !== (old ?? node))
      parent.insertBefore(old ?? node, parent.childNodes[place] ?? null);
  });
}

function identity(node) {
  return `${node.nodeName} ${node.dataset?.key ?? ""}`;
}

function update(old, fresh) {
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return;
  }
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (name === "open" || value === old.getAttribute(name)) continue; // `open` is the reader's to change.
    if (value === null) old.removeAttribute(name);
    else if (name === "style") old.style.cssText = fresh.style.cssText;
    else old.setAttribute(name, value);
  }
  for (const handler of ["onclick", "onchange", "onsubmit"]) old[handler] = fresh[handler];
  patch(old, [...fresh.childNodes]);
}

/** Show a sheet over the page. Escape, its button or a tap beside it closes it. */
export function openSheet(title, ...content) {
  const sheet = document.getElementById("sheet");
  const close = h("button.round", { "aria-label": "Close", onclick: closeSheet }, "×");
  sheet.replaceChildren(h("div.sheet", h("header", h("h2", { id: "sheet-title" }, title), close), content));
  sheet.onpointerdown = (event) => void (event.target === sheet && closeSheet());
  if (!sheet.open) sheet.showModal();
  close.focus();
}

export function closeSheet() {
  document.getElementById("sheet").close();
}

let toastTimer;

/** Say briefly how an action went. */
export function toast(text) {
  const line = document.getElementById("toast");
  line.textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => line.replaceChildren(), 6000);
}
