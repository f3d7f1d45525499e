// Which water is in view, and the gestures that change it.

/** A centre in metres and a scale in pixels per metre, seen through a window. */
class Viewport {
  x = 0;
  y = 0;
  scale = 1;
  width = 1;
  height = 1;
  leastScale = 0.002;

  /**
   * @param {Pair} at
   * @returns {Pair}
   */
  toScreen([x, y]) {
    return [this.width / 2 + (x - this.x) * this.scale, this.height / 2 - (y - this.y) * this.scale];
  }

  /**
   * @param {Pair} pixel
   * @returns {Pair}
   */
  toWorld([left, top]) {
    return [this.x + (left - this.width / 2) / this.scale, this.y - (top - this.height / 2) / this.scale];
  }

  /** @returns {Box} */
  box() {
    const [left, top] = this.toWorld([0, 0]);
    const [right, bottom] = this.toWorld([this.width, this.height]);
    return { left, bottom, right, top };
  }

  /**
   * @param {Box} box
   * @param {number} margin in pixels
   */
  fit(box, margin) {
    if (!(box.left <= box.right)) return;
    this.x = (box.left + box.right) / 2;
    this.y = (box.bottom + box.top) / 2;
    const room = (/** @type {number} */ pixels) => Math.max(pixels - 2 * margin, pixels / 3);
    this.scale = Math.min(room(this.width) / (box.right - box.left), room(this.height) / (box.top - box.bottom), 8);
  }

  /**
   * @param {number} right in pixels
   * @param {number} down
   */
  pan(right, down) {
    this.x -= right / this.scale;
    this.y += down / this.scale;
  }

  /**
   * @param {number} factor
   * @param {Pair} pixel the point that stays put
   */
  zoom(factor, pixel = [this.width / 2, this.height / 2]) {
    const anchor = this.toWorld(pixel);
    this.scale = Math.min(40, Math.max(this.leastScale, this.scale * factor));
    const [left, top] = this.toScreen(anchor);
    this.pan(pixel[0] - left, pixel[1] - top);
  }
}

/** @typedef {{move: (pixel: Pair) => void, end: (completed: boolean) => void}} Drag of something on the chart, in place of a pan */

/**
 * @typedef {object} Gestures reach is how many pixels from a thing the mouse or finger may be
 * @property {(held: boolean) => void} moved
 * @property {(pixel: Pair, hovering: boolean) => void} pointed
 * @property {(pixel: Pair, reach: number) => void} tapped
 * @property {(pixel: Pair) => void} doubleClicked
 * @property {(pixel: Pair, reach: number) => Drag | null} grabbed
 */

/**
 * Lets mouse, fingers and keys pan and zoom.
 * @param {HTMLElement} surface
 * @param {Viewport} view
 * @param {Gestures} on
 */
function watchGestures(surface, view, on) {
  /** @type {Map<number, Pair>} */
  const pointers = new Map();
  let travelled = 0;
  /** @type {Drag | null} */
  let drag = null;
  const reachOf = (/** @type {PointerEvent} */ event) => (event.pointerType === "mouse" ? 12 : 24);
  const isTap = (/** @type {PointerEvent} */ event) => travelled < reachOf(event) / 2;

  /** @type {(event: MouseEvent) => Pair} */
  const pixelOf = (event) => {
    const { left, top } = surface.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    surface.setPointerCapture(event.pointerId);
    travelled = pointers.size ? Infinity : 0;
    drag?.end(false); // a second finger means a pinch
    drag = pointers.size ? null : on.grabbed(pixelOf(event), reachOf(event));
    pointers.set(event.pointerId, pixelOf(event));
    on.pointed(pixelOf(event), false);
  });
  surface.addEventListener("pointermove", (event) => {
    const now = pixelOf(event);
    const before = pointers.get(event.pointerId);
    if (!before) return on.pointed(now, true);
    pointers.set(event.pointerId, now);
    travelled += Math.hypot(now[0] - before[0], now[1] - before[1]);
    if (drag) {
      if (!isTap(event)) drag.move(now);
      return on.pointed(now, false);
    }
    const other = [...pointers.values()].find((pixel) => pixel !== now);
    view.pan((now[0] - before[0]) / pointers.size, (now[1] - before[1]) / pointers.size);
    if (other) {
      const spread = (/** @type {Pair} */ pixel) => Math.max(1, Math.hypot(pixel[0] - other[0], pixel[1] - other[1]));
      view.zoom(spread(now) / spread(before), [(now[0] + other[0]) / 2, (now[1] + other[1]) / 2]);
    }
    on.moved(true);
  });
  for (const ending of /** @type {const} */ (["pointerup", "pointercancel"])) {
    surface.addEventListener(ending, (event) => {
      if (!pointers.delete(event.pointerId)) return;
      if (drag) {
        drag.end(ending === "pointerup");
        drag = null;
        return;
      }
      if (isTap(event) && ending === "pointerup") on.tapped(pixelOf(event), reachOf(event));
      if (travelled > 0) on.moved(pointers.size > 0);
    });
  }
  surface.addEventListener("dblclick", (event) => on.doubleClicked(pixelOf(event)));
  surface.addEventListener("wheel", (event) => {
    // On a page that scrolls, the wheel belongs to the page until the chart has been clicked.
    const pageScrolls = document.documentElement.scrollHeight > window.innerHeight + 1;
    if (pageScrolls && !event.ctrlKey && document.activeElement !== surface) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    view.zoom(Math.exp(-pixels / 400), pixelOf(event));
    on.moved(false);
  }, { passive: false });

  /** @type {Record<string, (() => void) | undefined>} */
  const keys = {
    ArrowLeft: () => view.pan(80, 0),
    ArrowRight: () => view.pan(-80, 0),
    ArrowUp: () => view.pan(0, 80),
    ArrowDown: () => view.pan(0, -80),
    "+": () => view.zoom(1.5),
    "=": () => view.zoom(1.5),
    "-": () => view.zoom(1 / 1.5),
  };
  surface.addEventListener("keydown", (event) => {
    const action = keys[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
    on.moved(false);
  });
}
