// Title: Pearl
// Author: shaderscope
// Tags: three.js, material
// A three.js ShaderMaterial with pearl.vert: a thin film on any model. Drag to orbit.

uniform float film; // = 1.6; The film's thickness, in bands of colour. @range(0, 6)

varying vec3 vNormal;
varying vec3 vToEye;
varying float vHeight;

const vec3 LAMP = vec3(-0.4, 0.7, 0.6);

void main() {
    vec3 facing = normalize(vNormal), toEye = normalize(vToEye);
    float grazing = 1.0 - abs(dot(facing, toEye));
    vec3 sheen = 0.5 + 0.5 * cos(6.2832 * (film * grazing + 0.15 * vHeight + vec3(0.55, 0.7, 0.9)));
    float lit = 0.5 + 0.5 * dot(facing, normalize(LAMP));
    float glint = pow(max(dot(facing, normalize(normalize(LAMP) + toEye)), 0.0), 90.0);
    gl_FragColor = vec4(mix(vec3(0.7), sheen, 0.45 + 0.5 * grazing) * lit * lit + 1.5 * glint, 1.0);
    #include <colorspace_fragment>
}
