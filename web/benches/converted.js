// Opens converted pages in a frame, for benches/convert.rs.

export {};

/**
 * @typedef {{ url: string, times: number[] }} Job
 * @typedef {{ ready: Promise<void>, canvas: HTMLCanvasElement, renderAt(seconds: number): void }} Effect
 */

/**
 * The last frame's pixels, bottom row first, and the wall time in milliseconds of every frame.
 * @param {HTMLIFrameElement} frame
 * @param {Job} job
 * @returns {Promise<{ pixels: Uint8Array<ArrayBuffer>, times: number[] }>}
 */
async function play(frame, { url, times }) {
  await new Promise((onload) => Object.assign(frame, { onload, src: url }));
  const { effect } = /** @type {Window & { effect: Effect }} */ (frame.contentWindow);
  await effect.ready;
  const { width, height } = effect.canvas;
  const gl = /** @type {WebGL2RenderingContext} */ (effect.canvas.getContext("webgl2"));
  const pixels = new Uint8Array(4 * width * height);
  const durations = times.map((time) => {
    const start = performance.now();
    effect.renderAt(time);
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
    return performance.now() - start;
  });
  gl.readPixels(0, 0, width, height, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
  const error = gl.getError();
  gl.getExtension("WEBGL_lose_context")?.loseContext();
  if (error) throw new Error(`WebGL error ${error}`);
  return { pixels, times: durations };
}

for (;;) {
  const job = /** @type {Job} */ (await (await fetch("job", { method: "POST" })).json());
  const frame = document.body.appendChild(document.createElement("iframe"));
  try {
    const { pixels, times } = await play(frame, job);
    await fetch("report", { method: "POST", headers: { report: JSON.stringify({ times }) }, body: pixels });
  } catch (error) {
    await fetch("report", { method: "POST", headers: { report: JSON.stringify({ error: String(error).replace(/[^ -~]/g, " ") }) } });
  }
  frame.remove();
}
