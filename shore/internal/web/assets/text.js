// Elements and wording. Text only ever enters a page as a text node, so a name can never become markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * @param {string} label
 * @param {string} className
 * @param {() => void} action
 */
function button(label, className, action) {
  const made = element("button", className, label);
  made.type = "button";
  made.addEventListener("click", action);
  return made;
}

/**
 * @param {string} id a button's
 * @param {() => void} action
 */
function onClick(id, action) {
  byId(id, HTMLButtonElement).addEventListener("click", action);
}

/** @param {number} seconds */
function clockText(seconds) {
  const whole = Math.max(0, Math.floor(seconds));
  const pad = (/** @type {number} */ value) => String(Math.floor(value) % 60).padStart(2, "0");
  return `${Math.floor(whole / 3600)}:${pad(whole / 60)}:${pad(whole)}`;
}

/** @param {number} metres */
function distanceText(metres) {
  return metres >= 1000 ? `${metres / 1000} km` : `${metres} m`;
}

/** @param {number} squareMetres */
function areaText(squareMetres) {
  if (squareMetres < 1000) return `${Math.round(squareMetres)} m²`;
  return squareMetres >= 1e6 ? `${(squareMetres / 1e6).toFixed(2)} km²` : `${(squareMetres / 1e4).toFixed(1)} ha`;
}

// From Okabe and Ito's and Paul Tol's palettes for the colour-blind. None is red, which is kept for trouble.
const VEHICLE_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#332288", "#56b4e9", "#117733", "#882255"];

/** @param {number} id */
function vehicleColour(id) {
  return VEHICLE_COLOURS[(id + VEHICLE_COLOURS.length - 1) % VEHICLE_COLOURS.length];
}

/** @type {Map<number, string>} */
const tints = new Map();

/**
 * The vehicle's colour, mixed with white.
 * @param {number} id
 * @param {number} strength from 0 to 1
 */
function vehicleTint(id, strength) {
  const channel = (/** @type {number} */ at) => parseInt(vehicleColour(id).slice(at, at + 2), 16);
  const tint = tints.get(2 * id + strength) ?? `rgb(${[1, 3, 5].map((at) => Math.round(255 + (channel(at) - 255) * strength))})`;
  tints.set(2 * id + strength, tint);
  return tint;
}

/**
 * Shows a vehicle's number in its colour.
 * @param {number} id
 */
function vehicleBadge(id) {
  const badge = element("span", "badge", String(id));
  badge.style.background = vehicleTint(id, 0.45);
  badge.style.borderColor = vehicleColour(id);
  return badge;
}

/**
 * Leaves an element alone if it already reads so, which spares a layout and keeps any selection in it.
 * @param {HTMLElement} target
 * @param {string} text
 */
function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/**
 * Gives a list these children, without touching those that are already in place.
 * @param {HTMLElement} list
 * @param {Element[]} children
 */
function arrange(list, children) {
  const wanted = new Set(children);
  for (const child of [...list.children]) if (!wanted.has(child)) child.remove();
  let next = list.firstElementChild;
  for (const child of children) {
    if (child === next) next = child.nextElementSibling;
    else list.insertBefore(child, next);
  }
}
