// Draws with WebGL 2 itself.

import { Player } from "./player.js";
import { createContext } from "./page.js";

/** @import { Backend, Command, Description, Format, Size } from "./types.d.ts" */
/** @typedef {{ texture: WebGLTexture, kind: number, framebuffers: WebGLFramebuffer[], renderbuffers: WebGLRenderbuffer[] }} Texture */

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Description} description
 * @param {Size} size
 * @returns {Player<Texture>}
 */
export function createWebGlPlayer(canvas, description, size) {
  const gl = createContext(canvas, description);
  const { TEXTURE_2D, FRAMEBUFFER, RENDERBUFFER, COLOR_ATTACHMENT0 } = gl;
  const hasFloats = gl.getExtension("EXT_color_buffer_float") && gl.getExtension("OES_texture_float_linear");
  gl.getExtension("EXT_color_buffer_half_float");
  gl.getExtension("EXT_float_blend");
  /** @type {Record<Format, number>} */
  const formats = {
    rgba8unorm: gl.RGBA8,
    "rgba8unorm-srgb": gl.SRGB8_ALPHA8,
    r16float: gl.R16F,
    rg16float: gl.RG16F,
    rgba16float: gl.RGBA16F,
    r32float: hasFloats ? gl.R32F : gl.R16F,
    rgba32float: hasFloats ? gl.RGBA32F : gl.RGBA16F,
  };
  /** @type {Map<string, { program: WebGLProgram, uniforms: [WebGLActiveInfo, WebGLUniformLocation | null][] }>} */
  const programs = new Map();
  /** @type {Map<string, WebGLSampler>} */
  const samplers = new Map();
  /** @type {{ array: WebGLVertexArrayObject, vertices: number, indices: number }[]} */
  const meshes = [];

  /**
   * @param {number} kind
   * @param {Format} format
   * @param {number[]} size
   * @param {boolean | undefined} hasMips
   * @returns {Texture}
   */
  function createTexture(kind, format, [width, height, depth], hasMips) {
    const texture = gl.createTexture();
    const levels = hasMips ? 32 - Math.clz32(Math.max(width, height)) : 1;
    gl.bindTexture(kind, texture);
    if (kind === gl.TEXTURE_3D) gl.texStorage3D(kind, levels, formats[format], width, height, depth);
    else gl.texStorage2D(kind, levels, formats[format], width, height);
    return { texture, kind, framebuffers: [], renderbuffers: [] };
  }

  /** @param {Command<Texture>} command */
  function link({ vertex, fragment, draw }) {
    const known = programs.get(vertex + fragment);
    if (known) return known;
    const program = gl.createProgram();
    let log = "";
    for (const [kind, source] of /** @type {const} */ ([[gl.VERTEX_SHADER, vertex], [gl.FRAGMENT_SHADER, fragment]])) {
      const shader = /** @type {WebGLShader} */ (gl.createShader(kind));
      gl.shaderSource(shader, `#version 300 es\n${source}`);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
      log += gl.getShaderInfoLog(shader);
    }
    for (const [location, name] of (draw.attributes ?? ["position"]).entries()) if (name) gl.bindAttribLocation(program, location, name);
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS) && !gl.isContextLost()) throw new Error(log + gl.getProgramInfoLog(program));
    /** @type {[WebGLActiveInfo, WebGLUniformLocation | null][]} */
    const uniforms = Array.from({ length: gl.getProgramParameter(program, gl.ACTIVE_UNIFORMS) }, (_, index) => {
      const info = /** @type {WebGLActiveInfo} */ (gl.getActiveUniform(program, index));
      return [info, gl.getUniformLocation(program, info.name)];
    });
    programs.set(vertex + fragment, { program, uniforms });
    return { program, uniforms };
  }

  /** @param {Command<Texture>} command */
  function bind(command) {
    const { program, uniforms } = link(command);
    gl.useProgram(program);
    for (const [unit, [{ name }, location]] of uniforms.filter(([own]) => command.textures[own.name]).entries()) {
      const [{ texture, kind }, state] = command.textures[name];
      const sampler = samplers.get(`${state}`) ?? gl.createSampler();
      if (!samplers.has(`${state}`)) {
        const names = [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER, gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T, gl.TEXTURE_WRAP_R];
        for (const [index, own] of names.entries()) gl.samplerParameteri(sampler, own, gl[state[Math.min(index, 2)]]);
        samplers.set(`${state}`, sampler);
      }
      gl.activeTexture(gl.TEXTURE0 + unit);
      gl.bindTexture(kind, texture);
      gl.bindSampler(unit, sampler);
      gl.uniform1i(location, unit);
    }
    /** @type {number[]} */
    const integers = [gl.INT, gl.INT_VEC2, gl.INT_VEC3, gl.INT_VEC4];
    /** @type {number[]} */
    const unsigned = [gl.UNSIGNED_INT, gl.UNSIGNED_INT_VEC2, gl.UNSIGNED_INT_VEC3, gl.UNSIGNED_INT_VEC4];
    for (const [{ name, type }, location] of uniforms) {
      const numbers = command.uniforms[name.replace("[0]", "")];
      if (!numbers) continue;
      const side = type - gl.FLOAT_MAT2 + 2;
      const kind = integers.includes(type) ? "i" : unsigned.includes(type) ? "ui" : "f";
      const vector = [gl.FLOAT_VEC2, gl.INT_VEC2, gl.BOOL_VEC2, gl.UNSIGNED_INT_VEC2].map((first) => type - first).find((step) => step >= 0 && step < 3);
      if (side >= 2 && side <= 4) gl[/** @type {"uniformMatrix2fv"} */ (`uniformMatrix${side}fv`)](location, false, numbers);
      else gl[/** @type {"uniform1fv"} */ (`uniform${(vector ?? -1) + 2}${kind}v`)](location, numbers);
    }
  }

  /**
   * @param {number} capability
   * @param {unknown} isOn
   */
  const toggle = (capability, isOn) => (isOn ? gl.enable(capability) : gl.disable(capability));

  /** @type {Backend<Texture>} */
  const backend = {
    createImage({ kind, size: [width, height, layers], format }, bytes) {
      const image = createTexture({ "2d": TEXTURE_2D, cube: gl.TEXTURE_CUBE_MAP, "3d": gl.TEXTURE_3D }[kind], format, [width, height, layers], true);
      const [type, texels] = format === "rgba16float" ? [gl.HALF_FLOAT, new Uint16Array(bytes.buffer)] : [gl.UNSIGNED_BYTE, bytes];
      if (kind === "3d") gl.texSubImage3D(image.kind, 0, 0, 0, 0, width, height, layers, gl.RGBA, type, texels);
      for (let face = 0; kind !== "3d" && face < layers; face++) {
        const part = kind === "2d" ? TEXTURE_2D : gl.TEXTURE_CUBE_MAP_POSITIVE_X + face;
        gl.texSubImage2D(part, 0, 0, 0, width, height, gl.RGBA, type, texels, 4 * width * height * face);
      }
      gl.generateMipmap(image.kind);
      return image;
    },

    createMesh(vertices, indices) {
      meshes.push({ array: gl.createVertexArray(), vertices: vertices.length / 12, indices: indices.length });
      gl.bindVertexArray(meshes[meshes.length - 1].array);
      for (const [kind, data] of /** @type {const} */ ([[gl.ARRAY_BUFFER, vertices], [gl.ELEMENT_ARRAY_BUFFER, indices]])) {
        gl.bindBuffer(kind, gl.createBuffer());
        gl.bufferData(kind, data, gl.STATIC_DRAW);
      }
      for (const [location, count] of [3, 3, 2, 4].entries()) {
        gl.enableVertexAttribArray(location);
        gl.vertexAttribPointer(location, count, gl.FLOAT, false, 48, [0, 12, 24, 32][location]);
      }
    },

    createTarget([width, height], { format = "rgba8unorm", hasMips, hasDepth, isMultisampled }) {
      const target = createTexture(TEXTURE_2D, format, [width, height], hasMips);
      const addFramebuffer = () => gl.bindFramebuffer(FRAMEBUFFER, (target.framebuffers[target.framebuffers.length] = gl.createFramebuffer()));
      const attach = (/** @type {number} */ attachment, /** @type {number} */ storage) => {
        const renderbuffer = gl.createRenderbuffer();
        gl.bindRenderbuffer(RENDERBUFFER, renderbuffer);
        gl.renderbufferStorageMultisample(RENDERBUFFER, isMultisampled ? 4 : 0, storage, width, height);
        gl.framebufferRenderbuffer(FRAMEBUFFER, attachment, RENDERBUFFER, renderbuffer);
        target.renderbuffers.push(renderbuffer);
      };
      addFramebuffer();
      gl.framebufferTexture2D(FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, target.texture, 0);
      if (isMultisampled) {
        addFramebuffer();
        attach(COLOR_ATTACHMENT0, formats[format]);
      }
      if (hasDepth) attach(gl.DEPTH_ATTACHMENT, gl.DEPTH_COMPONENT24);
      return target;
    },

    dispose({ texture, framebuffers, renderbuffers }) {
      gl.deleteTexture(texture);
      for (const framebuffer of framebuffers) gl.deleteFramebuffer(framebuffer);
      for (const renderbuffer of renderbuffers) gl.deleteRenderbuffer(renderbuffer);
    },

    compile: link,

    run(target, [width, height], { clear, hasDepth, hasMips, drawsTopFirst }, commands) {
      gl.bindFramebuffer(FRAMEBUFFER, target?.framebuffers.at(-1) ?? null);
      gl.viewport(0, 0, width, height);
      gl.depthMask(true);
      if (clear) gl.clearColor(clear[0], clear[1], clear[2], clear[3]);
      gl.clear((clear ? gl.COLOR_BUFFER_BIT : 0) | gl.DEPTH_BUFFER_BIT);
      toggle(gl.DEPTH_TEST, hasDepth);
      gl.frontFace(drawsTopFirst ? gl.CW : gl.CCW);
      for (const command of commands) {
        const { mesh = -1, blend, cull, isPoints } = command.draw;
        const { array, vertices, indices } = meshes[mesh + 1];
        bind(command);
        toggle(gl.BLEND, blend);
        gl.blendFuncSeparate(gl.SRC_ALPHA, blend === "additive" ? gl.ONE : gl.ONE_MINUS_SRC_ALPHA, gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
        toggle(gl.CULL_FACE, cull);
        gl.cullFace(cull === "front" ? gl.FRONT : gl.BACK);
        gl.depthMask(mesh >= 0 && blend !== "additive" && !(isPoints && blend));
        gl.bindVertexArray(array);
        if (isPoints) gl.drawArrays(gl.POINTS, 0, vertices);
        else gl.drawElements(gl.TRIANGLES, indices, gl.UNSIGNED_INT, 0);
      }
      if (target?.framebuffers[1]) {
        gl.bindFramebuffer(gl.DRAW_FRAMEBUFFER, target.framebuffers[0]);
        gl.blitFramebuffer(0, 0, width, height, 0, 0, width, height, gl.COLOR_BUFFER_BIT, gl.NEAREST);
      }
      if (target && hasMips) {
        gl.bindTexture(TEXTURE_2D, target.texture);
        gl.generateMipmap(TEXTURE_2D);
      }
    },
  };

  // The first mesh is one triangle that covers the frame.
  const corners = new Float32Array(36).fill(-1);
  corners[12] = corners[25] = 3;
  backend.createMesh(corners, new Uint32Array([0, 1, 2]));
  gl.depthFunc(gl.LEQUAL);
  return new Player(backend, description, size);
}
