// Compiles a Shadertoy shader for WebGL 2, and feeds its uniforms as the site does.

const VERTEX = `#version 300 es
void main() { gl_Position = vec4(vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0, 0.0, 1.0); }`;

const HEADER = `#version 300 es
precision highp float;
precision highp int;
precision highp sampler2D;
#define HW_PERFORMANCE 1
uniform vec3 iResolution, iChannelResolution[4];
uniform float iTime, iTimeDelta, iFrameRate, iSampleRate, iChannelTime[4];
uniform int iFrame;
uniform vec4 iMouse, iDate;
uniform sampler2D iChannel0, iChannel1, iChannel2, iChannel3;
out vec4 drawn_color;
void mainImage(out vec4 color, in vec2 pixel);
void st_assert(bool holds) {}
void st_assert(bool holds, int channel) {}
void main() { mainImage(drawn_color, gl_FragCoord.xy); }
`;

/** shaderscope's default date: 1 January 2026, at 10:10:30. */
const DATE = [2026, 0, 1, 36630];

/**
 * @param {WebGL2RenderingContext} gl
 * @param {string} code
 * @returns {WebGLProgram}
 */
export function link(gl, code) {
  const program = gl.createProgram();
  for (const [stage, text] of /** @type {[number, string][]} */ ([[gl.VERTEX_SHADER, VERTEX], [gl.FRAGMENT_SHADER, HEADER + code]])) {
    const shader = /** @type {WebGLShader} */ (gl.createShader(stage));
    gl.shaderSource(shader, text);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error("it does not compile");
  return program;
}

/**
 * @param {WebGL2RenderingContext} gl
 * @param {WebGLProgram} program
 * @param {number} frame
 * @param {[number, number]} size
 */
export function setUniforms(gl, program, frame, size) {
  const at = (/** @type {string} */ name) => gl.getUniformLocation(program, name);
  const time = Math.round((frame / 60) * 1e6) / 1e6;
  gl.uniform3f(at("iResolution"), ...size, 1);
  gl.uniform1f(at("iTime"), time);
  gl.uniform1fv(at("iChannelTime"), [time, time, time, time]);
  gl.uniform1f(at("iTimeDelta"), 1 / 60);
  gl.uniform1f(at("iFrameRate"), 60);
  gl.uniform1f(at("iSampleRate"), 44100);
  gl.uniform1i(at("iFrame"), frame);
  gl.uniform4f(at("iDate"), DATE[0], DATE[1], DATE[2], DATE[3] + time);
  [0, 1, 2, 3].forEach((channel) => gl.uniform1i(at(`iChannel${channel}`), channel));
}

/**
 * @param {WebGL2RenderingContext} gl
 * @returns {string}
 */
export function rendererName(gl) {
  const names = gl.getExtension("WEBGL_debug_renderer_info");
  return String(gl.getParameter(names ? names.UNMASKED_RENDERER_WEBGL : gl.RENDERER));
}
