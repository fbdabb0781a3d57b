// One run of an effect from time 0: its passes, their targets, and the steps of its feedback.

import { STEP } from "./input.js";

/** @import { Backend, Command, Draw, Frame, Pass, Plan, Size } from "./types.d.ts" */

/**
 * @template Texture
 * @typedef {object} Owner What a timeline needs of its player.
 * @property {Backend<Texture>} backend
 * @property {(time: number, step: number, size: Size, sizeOf: Frame["sizeOf"]) => Frame} frame
 * @property {(draw: Draw, frame: Frame, find: (source: Draw["textures"][""]) => Texture | undefined) => Command<Texture>} command
 * @property {(source: Texture, target: Texture, size: Size, pass: Partial<Pass>) => void} flip
 * @property {Size} size
 */

/** @template Texture */
export class Timeline {
  /**
   * @param {Owner<Texture>} owner
   * @param {{ usesStepTime?: boolean, plans: Plan[] }[]} layers
   */
  constructor(owner, layers) {
    this.owner = owner;
    const mismatch = (/** @type {Plan} */ plan) => Math.abs(Math.log(plan.height / owner.size[1]));
    this.layers = layers.map(({ usesStepTime, plans }) => ({
      ...plans.reduce((best, plan) => (mismatch(plan) < mismatch(best) ? plan : best)),
      usesStepTime,
      /** @type {Map<string, Texture>} */
      targets: new Map(),
    }));
    this.lastSimulation = this.layers.map((layer) => layer.step.length > 0).lastIndexOf(true);
    this.stepsRun = 0;
  }

  restart() {
    for (const { targets } of this.layers) {
      for (const target of targets.values()) this.owner.backend.dispose(target);
      targets.clear();
    }
    this.stepsRun = 0;
  }

  /**
   * Steps up to `time`, and draws the image. If `canUseCanvas`, that may go straight to the canvas, and is not returned.
   * @param {number} time
   * @param {boolean} canUseCanvas
   * @param {() => void} endStep
   * @returns {Texture | undefined}
   */
  draw(time, canUseCanvas, endStep) {
    const step = Math.floor(time / STEP + 1e-3);
    if (this.lastSimulation >= 0 && step + 1 < this.stepsRun) this.restart();
    for (; this.lastSimulation >= 0 && this.stepsRun <= step; this.stepsRun++) {
      for (let index = 0; index <= this.lastSimulation; index++) this.runStep(index);
      if (this.stepsRun < step) endStep();
    }
    let image;
    for (let index = Math.max(this.lastSimulation, 0); index < this.layers.length; index++) {
      const layer = this.layers[index];
      for (const pass of layer.image) {
        const isLast = index + 1 === this.layers.length && pass === layer.image.at(-1);
        const isDirect = canUseCanvas && isLast && !pass.drawsTopFirst && !pass.hasDepth;
        image = this.run(index, pass, layer.usesStepTime && layer.step.length ? step * STEP : time, step, isDirect);
      }
    }
    return image;
  }

  /** @param {number} index */
  runStep(index) {
    const layer = this.layers[index];
    for (const pass of layer.step.filter((own) => own.isFedBack)) {
      const [latest, previous] = ["", "previous "].map((role) => this.target(index, pass, role));
      layer.targets.set(pass.name, previous).set(`previous ${pass.name}`, latest);
    }
    // A simulation reads the layers below it at every step.
    for (const pass of index < this.lastSimulation ? [...layer.step, ...layer.image] : layer.step) {
      this.run(index, pass, this.stepsRun * STEP, this.stepsRun, false);
    }
  }

  /**
   * @param {Pass} pass
   * @returns {Size}
   */
  sizeOf(pass) {
    const [width, height] = this.owner.size;
    return (pass.size?.(width, height) ?? [width, height]).map((side) => Math.max(1, Math.floor(side)));
  }

  /**
   * @param {number} index
   * @param {Pass} pass
   * @param {string} role
   * @returns {Texture}
   */
  target(index, pass, role) {
    const { targets, step, image } = this.layers[index];
    const create = () => {
      const reads = [...step, ...image].flatMap((reader) => reader.draws).flatMap((draw) => Object.values(draw.textures));
      const sampler = reads.find((read) => (read.pass ?? read.previous) === pass.name)?.sampler;
      return this.owner.backend.createTarget(this.sizeOf(pass), { ...pass, sampler });
    };
    const target = targets.get(role + pass.name) ?? create();
    targets.set(role + pass.name, target);
    return target;
  }

  /**
   * @param {number} index
   * @param {Pass} pass
   * @param {number} time
   * @param {number} step
   * @param {boolean} isDirect
   * @returns {Texture | undefined}
   */
  run(index, pass, time, step, isDirect) {
    const { step: stepped, image } = this.layers[index];
    const named = (/** @type {string} */ name) => [...stepped, ...image].find((own) => own.name === name) ?? pass;
    const size = this.sizeOf(pass);
    const frame = this.owner.frame(time, step, size, (name) => [...this.sizeOf(named(name)), 1]);
    const commands = pass.draws.map((draw) =>
      this.owner.command(draw, frame, ({ pass: current, previous, isBelow }) => {
        const below = this.layers[index - 1]?.image.at(-1);
        if (isBelow && below) return this.target(index - 1, below, "");
        const name = current ?? previous;
        return name === undefined ? undefined : this.target(index, named(name), current ? "" : "previous ");
      }),
    );
    const target = isDirect ? undefined : this.target(index, pass, "");
    const flipped = target && pass.isTopFirst && !pass.drawsTopFirst ? this.target(index, pass, "flipped ") : undefined;
    this.owner.backend.run(flipped ?? target, size, pass, commands);
    if (flipped && target) this.owner.flip(flipped, target, size, { hasMips: pass.hasMips });
    return target;
  }
}
