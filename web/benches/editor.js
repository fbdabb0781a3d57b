// The least that a shader editor in a browser does, for benches/versus_webgl_typing.rs: a text area beside a canvas.

import { link, rendererName, setUniforms } from "./shadertoy.js";

const editor = /** @type {HTMLTextAreaElement} */ (document.querySelector("textarea"));
const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("canvas"));
const gl = /** @type {WebGL2RenderingContext} */ (canvas.getContext("webgl2", { alpha: false, antialias: false, depth: false }));

/** @returns {boolean} Whether the text compiles. */
function draw() {
  try {
    const program = link(gl, editor.value);
    gl.useProgram(program);
    setUniforms(gl, program, 0, [canvas.width, canvas.height]);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
    gl.deleteProgram(program);
    return true;
  } catch {
    return false;
  }
}

/** Draws, and tells the benchmark once the frame has been presented. */
async function update() {
  const compiles = draw();
  await new Promise(requestAnimationFrame);
  await new Promise(requestAnimationFrame);
  gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
  await fetch("report", { method: "POST", headers: { report: JSON.stringify({ renderer: rendererName(gl), compiles }) } });
}

for (;;) {
  const job = /** @type {{ code: string, pause: number }} */ (await (await fetch("job", { method: "POST" })).json());
  const endOfFirstLine = job.code.indexOf("\n");
  editor.value = job.code;
  editor.setSelectionRange(endOfFirstLine, endOfFirstLine);
  editor.focus();
  editor.oninput = () => setTimeout(update, job.pause);
  await update();
}
