// The vertex half of a three.js ShaderMaterial. `position`, `normal` and the matrices are the host's.

uniform float time;
uniform float swell; // = 0.05; How far the ripples lift the surface. @range(0, 0.2)

varying vec3 vNormal;
varying vec3 vToEye;
varying float vHeight;

void main() {
    vHeight = sin(9.0 * position.x + time) * sin(9.0 * position.y + 1.3 * time) * sin(9.0 * position.z + 0.7 * time);
    vec4 inView = modelViewMatrix * vec4(position + swell * vHeight * normal, 1.0);
    vNormal = normalMatrix * normal;
    vToEye = -inView.xyz;
    gl_Position = projectionMatrix * inView;
}
