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
 * @param {import("three/addons/postprocessing/Pass.js").Pass} effect
 * @returns {number}
 */
function timeFrames(renderer, picture, effect) {
  const composer = new EffectComposer(renderer);
  [new TexturePass(picture), effect, new OutputPass()].forEach((pass) => composer.addPass(pass));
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

/** @param {Record<string, string | number>} message */
async function report(message) {
  await fetch("report", { method: "POST", headers: { report: JSON.stringify(message) } });
}

/** Names the driver, and then times each pass that it is asked for. In between it is idle. */
async function serve() {
  const renderer = new WebGLRenderer();
  renderer.setSize(SIZE.x, SIZE.y);
  const picture = await new TextureLoader().loadAsync("given");
  picture.colorSpace = SRGBColorSpace;
  const gl = renderer.getContext();
  const names = gl.getExtension("WEBGL_debug_renderer_info");
  const driver = String(gl.getParameter(names ? names.UNMASKED_RENDERER_WEBGL : gl.RENDERER));
  await report({ revision: REVISION, renderer: driver });

  const [bloom, unrealBloom] = [new BloomPass(1.25), new UnrealBloomPass(SIZE, 0.3, 0.45, 0.6)];
  for (;;) {
    const effect = (await (await fetch("job", { method: "POST" })).json()) === "BloomPass" ? bloom : unrealBloom;
    await report({ frame_ms: timeFrames(renderer, picture, effect) });
  }
}

await serve().catch((/** @type {unknown} */ error) => report({ error: String(error) }));
