// The symbols that keep their size on the screen. They are drawn afresh in every frame, in pixels.

const MARKER_FONT = "700 12px system-ui, sans-serif";

/**
 * Writes with a white edge, so that text reads over any colour.
 * @param {CanvasRenderingContext2D} pen
 * @param {string} text
 * @param {Pair} pixel
 * @param {string} colour
 */
function drawLabel(pen, text, [left, top], colour) {
  pen.textAlign = "left";
  pen.lineWidth = 3.5;
  pen.strokeStyle = "#fff";
  pen.strokeText(text, left, top);
  pen.fillStyle = colour;
  pen.fillText(text, left, top);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {string} fill
 * @param {string} edge
 * @param {number} width
 */
function finishSymbol(pen, fill, edge, width) {
  pen.closePath();
  pen.lineWidth = width + 2.5;
  pen.strokeStyle = "#fff";
  pen.stroke();
  pen.fillStyle = fill;
  pen.fill();
  pen.lineWidth = width;
  pen.strokeStyle = edge;
  pen.stroke();
}

/**
 * Each class has its own shape as well as its own colour.
 * @param {CanvasRenderingContext2D} pen
 * @param {string} contactClass
 * @param {Pair} pixel
 */
function drawContactSymbol(pen, contactClass, [x, y]) {
  pen.beginPath();
  if (contactClass === "MILCO") {
    pen.moveTo(x, y - 9);
    pen.lineTo(x + 8, y + 6);
    pen.lineTo(x - 8, y + 6);
    finishSymbol(pen, ALARM, INK, 1.5);
  } else if (contactClass === "NON-MILCO") {
    pen.arc(x, y, 4.5, 0, 2 * Math.PI);
    finishSymbol(pen, "#c9d0d6", INK, 1.5);
  } else if (contactClass === "NOMBO") {
    pen.rect(x - 4, y - 4, 8, 8);
    finishSymbol(pen, "#fff", INK, 1.5);
  } else {
    pen.moveTo(x, y - 7);
    pen.lineTo(x + 7, y);
    pen.lineTo(x, y + 7);
    pen.lineTo(x - 7, y);
    finishSymbol(pen, "#ffe033", INK, 1.5);
  }
}

/** @type {Map<string, HTMLCanvasElement>} */
const contactStamps = new Map();

/**
 * Copying a picture of a symbol takes a fraction of the time that drawing it does.
 * @param {CanvasRenderingContext2D} pen
 * @param {string} contactClass
 * @param {Pair} pixel
 * @param {number} size
 */
function stampContact(pen, contactClass, [x, y], size) {
  const stamp = contactStamps.get(contactClass) ?? contactSwatch(contactClass);
  contactStamps.set(contactClass, stamp);
  pen.drawImage(stamp, x - size / 2, y - size / 2, size, size);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Pair} pixel
 * @param {number} radius
 * @param {number} width
 */
function drawRing(pen, [x, y], radius, width) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.lineWidth = width;
  pen.strokeStyle = INK;
  pen.stroke();
}

/**
 * Contacts are labelled only where the label would cover no other contact or label.
 * @param {CanvasRenderingContext2D} pen
 * @param {Viewport} view
 * @param {ContactMarker[]} contacts
 * @param {string} selected
 */
function drawContacts(pen, view, contacts, selected) {
  const mostLabelled = 25;
  const crowd = 60;
  const shown = contacts
    .map((contact) => ({ contact, pixel: view.toScreen(contact.at) }))
    .filter(({ pixel: [x, y] }) => x > -50 && y > -50 && x < view.width + 50 && y < view.height + 50);
  for (const { contact, pixel } of shown) {
    if (contact.radius * view.scale > 10) drawRing(pen, pixel, contact.radius * view.scale, 1);
    stampContact(pen, contact.class, pixel, shown.length > crowd && contact.class !== "MILCO" ? 14 : 22);
  }
  for (const { contact, pixel } of shown) {
    const chosen = contact.id === selected;
    if (!chosen && shown.length > mostLabelled) continue;
    const text = (contact.name || contact.id).slice(0, 32);
    const reach = pen.measureText(text).width + 22;
    const covers = shown.some(({ pixel: [x, y] }) => x > pixel[0] && x < pixel[0] + reach && Math.abs(y - pixel[1]) < 14);
    if (chosen) drawRing(pen, pixel, 14, 3);
    if (chosen || !covers) drawLabel(pen, text, [pixel[0] + (chosen ? 19 : 11), pixel[1]], INK);
  }
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Pair} pixel
 */
function drawCross(pen, [x, y]) {
  pen.beginPath();
  for (const side of [-7, 7]) {
    pen.moveTo(x - 7, y - side);
    pen.lineTo(x + 7, y + side);
  }
  for (const [colour, width] of /** @type {const} */ ([["#fff", 8], [ALARM, 4]])) {
    pen.strokeStyle = colour;
    pen.lineWidth = width;
    pen.stroke();
  }
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Pair} pixel
 */
function drawHome(pen, [x, y]) {
  pen.beginPath();
  for (const [right, down] of [[0, -8], [7, -1], [7, 7], [-7, 7], [-7, -1]]) pen.lineTo(x + right, y + down);
  finishSymbol(pen, "#fff", INK, 2);
}

/**
 * A numbered disc that points where the vehicle heads. A stale one is grey and dashed.
 * @param {CanvasRenderingContext2D} pen
 * @param {VehicleMarker} vehicle
 * @param {Pair} pixel
 */
function drawVehicle(pen, { id, heading, stale, note }, [x, y]) {
  const radius = 10;
  pen.beginPath();
  if (heading === null || stale) {
    pen.arc(x, y, radius, 0, 2 * Math.PI);
  } else {
    const bow = heading - Math.PI / 2;
    pen.arc(x, y, radius, bow + 0.95, bow - 0.95);
    pen.lineTo(x + 1.8 * radius * Math.cos(bow), y + 1.8 * radius * Math.sin(bow));
  }
  pen.setLineDash(stale ? [2, 4] : []);
  finishSymbol(pen, stale ? "#e4e6e8" : vehicleTint(id, 0.55), INK, 2);
  pen.setLineDash([]);
  pen.textAlign = "center";
  pen.fillStyle = INK;
  pen.fillText(String(id), x, y + 0.5);
  if (note) drawLabel(pen, note, [x + radius + 6, y], ALARM);
}

/**
 * Joins a vehicle to the track that it has reported, which lags behind it.
 * @param {CanvasRenderingContext2D} pen
 * @param {Viewport} view
 * @param {VehicleMarker} vehicle
 */
function drawWake(pen, view, { id, wake }) {
  if (!wake) return;
  pen.beginPath();
  for (let i = 0; i < wake.length; i += 2) pen.lineTo(...view.toScreen([wake[i], wake[i + 1]]));
  pen.strokeStyle = vehicleColour(id);
  pen.lineWidth = 2;
  pen.stroke();
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Viewport} view
 * @param {Markers} markers
 */
function drawMarkers(pen, view, { contacts, failures, vehicles, vessels, homes, selected, spotlit }) {
  pen.font = MARKER_FONT;
  pen.textBaseline = "middle";
  pen.lineJoin = pen.lineCap = "round";
  for (const home of homes) drawHome(pen, view.toScreen(home));
  for (const vehicle of vehicles) drawWake(pen, view, vehicle);
  drawContacts(pen, view, contacts, selected);
  drawVessels(pen, view, vessels);
  for (const failure of failures) {
    const [x, y] = view.toScreen(failure.at);
    drawCross(pen, [x, y]);
    drawLabel(pen, `${failure.vehicle} dropped out`, [x + 14, y], ALARM);
  }
  for (const vehicle of vehicles) {
    const pixel = view.toScreen(vehicle.at);
    if (spotlit.includes(vehicle.id)) drawRing(pen, pixel, 22, 3);
    drawVehicle(pen, vehicle, pixel);
  }
}
