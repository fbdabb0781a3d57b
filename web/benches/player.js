// Draws Shadertoy shaders in WebGL 2, as the site does, for benches/versus_webgl.rs.

import { link, rendererName, setUniforms } from "./shadertoy.js";

/**
 * @typedef {{ channel: number, pass: number, filter: string, wrap: string }} Input
 * @typedef {{ code: string, inputs: Input[] }} Pass The last is the image.
 * @typedef {{ passes: Pass[], size: [number, number], frames: number[] }} Job
 */

/**
 * @param {WebGL2RenderingContext} gl
 * @param {number} format
 * @param {[number, number]} size
 * @returns {WebGLTexture}
 */
function target(gl, format, [width, height]) {
  const texture = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.texStorage2D(gl.TEXTURE_2D, format === gl.RGBA8 ? 1 : 1 + Math.floor(Math.log2(Math.max(width, height))), format, width, height);
  return texture;
}

/**
 * @param {WebGL2RenderingContext} gl
 * @param {Input} input
 */
function setSampling(gl, { filter, wrap }) {
  const plain = filter === "nearest" ? gl.NEAREST : gl.LINEAR;
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, plain);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, filter === "mipmap" ? gl.LINEAR_MIPMAP_LINEAR : plain);
  for (const axis of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T]) {
    gl.texParameteri(gl.TEXTURE_2D, axis, wrap === "clamp" ? gl.CLAMP_TO_EDGE : gl.REPEAT);
  }
}

/**
 * The last frame's pixels, bottom row first, and the wall time in milliseconds of every frame.
 * @param {WebGL2RenderingContext} gl
 * @param {Job} job
 * @returns {{ pixels: Uint8Array<ArrayBuffer>, times: number[] }}
 */
function play(gl, { passes, size, frames }) {
  ["EXT_color_buffer_float", "OES_texture_float_linear"].forEach((name) => gl.getExtension(name));
  const programs = passes.map((pass) => link(gl, pass.code));
  const pairs = passes.map((_, index) => [0, 1].map(() => target(gl, index + 1 < passes.length ? gl.RGBA32F : gl.RGBA8, size)));
  const mipmapped = passes.flatMap((pass) => pass.inputs).filter((input) => input.filter === "mipmap");
  const pixels = new Uint8Array(4 * size[0] * size[1]);
  gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
  gl.viewport(0, 0, ...size);
  const times = frames.map((frame) => {
    const start = performance.now();
    passes.forEach((pass, index) => {
      gl.useProgram(programs[index]);
      setUniforms(gl, programs[index], frame, size);
      const sizes = [0, 1, 2, 3].flatMap((channel) => {
        const input = pass.inputs.find((known) => known.channel === channel);
        gl.activeTexture(gl.TEXTURE0 + channel);
        gl.bindTexture(gl.TEXTURE_2D, input ? pairs[input.pass][0] : null);
        if (input) setSampling(gl, input);
        return input ? [...size, 1] : [0, 0, 0];
      });
      gl.uniform3fv(gl.getUniformLocation(programs[index], "iChannelResolution"), sizes);
      const [drawn] = pairs[index].reverse();
      gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, drawn, 0);
      gl.drawArrays(gl.TRIANGLES, 0, 3);
      if (mipmapped.some((input) => input.pass === index)) {
        gl.bindTexture(gl.TEXTURE_2D, drawn);
        gl.generateMipmap(gl.TEXTURE_2D);
      }
    });
    // Reading a pixel is what makes WebGL finish the frame.
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
    return performance.now() - start;
  });
  gl.readPixels(0, 0, ...size, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
  if (gl.isContextLost()) throw new Error("the context was lost");
  return { pixels, times };
}

for (;;) {
  const job = /** @type {Job} */ (await (await fetch("job", { method: "POST" })).json());
  const gl = /** @type {WebGL2RenderingContext} */ (new OffscreenCanvas(1, 1).getContext("webgl2"));
  const renderer = rendererName(gl);
  try {
    const { pixels, times } = play(gl, job);
    await fetch("report", { method: "POST", headers: { report: JSON.stringify({ renderer, times }) }, body: pixels });
  } catch (error) {
    await fetch("report", { method: "POST", headers: { report: JSON.stringify({ renderer, error: String(error) }) } });
  }
  gl.getExtension("WEBGL_lose_context")?.loseContext();
}
