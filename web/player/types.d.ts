// The description of an effect, as src/export/convert/web/description.rs writes it.

export type Size = number[];
export type Format = "rgba8unorm" | "rgba8unorm-srgb" | "r16float" | "rg16float" | "rgba16float" | "r32float" | "rgba32float";
type MinFilter = "NEAREST" | "LINEAR" | "NEAREST_MIPMAP_NEAREST" | "LINEAR_MIPMAP_NEAREST" | "LINEAR_MIPMAP_LINEAR";
export type Sampler = [MinFilter, "NEAREST" | "LINEAR", "CLAMP_TO_EDGE" | "REPEAT" | "MIRRORED_REPEAT"];
export type Value = number | boolean | string | number[];

export interface Description {
  parameters: Record<string, Parameter>;
  shaders: string[];
  layers: { usesStepTime?: boolean; plans: Plan[] }[];
  startTime: number;
  /** Year, month from 0, day, and seconds since midnight. */
  date: number[];
  loop?: { seconds: number; blend: number };
  isTransparent?: boolean;
  isPremultiplied?: boolean;
  followsHover?: boolean;
  /** Each sample is a time, and a position from 0 to 1 from the top left. */
  strokes: number[][][];
  /** Each is a key code, and the times of its press and its release. */
  presses: number[][];
  images: ImageDescription[];
  meshes: { vertices: () => Promise<Uint8Array>; indices: () => Promise<Uint8Array> }[];
}

export interface ImageDescription {
  kind: "2d" | "cube" | "3d";
  size: number[];
  format: Format;
  texels: () => Promise<Uint8Array>;
}

export interface Parameter {
  kind: string;
  value: number[];
  range?: number[];
  choices?: [string, number][];
  label?: string;
  doc?: string;
  animation?: { from: number[]; to: number[]; shape: "sine" | "triangle" | "saw" | "once" | "hold"; seconds: number };
}

/** The passes for frames of about this height. */
export interface Plan {
  height: number;
  step: Pass[];
  image: Pass[];
}

export interface Pass {
  name: string;
  size?: (width: number, height: number) => Size;
  format: Format;
  clear?: number[];
  /** The row order that its readers expect, and the one that its shaders draw in. */
  isTopFirst?: boolean;
  drawsTopFirst?: boolean;
  /** The state that it is first read with. */
  sampler?: Sampler;
  isFedBack?: boolean;
  hasMips?: boolean;
  hasDepth?: boolean;
  isMultisampled?: boolean;
  draws: Draw[];
}

export interface Draw {
  vertex?: number;
  fragment: number;
  mesh?: number;
  attributes?: string[];
  isPoints?: boolean;
  cull?: "front" | "back";
  blend?: "normal" | "additive";
  /** The parameter of each uniform that the author wrote as a constant. */
  constants?: Record<string, string>;
  uniforms: Record<string, number[] | ((frame: Frame) => number[])>;
  textures: Record<string, { pass?: string; previous?: string; isBelow?: boolean; image?: number; keyRows?: number; sampler: Sampler }>;
}

export interface Press {
  start: number[];
  last: number[];
  isHeld: boolean;
  isNew: boolean;
}

/** What a uniform is computed from. */
export interface Frame {
  time: number;
  step: number;
  size: Size;
  frameSize: Size;
  press?: Press;
  mouse: number[];
  /** The segments that the pointer covered in this step. */
  path: number[][];
  /** The matrices of a three.js scene, which replace the orbit camera's. */
  matrices?: { model: number[]; view: number[]; projection: number[] };
  value(name: string): number[];
  date(january: number): number[];
  sizeOf(pass: string): number[];
}

/** A draw, with everything that it reads. */
export interface Command<Texture> {
  draw: Partial<Draw>;
  vertex: string;
  fragment: string;
  uniforms: Record<string, number[]>;
  textures: Record<string, [Texture, Sampler]>;
}

/** What draws: WebGL 2 itself, or three.js. A target is a texture too. */
export interface Backend<Texture> {
  createImage(image: Omit<ImageDescription, "texels">, texels: Uint8Array): Texture;
  createMesh(vertices: Float32Array, indices: Uint32Array): void;
  createTarget(size: Size, pass: Partial<Pass>): Texture;
  dispose(texture: Texture): void;
  compile(command: Command<Texture>): void;
  /** Without a target, this draws to the canvas. */
  run(target: Texture | undefined, size: Size, pass: Partial<Pass>, commands: Command<Texture>[]): void;
}
