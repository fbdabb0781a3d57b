// Times three.js's bloom passes on a picture, and reports to benches/versus_three.rs.

import { REVISION, SRGBColorSpace, TextureLoader, Vector2, WebGLRenderer } from "three";
import { BloomPass } from "three/addons/postprocessing/BloomPass.js";
import { EffectComposer } from "three/addons/postprocessing/EffectComposer.js";
import { OutputPass } from "three/addons/postprocessing/OutputPass.js";
import { TexturePass } from "three/addons/postprocessing/TexturePass.js";
import { UnrealBloomPass } from "three/addons/postprocessing/UnrealBloomPass.js";

const SIZE = new Vector2(1280, 720);
const WARM_UP_FRAMES = 5;
const TIMED_FRAMES = 25;

/**
 * The median wall time of a frame, in milliseconds.
 * @param {WebGLRenderer} renderer
 * @param {import("three").Texture} picture
 * @param {import("three/addons/postprocessing/Pass.js").Pass[]} effects
 * @returns {number}
 */
function timeFrames(renderer, picture, effects) {
  const composer = new EffectComposer(renderer);
  [new TexturePass(picture), ...effects, new OutputPass()].forEach((pass) => composer.addPass(pass));
  const gl = renderer.getContext();
  const times = Array.from({ length: WARM_UP_FRAMES + TIMED_FRAMES }, () => {
    const start = performance.now();
    composer.render();
    // Reading a pixel is what makes WebGL finish the frame.
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
    return performance.now() - start;
  });
  composer.dispose();
  return times.slice(WARM_UP_FRAMES).sort((a, b) => a - b)[Math.floor(TIMED_FRAMES / 2)];
}

/** @returns {Promise<Record<string, string | number>>} */
async function measure() {
  const renderer = new WebGLRenderer();
  renderer.setSize(SIZE.x, SIZE.y);
  const picture = await new TextureLoader().loadAsync("picture.png");
  picture.colorSpace = SRGBColorSpace;
  const gl = renderer.getContext();
  const names = gl.getExtension("WEBGL_debug_renderer_info");
  return {
    revision: REVISION,
    renderer: String(gl.getParameter(names ? names.UNMASKED_RENDERER_WEBGL : gl.RENDERER)),
    plain: timeFrames(renderer, picture, []),
    unreal_bloom: timeFrames(renderer, picture, [new UnrealBloomPass(SIZE, 0.3, 0.45, 0.6)]),
    bloom_pass: timeFrames(renderer, picture, [new BloomPass(1.25)]),
  };
}

const report = await measure().catch((/** @type {unknown} */ error) => ({ error: String(error) }));
await fetch("report", { method: "POST", headers: { report: JSON.stringify(report) } });
