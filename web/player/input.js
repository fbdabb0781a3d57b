// The pointer and the keyboard, as functions of the effect's time.

/** @import { Description, Press } from "./types.d.ts" */

export const STEP = 1 / 60;
const EPSILON = 1e-6;

/**
 * @param {number[][]} stroke
 * @param {number} time
 * @returns {number[]}
 */
function positionIn(stroke, time) {
  const next = stroke.findIndex((sample) => sample[0] > time);
  if (next <= 0) return (next ? stroke[stroke.length - 1] : stroke[0]).slice(1);
  const [a, b] = [stroke[next - 1], stroke[next]];
  return [1, 2].map((axis) => a[axis] + ((b[axis] - a[axis]) * (time - a[0])) / (b[0] - a[0]));
}

/** What was recorded with the effect, until the visitor's own input takes over. */
export class Input {
  /** @param {Description} description */
  constructor({ strokes, presses }) {
    this.strokes = strokes;
    this.presses = presses;
    /** @type {Press & { previous: number[] } | undefined} */
    this.pointer = undefined;
    /** The rows are the keys that are held, just pressed, toggled and just released. */
    this.keys = new Uint8Array(4 * 256);
  }

  /**
   * The position is from 0 to 1, from the top left.
   * @param {number[]} position
   * @param {boolean} isHeld
   */
  movePointer(position, isHeld) {
    if (isHeld && !this.pointer?.isHeld) {
      this.pointer = { start: position, last: position, previous: position, isHeld, isNew: true };
    } else if (this.pointer) {
      Object.assign(this.pointer, isHeld ? { last: position } : { isHeld });
    }
  }

  /**
   * @param {number} code
   * @param {boolean} isHeld
   */
  setKey(code, isHeld) {
    if (code > 255 || Boolean(this.keys[code]) === isHeld) return;
    this.keys[code] = isHeld ? 255 : 0;
    this.keys[code + (isHeld ? 256 : 768)] = 255;
    if (isHeld) this.keys[code + 512] ^= 255;
  }

  endStep() {
    this.keys.fill(0, 256, 512).fill(0, 768);
    if (this.pointer) Object.assign(this.pointer, { isNew: false, previous: this.pointer.last });
  }

  /**
   * @param {number} time
   * @returns {{ press?: Press, path: number[][] }}
   */
  pointerAt(time) {
    const live = this.pointer;
    if (live) return { press: live, path: live.isHeld ? [[...live.previous, ...live.last]] : [] };
    const stroke = this.strokes.filter(([first]) => first[0] <= time + EPSILON).pop();
    if (!stroke) return { path: [] };
    const stepStart = time - STEP + EPSILON;
    const last = positionIn(stroke, time);
    const isHeld = stroke[stroke.length - 1][0] > stepStart;
    const press = { start: stroke[0].slice(1), last, isHeld, isNew: stroke[0][0] > stepStart };
    return { press, path: isHeld ? [[...positionIn(stroke, time - STEP), ...last]] : [] };
  }

  /**
   * @param {number} time
   * @returns {Uint8Array}
   */
  keysAt(time) {
    const keys = this.keys.slice();
    const now = time + EPSILON;
    for (const [code, from, to] of this.presses.filter((press) => press[1] <= now)) {
      if (to > now - STEP) keys[to > now ? code : code + 768] = 255;
      if (from > now - STEP) keys[code + 256] = 255;
      keys[code + 512] ^= 255;
    }
    return keys;
  }
}
