// Plays an effect through a backend: its clock, its parameters and its loop.

import { Input, STEP } from "./input.js";
import { Timeline } from "./timeline.js";

/** @import { Backend, Command, Description, Draw, Frame, Pass, Sampler, Size, Value } from "./types.d.ts" */

const PRECISIONS = "precision highp float; precision highp int; precision highp sampler2D; precision highp sampler3D; precision highp samplerCube;\n";
const COVER_FRAME = "in vec3 position; void main() { gl_Position = vec4(position.xy, 1, 1); }";
// It flips an image, fades it in from `later` in linear light, and may leave it linear.
const COPY = `uniform sampler2D now, later; uniform vec4 options; out vec4 color;
vec3 linear(vec3 c) { c = max(c, 0.0); return mix(c / 12.92, pow((c + 0.055) / 1.055, vec3(2.4)), step(0.04045, c)); }
void main() {
  ivec2 at = ivec2(gl_FragCoord.x, options.x > 0.0 ? options.x - gl_FragCoord.y : gl_FragCoord.y);
  color = texelFetch(now, at, 0);
  if (options.y < 1.0) {
    vec4 other = texelFetch(later, at, 0);
    vec3 c = mix(linear(other.rgb), linear(color.rgb), options.y);
    color = vec4(mix(12.92 * c, 1.055 * pow(c, vec3(1.0 / 2.4)) - 0.055, step(0.0031308, c)), mix(other.a, color.a, options.y));
  }
  color = vec4(options.z > 0.0 ? linear(color.rgb) : color.rgb, options.w > 0.0 ? 1.0 : color.a);
}`;
/**
 * For a texture that is read texel by texel, and so can have any state.
 * @type {Sampler}
 */
export const ANY_SAMPLER = ["NEAREST", "NEAREST", "CLAMP_TO_EDGE"];

/**
 * @param {number[]} numbers
 * @param {number} count
 */
export const fit = (numbers, count) => Array.from({ length: count }, (_, index) => numbers[index] ?? 0);

/**
 * Converts offsets in the UV units of a texture of the `planned` size to those of its `actual` size.
 * @param {number[]} numbers
 * @param {number} period
 * @param {Size} planned
 * @param {Size} actual
 */
export const rescale = (numbers, period, planned, actual) =>
  numbers.map((number, index) => (index % period < 2 ? (number * planned[index % period]) / actual[index % period] : number));

/** @template Texture */
export class Player {
  /**
   * @param {Backend<Texture>} backend
   * @param {Description} description
   * @param {Size} size
   */
  constructor(backend, description, size) {
    this.backend = backend;
    this.description = description;
    this.input = new Input(description);
    this.time = description.startTime;
    this.size = size;
    /** @type {Map<string, number[]>} */
    this.values = new Map();
    /** @type {Texture[]} */
    this.images = [];
    /** @type {Texture[]} */
    this.temporaries = [];
    // The second runs one loop later, for the blend.
    /** @type {Timeline<Texture>[]} */
    this.timelines = [0, 1].map(() => new Timeline(this, description.layers));
    /** @type {Record<string, { vertex: string, fragment: string }>} */
    this.finished = {};
    this.usesClock = false;
    this.ready = this.load();
  }

  async load() {
    const { images, meshes } = this.description;
    for (const image of images) this.images.push(this.backend.createImage(image, await image.texels()));
    for (const { vertices, indices } of meshes) {
      this.backend.createMesh(new Float32Array((await vertices()).buffer), new Uint32Array((await indices()).buffer));
    }
    for (const pass of this.timelines[0].layers.flatMap((layer) => [...layer.step, ...layer.image])) {
      for (const draw of pass.draws) this.backend.compile({ draw, ...this.sources(draw), uniforms: {}, textures: {} });
    }
  }

  /**
   * A value that is set ends the slider's animation.
   * @param {string} name
   * @param {Value} value
   */
  set(name, value) {
    const parameter = this.description.parameters[name];
    const numbers = [parameter?.choices?.find(([label]) => label === value)?.[1] ?? value].flat().map(Number);
    if (!parameter?.value) throw new Error(`There is no parameter called ${name}.`);
    if (!numbers.every(Number.isFinite)) throw new Error(`${name} cannot be ${value}.`);
    this.values.set(name, parameter.value.map((old, index) => numbers[numbers.length > 1 ? index : 0] ?? old));
  }

  /**
   * @param {string} name
   * @param {number} time
   * @returns {number[]}
   */
  get(name, time = this.time) {
    const { value, animation, kind } = this.description.parameters[name];
    const own = this.values.get(name);
    if (own || !animation) return own ?? value;
    const periods = Math.round((time / animation.seconds) * 1e9) / 1e9;
    const triangle = 1 - Math.abs(1 - 2 * (periods % 1));
    const hold = Math.max(0, Math.min(1, 0.5 + (triangle - 0.5) / 0.8));
    const sine = (1 - Math.cos(2 * Math.PI * periods)) / 2;
    const fraction = { sine, triangle, hold, saw: periods % 1, once: Math.min(periods, 1) }[animation.shape];
    const mixed = animation.from.map((from, index) => from + (animation.to[index] - from) * fraction);
    return kind === "int" ? mixed.map(Math.round) : mixed;
  }

  /**
   * A resized buffer loses its contents, so an effect with feedback starts again.
   * @param {number} width
   * @param {number} height
   */
  resize(width, height) {
    if (width === this.size[0] && height === this.size[1]) return;
    this.size = [width, height];
    this.dispose();
    this.timelines = this.timelines.map(() => new Timeline(this, this.description.layers));
    if (this.timelines[0].lastSimulation >= 0) this.time = 0;
  }

  dispose() {
    for (const timeline of this.timelines) timeline.restart();
  }

  /**
   * Draws the frame at `seconds`, with any feedback stepped from 0.
   * @param {number} seconds
   * @param {Texture} [target]
   */
  renderAt(seconds, target) {
    for (const timeline of this.timelines.filter((own) => own.lastSimulation >= 0)) timeline.restart();
    this.time = seconds;
    this.usesClock = false;
    this.draw(target);
  }

  /**
   * Moves time on, and draws. Feedback slows down if it cannot keep up.
   * @param {number} seconds
   * @param {Texture} [target]
   */
  update(seconds, target) {
    this.time += this.timelines[0].lastSimulation >= 0 ? Math.min(seconds, 2 * STEP) : seconds;
    this.usesClock = true;
    this.draw(target);
  }

  /** @param {Texture} [target] */
  draw(target) {
    const { loop, isTransparent } = this.description;
    const wraps = loop ? Math.floor(this.time / loop.seconds + 1e-9) : 0;
    if (loop && wraps) {
      this.time = Math.max(0, this.time - wraps * loop.seconds);
      // The run that has reached the end of the loop goes on, to be blended with the new one.
      if (loop.blend) this.timelines.reverse();
    }
    const [present, next] = this.timelines;
    const stepsBefore = present.stepsRun;
    const weight = loop && this.time < loop.blend ? this.time / loop.blend : 1;
    const now = present.draw(this.time, !target && weight === 1, () => this.input.endStep());
    const later = loop && weight < 1 ? next.draw(this.time + loop.seconds, false, () => {}) : now;
    if (now && later) this.copy(now, later, target, this.size, {}, [this.size[1], weight, +Boolean(target), +!isTransparent]);
    if (present.lastSimulation < 0 || present.stepsRun !== stepsBefore) this.input.endStep();
    for (const texture of this.temporaries.splice(0)) this.backend.dispose(texture);
  }

  /**
   * @param {Texture} source
   * @param {Texture} target
   * @param {Size} size
   * @param {Partial<Pass>} pass
   */
  flip(source, target, size, pass) {
    this.copy(source, source, target, size, pass, [size[1], 1, 0, 0]);
  }

  /**
   * @param {Texture} now
   * @param {Texture} later
   * @param {Texture | undefined} target
   * @param {Size} size
   * @param {Partial<Pass>} pass
   * @param {number[]} options
   */
  copy(now, later, target, size, pass, options) {
    /** @type {Command<Texture>["textures"]} */
    const textures = { now: [now, ANY_SAMPLER], later: [later, ANY_SAMPLER] };
    const command = { draw: {}, vertex: PRECISIONS + COVER_FRAME, fragment: PRECISIONS + COPY, uniforms: { options }, textures };
    this.backend.run(target, size, pass, [command]);
  }

  /**
   * @param {number} time
   * @param {number} step
   * @param {Size} size
   * @param {Frame["sizeOf"]} sizeOf
   * @returns {Frame}
   */
  frame(time, step, size, sizeOf) {
    const { press, path } = this.input.pointerAt(time);
    const inPixels = (/** @type {number[]} */ [x, y]) => [x * this.size[0], (1 - y) * this.size[1]].map((pixel) => Math.floor(pixel + 1e-3));
    const [startX, startY] = inPixels(press?.start ?? [0, 1]);
    const mouse = [...inPixels(press?.last ?? [0, 1]), press?.isHeld ? startX : 0 - startX, press?.isNew ? startY : 0 - startY];
    const date = (/** @type {number} */ january) => {
      const [year, month, day, seconds] = this.description.date;
      const now = new Date(this.usesClock ? Date.now() - 6e4 * new Date().getTimezoneOffset() : Date.UTC(year, month, day) + 1e3 * (seconds + time));
      return [now.getUTCFullYear(), now.getUTCMonth() + january, now.getUTCDate(), (now.getTime() % 864e5) / 1e3];
    };
    return { time, step, size, frameSize: this.size, press, path, mouse, date, sizeOf, value: (name) => this.get(name, time) };
  }

  /**
   * A constant of the source stays one until its slider moves, so that the compiler can fold it.
   * @param {Draw} draw
   * @returns {{ vertex: string, fragment: string }}
   */
  sources(draw) {
    const { shaders, parameters } = this.description;
    const fixed = Object.entries(draw.constants ?? {}).filter(([, name]) => !this.values.has(name) && !parameters[name].animation);
    const key = `${draw.vertex} ${draw.fragment} ${fixed}`;
    const finish = (/** @type {string} */ source) => {
      for (const [uniform, name] of fixed) {
        source = source.replace(new RegExp(`uniform (\\w+) ${uniform};`), `const $1 ${uniform} = $1(${parameters[name].value});`);
      }
      return PRECISIONS + source;
    };
    return (this.finished[key] ??= { vertex: finish(shaders[draw.vertex ?? -1] ?? COVER_FRAME), fragment: finish(shaders[draw.fragment]) });
  }

  /**
   * @param {Draw} draw
   * @param {Frame} frame
   * @param {(source: Draw["textures"][""]) => Texture | undefined} findTarget
   * @returns {Command<Texture>}
   */
  command(draw, frame, findTarget) {
    /** @type {Command<Texture>} */
    const command = { draw, ...this.sources(draw), uniforms: {}, textures: {} };
    for (const [name, value] of Object.entries(draw.uniforms)) command.uniforms[name] = Array.isArray(value) ? value : value(frame);
    for (const [name, source] of Object.entries(draw.textures)) {
      let texture = findTarget(source) ?? this.images[source.image ?? -1];
      if (source.keyRows) {
        const keys = this.input.keysAt(frame.time);
        const texels = Uint8Array.from({ length: 1024 * source.keyRows }, (_, index) => [keys[index >> 2], 0, 0, 255][index & 3]);
        texture = this.backend.createImage({ kind: "2d", size: [256, source.keyRows, 1], format: "rgba8unorm" }, texels);
        this.temporaries.push(texture);
      }
      command.textures[name] = [texture, source.sampler];
    }
    return command;
  }
}
