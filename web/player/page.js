// The page around an effect: its canvas, its animation loop, its input, and `window.effect`.

import { addControls } from "./controls.js";

/** @import { Player } from "./player.js" */
/** @import { Description, Size, Value } from "./types.d.ts" */

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Description} description
 * @returns {WebGL2RenderingContext}
 */
export function createContext(canvas, { isTransparent = false, isPremultiplied = false }) {
  const options = { alpha: isTransparent, premultipliedAlpha: isPremultiplied, antialias: false, depth: false, preserveDrawingBuffer: true };
  const gl = /** @type {WebGL2RenderingContext | null} */ (canvas.getContext("webgl2", options));
  if (!gl) throw new Error("This page needs WebGL 2, which this browser lacks or has turned off.");
  return gl;
}

/**
 * @template Texture
 * @param {Description} description
 * @param {(canvas: HTMLCanvasElement, size: Size) => Player<Texture>} createPlayer
 */
export function startPage(description, createPlayer) {
  const query = new URLSearchParams(location.search);
  const fixedSize = query.get("size")?.match(/^([1-9]\d*)x([1-9]\d*)$/)?.slice(1).map(Number);
  const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("canvas"));
  const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");
  let isPlaying = !query.has("paused") && !reducedMotion.matches;
  let isReady = false;
  let isVisible = true;
  let request = 0;
  let lastTime = 0;
  /** @type {Player<Texture> | undefined} */
  let player;

  const fail = (/** @type {Error} */ error) => {
    /** @type {HTMLElement} */ (document.querySelector("p")).textContent = error.message;
    throw error;
  };
  // A paused page draws only after a change. A hidden one gets no animation frames.
  const redraw = () => {
    request ||= requestAnimationFrame((now) => {
      request = 0;
      const seconds = isPlaying && lastTime ? Math.min(now - lastTime, 250) / 1e3 : 0;
      lastTime = isPlaying && isVisible ? now : 0;
      if (!isReady || !isVisible) return;
      if (isPlaying) player?.update(seconds);
      else player?.draw();
      if (isPlaying) redraw();
    });
  };
  const resize = (/** @type {ResizeObserverEntry[]} */ [entry] = []) => {
    const exact = entry?.devicePixelContentBoxSize?.[0];
    const estimate = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
    const isExact = exact && Math.abs(exact.inlineSize - estimate[0]) <= 2;
    const [width, height] = (fixedSize ?? (isExact ? [exact.inlineSize, exact.blockSize] : estimate)).map((side) => Math.max(side, 1));
    if (width === canvas.width && height === canvas.height) return;
    Object.assign(canvas, { width, height });
    player?.resize(width, height);
    if (isReady) player?.draw();
  };
  const start = async () => {
    const old = player;
    player = createPlayer(canvas, [canvas.width, canvas.height]);
    if (old) Object.assign(player, { values: old.values, time: old.timelines[0].lastSimulation < 0 ? old.time : 0 });
    await player.ready;
    isReady = true;
    player.draw();
    if (isPlaying) redraw();
  };

  if (fixedSize) canvas.style.cssText = `width: ${fixedSize[0]}px; height: ${fixedSize[1]}px`;
  if (description.isTransparent) document.documentElement.style.background = "none";
  resize();
  const effect = {
    canvas,
    ready: start().catch(fail),
    get: (/** @type {string} */ name) => player?.get(name) ?? [],
    set(/** @type {string} */ name, /** @type {Value} */ value) {
      player?.set(name, value);
      redraw();
    },
    renderAt: (/** @type {number} */ seconds) => player?.renderAt(seconds),
    play() {
      isPlaying = true;
      redraw();
    },
    pause: () => void (isPlaying = false),
  };
  Object.assign(window, { effect });
  if (Object.keys(description.parameters).length && query.get("controls") !== "0") addControls(description, effect);

  new ResizeObserver(resize).observe(canvas);
  new IntersectionObserver((entries) => {
    isVisible = entries[entries.length - 1].isIntersecting;
    if (isPlaying) redraw();
  }).observe(canvas);
  reducedMotion.onchange = () => (reducedMotion.matches ? effect.pause() : effect.play());
  canvas.addEventListener("webglcontextlost", (event) => {
    event.preventDefault();
    isReady = false;
  });
  canvas.addEventListener("webglcontextrestored", () => start().catch(fail));

  canvas.onpointerdown = canvas.onpointermove = canvas.onpointerup = canvas.onpointercancel = (event) => {
    const isHeld = Boolean(event.buttons & 1);
    if (event.type === "pointerdown") canvas.setPointerCapture(event.pointerId);
    player?.input.movePointer([event.offsetX / canvas.clientWidth, event.offsetY / canvas.clientHeight], isHeld || Boolean(description.followsHover));
    if (isHeld && description.parameters["camera.yaw"]) {
      effect.set("camera.yaw", effect.get("camera.yaw")[0] - 0.4 * event.movementX);
      effect.set("camera.pitch", Math.max(-110, Math.min(70, effect.get("camera.pitch")[0] + 0.4 * event.movementY)));
    }
    if (isHeld || description.followsHover) redraw();
  };
  onkeydown = onkeyup = (event) => {
    if (event.target === document.body) player?.input.setKey(event.keyCode, event.type === "keydown");
  };
}
