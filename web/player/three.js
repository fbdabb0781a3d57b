// Draws with three.js.

import * as THREE from "three";
import { ANY_SAMPLER, Player } from "./player.js";

/** @import { Backend, Command, Description, ImageDescription, Pass, Sampler, Size } from "./types.d.ts" */

/**
 * In three.js a texture has one sampler state. So an image has a view for each state that it is read with, and a target
 * gets a copy for each state after its first.
 * @typedef {object} Texture
 * @property {(sampler: Sampler) => THREE.Texture} view
 * @property {THREE.WebGLRenderTarget} [target]
 * @property {() => void} dispose
 */

const FILTERS = {
  NEAREST: THREE.NearestFilter,
  LINEAR: THREE.LinearFilter,
  NEAREST_MIPMAP_NEAREST: THREE.NearestMipmapNearestFilter,
  LINEAR_MIPMAP_NEAREST: THREE.LinearMipmapNearestFilter,
  LINEAR_MIPMAP_LINEAR: THREE.LinearMipmapLinearFilter,
};
const WRAPS = { CLAMP_TO_EDGE: THREE.ClampToEdgeWrapping, REPEAT: THREE.RepeatWrapping, MIRRORED_REPEAT: THREE.MirroredRepeatWrapping };

/** @param {Sampler} sampler */
function samplerOptions([min, mag, wrap]) {
  return { minFilter: FILTERS[min], magFilter: FILTERS[mag], wrapS: WRAPS[wrap], wrapT: WRAPS[wrap] };
}

/**
 * @param {Omit<ImageDescription, "texels">} image
 * @param {Uint8Array} bytes
 * @returns {THREE.Texture}
 */
function dataTexture({ kind, size: [width, height, layers], format }, bytes) {
  const isHalf = format === "rgba16float";
  const texels = isHalf ? new Uint16Array(bytes.buffer) : bytes;
  const count = 4 * width * height;
  const layer = (/** @type {number} */ index) => new THREE.DataTexture(texels.subarray(index * count, (index + 1) * count), width, height);
  /** @type {THREE.Texture} */
  let texture = layer(0);
  if (kind === "3d") texture = new THREE.Data3DTexture(texels, width, height, layers);
  if (kind === "cube") texture = new THREE.CubeTexture([0, 1, 2, 3, 4, 5].map(layer));
  texture.type = isHalf ? THREE.HalfFloatType : THREE.UnsignedByteType;
  texture.colorSpace = format === "rgba8unorm-srgb" ? THREE.SRGBColorSpace : THREE.NoColorSpace;
  texture.generateMipmaps = true;
  texture.needsUpdate = true;
  return texture;
}

/**
 * @param {Command<Texture>} command
 * @returns {THREE.RawShaderMaterial}
 */
function rawMaterial({ vertex, fragment, draw: { mesh, blend, cull, isPoints } }) {
  return new THREE.RawShaderMaterial({
    glslVersion: THREE.GLSL3,
    vertexShader: vertex,
    fragmentShader: fragment,
    side: cull ? { back: THREE.FrontSide, front: THREE.BackSide }[cull] : THREE.DoubleSide,
    depthWrite: mesh !== undefined && blend !== "additive" && !(isPoints && blend),
    blending: blend ? THREE.CustomBlending : THREE.NoBlending,
    blendDst: blend === "additive" ? THREE.OneFactor : THREE.OneMinusSrcAlphaFactor,
    blendSrcAlpha: THREE.OneFactor,
    blendDstAlpha: THREE.OneMinusSrcAlphaFactor,
  });
}

/**
 * @param {THREE.RawShaderMaterial} material
 * @param {Command<Texture>} command
 */
function setUniforms(material, { uniforms, textures }) {
  for (const [name, numbers] of Object.entries(uniforms)) (material.uniforms[name] ??= { value: 0 }).value = numbers.length > 1 ? numbers : numbers[0];
  for (const [name, [texture, sampler]] of Object.entries(textures)) (material.uniforms[name] ??= { value: null }).value = texture.view(sampler);
  material.uniformsNeedUpdate = true;
}

/** @implements {Backend<Texture>} */
class ThreeBackend {
  /** @param {THREE.WebGLRenderer} renderer */
  constructor(renderer) {
    this.renderer = renderer;
    this.camera = new THREE.Camera();
    /** @type {Map<unknown, Map<string, THREE.Mesh | THREE.Points>>} */
    this.objects = new Map();
    /** @type {{ attributes: THREE.InterleavedBufferAttribute[], indices: THREE.BufferAttribute }[]} */
    this.meshes = [];
    this.triangle = new THREE.Float32BufferAttribute([-1, -1, 0, 3, -1, 0, -1, 3, 0], 3);
  }

  /** @type {Backend<Texture>["createImage"]} */
  createImage(image, bytes) {
    /** @type {Record<string, THREE.Texture>} */
    const views = {};
    return {
      view: (sampler) => (views[`${sampler}`] ??= Object.assign(dataTexture(image, bytes), samplerOptions(sampler), { wrapR: WRAPS[sampler[2]] })),
      dispose: () => Object.values(views).map((view) => view.dispose()),
    };
  }

  /** @type {Backend<Texture>["createMesh"]} */
  createMesh(vertices, indices) {
    const buffer = new THREE.InterleavedBuffer(vertices, 12);
    const attributes = [3, 3, 2, 4].map((count, index) => new THREE.InterleavedBufferAttribute(buffer, count, [0, 3, 6, 8][index]));
    this.meshes.push({ attributes, indices: new THREE.BufferAttribute(indices, 1) });
  }

  /** @type {Backend<Texture>["createTarget"]} */
  createTarget([width, height], { format = "rgba8unorm", hasMips = false, hasDepth = false, isMultisampled, sampler = ANY_SAMPLER }) {
    const hasFloats = format.includes("32") && this.renderer.extensions.has("OES_texture_float_linear");
    const type = format === "rgba8unorm" ? THREE.UnsignedByteType : hasFloats ? THREE.FloatType : THREE.HalfFloatType;
    const channels = format.startsWith("rgba") ? THREE.RGBAFormat : format.startsWith("rg") ? THREE.RGFormat : THREE.RedFormat;
    const create = (/** @type {Sampler} */ state, /** @type {object} */ options) => {
      const sampling = samplerOptions(state);
      // A texture that lacks the mip levels which its filter needs reads as black.
      if (!hasMips) sampling.minFilter = sampling.magFilter;
      const target = new THREE.WebGLRenderTarget(width, height, { type, format: channels, generateMipmaps: hasMips, depthBuffer: false, ...sampling, ...options });
      this.renderer.initRenderTarget(target);
      return target;
    };
    const target = create(sampler, { depthBuffer: hasDepth, samples: isMultisampled ? 4 : 0 });
    /** @type {Record<string, THREE.WebGLRenderTarget>} */
    const copies = {};
    const view = (/** @type {Sampler} */ state) => {
      if (`${state}` === `${sampler}` || state === ANY_SAMPLER) return target.texture;
      const copy = (copies[`${state}`] ??= create(state, {}));
      this.renderer.copyTextureToTexture(target.texture, copy.texture);
      return copy.texture;
    };
    return { target, view, dispose: () => [target, ...Object.values(copies)].map((own) => own.dispose()) };
  }

  /** @param {Texture} texture */
  dispose(texture) {
    texture.dispose();
  }

  /** @param {Command<Texture>} command */
  object(command) {
    const { mesh, attributes = [], isPoints } = command.draw;
    const key = command.draw.fragment === undefined ? "copy" : command.draw;
    const variants = this.objects.get(key) ?? new Map();
    this.objects.set(key, variants);
    if (!variants.has(command.vertex + command.fragment)) {
      const geometry = new THREE.BufferGeometry().setAttribute("position", this.meshes[mesh ?? -1]?.attributes[0] ?? this.triangle);
      for (const [index, name] of attributes.entries()) if (name) geometry.setAttribute(name, this.meshes[mesh ?? 0].attributes[index]);
      if (mesh !== undefined && !isPoints) geometry.setIndex(this.meshes[mesh].indices);
      const object = isPoints ? new THREE.Points(geometry, rawMaterial(command)) : new THREE.Mesh(geometry, rawMaterial(command));
      variants.set(command.vertex + command.fragment, Object.assign(object, { frustumCulled: false }));
    }
    return /** @type {THREE.Mesh<THREE.BufferGeometry, THREE.RawShaderMaterial>} */ (variants.get(command.vertex + command.fragment));
  }

  /** @param {Command<Texture>} command */
  compile(command) {
    this.object(command);
  }

  /**
   * The renderer's own settings are left as they were.
   * @param {Texture | undefined} texture
   * @param {Size} _size
   * @param {Partial<Pass>} pass
   * @param {Command<Texture>[]} commands
   */
  run(texture, _size, { clear, hasDepth = false, drawsTopFirst }, commands) {
    const { renderer } = this;
    const { autoClear } = renderer;
    const [oldTarget, oldColor, oldAlpha] = [renderer.getRenderTarget(), renderer.getClearColor(new THREE.Color()), renderer.getClearAlpha()];
    const objects = commands.map((command) => this.object(command));
    for (const [index, object] of objects.entries()) {
      const { uniforms } = commands[index];
      setUniforms(object.material, commands[index]);
      object.material.depthTest = hasDepth;
      // A mirrored object has its front faces wound the other way.
      object.scale.y = drawsTopFirst ? -1 : 1;
      // three.js takes the uniforms with these names from the object, whatever the material holds.
      object.material.onBeforeRender = () => {
        if (uniforms.modelMatrix) object.matrixWorld.fromArray(uniforms.modelMatrix);
        if (uniforms.modelViewMatrix) object.modelViewMatrix.fromArray(uniforms.modelViewMatrix);
        if (uniforms.normalMatrix) object.normalMatrix.fromArray(uniforms.normalMatrix);
      };
    }
    renderer.autoClear = false;
    renderer.setRenderTarget(texture?.target ?? null);
    if (clear) renderer.setClearColor(new THREE.Color().setRGB(clear[0], clear[1], clear[2]), clear[3]);
    renderer.state.buffers.depth.setMask(true);
    renderer.clear(Boolean(clear), true, false);
    for (const object of objects) renderer.render(object, this.camera);
    renderer.setRenderTarget(oldTarget);
    renderer.setClearColor(oldColor, oldAlpha);
    renderer.autoClear = autoClear;
  }
}

/** @extends {Player<Texture>} */
export class ThreeEffect extends Player {
  /**
   * @param {THREE.WebGLRenderer} renderer
   * @param {Description} description
   * @param {Size} size
   */
  constructor(renderer, description, size) {
    super(new ThreeBackend(renderer), description, size);
    this.renderer = renderer;
    const target = new THREE.WebGLRenderTarget(size[0], size[1], { type: THREE.HalfFloatType, depthBuffer: false });
    /** What is drawn here is in linear light, as a material's `map` should be. */
    this.target = { target, texture: target.texture, view: () => target.texture, dispose: () => target.dispose() };
  }

  /**
   * @param {number} width
   * @param {number} height
   */
  resize(width, height) {
    super.resize(width, height);
    this.target.target.setSize(width, height);
  }

  /** @param {Texture} [target] */
  draw(target) {
    const viewport = this.renderer.getViewport(new THREE.Vector4());
    const ratio = this.renderer.getPixelRatio();
    this.renderer.setViewport(0, 0, this.size[0] / ratio, this.size[1] / ratio);
    super.draw(target);
    this.renderer.setViewport(viewport);
  }

  /**
   * The material of a shader that draws a mesh. It follows `time`, and is seen through your scene's camera.
   * @returns {THREE.RawShaderMaterial}
   */
  createMaterial() {
    const draws = this.description.layers[0].plans[0].image.flatMap((pass) => pass.draws);
    const draw = draws.filter((own) => own.mesh !== undefined).pop();
    if (!draw) throw new Error("This effect covers the frame. Use its target's texture instead.");
    const everyUniform = { ...draw, constants: {} };
    const material = rawMaterial({ draw, ...this.sources(everyUniform), uniforms: {}, textures: {} });
    material.transparent = Boolean(draw.blend);
    material.defaultAttributeValues = { ...material.defaultAttributeValues, [draw.attributes?.[3] || "color"]: [1, 1, 1, 1] };
    material.onBeforeRender = (_renderer, _scene, camera, _geometry, object) => {
      const frame = this.frame(this.time, Math.floor(60 * this.time), this.size, () => [...this.size, 1]);
      frame.matrices = { model: object.matrixWorld.elements, view: camera.matrixWorldInverse.elements, projection: camera.projectionMatrix.elements };
      const { targets } = this.timelines[0].layers[0];
      setUniforms(material, this.command(everyUniform, frame, ({ pass, previous }) => targets.get(pass ?? previous ?? "")));
    };
    return material;
  }
}
