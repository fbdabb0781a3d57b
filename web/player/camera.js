// The orbit camera of shaders that draw a mesh. A matrix is 16 numbers, column by column.

/** @import { Frame } from "./types.d.ts" */

/**
 * A rig is its yaw, pitch, distance, eye offset, field of view, near and far planes, the model's scale, the factor of a
 * far eye, and a pan.
 * @param {Frame} frame
 * @param {number[]} rig
 * @returns {{ model: number[], view: number[], projection: number[] }}
 */
function orbitMatrices(frame, [yaw, pitch, distance, eyeOffset, fov, near, far, scale, , ...pan]) {
  const radians = Math.PI / 180;
  const aspect = frame.frameSize[0] / frame.frameSize[1];
  const slope = Math.tan(0.5 * fov * radians);
  const elevation = Math.max(-90, Math.min(90, pitch + frame.value("camera.pitch")[0]));
  const back = distance * frame.value("camera.zoom")[0] - eyeOffset;
  const turned = new DOMMatrix().translate(...pan.map((shift) => shift * distance));
  const toWorld = turned.rotate(0, yaw + frame.value("camera.yaw")[0], 0).rotate(-elevation, 0, 0).translate(0, 0, back);
  // In a tall frame the model shrinks, so that it is still seen whole.
  const size = scale ? (scale * Math.sin(Math.atan(slope * Math.min(aspect, 1)))) / Math.sin(0.5 * fov * radians) : 1;
  const depth = 1 / (near - far);
  return {
    model: [...new DOMMatrix().scale3d(size).toFloat64Array()],
    view: [...toWorld.inverse().toFloat64Array()],
    projection: [1 / slope / aspect, 0, 0, 0, 0, 1 / slope, 0, 0, 0, 0, (far + near) * depth, -1, 0, 0, 2 * far * near * depth, 0],
  };
}

/**
 * @param {Frame} frame
 * @param {number[]} rig
 * @param {string} name
 * @returns {number[]}
 */
export function cameraValue(frame, rig, name) {
  const matrices = frame.matrices ?? orbitMatrices(frame, rig);
  const [model, view, projection] = [matrices.model, matrices.view, matrices.projection].map((own) => new DOMMatrix(own));
  const numbers = (/** @type {DOMMatrix} */ matrix) => [...matrix.toFloat64Array()];
  const normalMatrix = (/** @type {DOMMatrix} */ matrix) => {
    const inverse = numbers(matrix.inverse());
    return [0, 4, 8, 1, 5, 9, 2, 6, 10].map((index) => inverse[index]);
  };
  const modelView = view.multiply(model);
  const eye = numbers(view.inverse()).slice(12, 15);
  const normal = normalMatrix(modelView);
  /** @type {Record<string, () => number[]>} */
  const values = {
    "camera.view": () => numbers(view),
    // WGSL's depth runs from 0.
    "camera.projection": () => numbers(new DOMMatrix().translate(0, 0, 0.5).scale(1, 1, 0.5).multiply(projection)),
    "camera.to_world": () => numbers(view.inverse()),
    "camera.eye": () => eye,
    "camera.far_eye": () => eye.map((coordinate) => coordinate * rig[8]),
    "camera.near": () => [rig[5]],
    "camera.distance": () => [rig[2] * frame.value("camera.zoom")[0]],
    "mesh.model": () => numbers(model),
    "mesh.model_view": () => numbers(modelView),
    "mesh.projection": () => numbers(projection),
    "mesh.inverse_projection": () => numbers(projection.inverse()),
    "mesh.view_projection": () => numbers(projection.multiply(view)),
    "mesh.model_view_projection": () => numbers(projection.multiply(modelView)),
    "mesh.to_clip": () => numbers(projection.multiply(modelView)),
    "mesh.normal": () => normal,
    "mesh.wide_normal": () => [...normal.slice(0, 3), 0, ...normal.slice(3, 6), 0, ...normal.slice(6), 0, 0, 0, 0, 1],
    "mesh.world_normal": () => normalMatrix(model),
  };
  // The other names are the model matrix's columns, as in "mesh.model.0".
  const column = 4 * Number(name.at(-1));
  return values[name]?.() ?? numbers(model).slice(column, column + 4);
}
