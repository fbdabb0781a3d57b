// Title: Halftone
// Author: shaderscope
// Tags: three.js, tutorial, filter, print
// Four screens of ink dots, each at its own angle, as a press prints an image.

uniform sampler2D tDiffuse;
uniform vec2 resolution;
uniform float dots; // = 70.0 Dots over the frame's height.
uniform vec3 paperColor; // = vec3(0.98, 0.95, 0.88)
varying vec2 vUv;

// How much of this pixel is covered by one of cyan, magenta, yellow and black.
float inked(int ink, float degrees) {
    float angle = radians(degrees);
    mat2 turn = mat2(cos(angle), sin(angle), -sin(angle), cos(angle));
    vec2 scale = dots * resolution / resolution.y, screen = turn * (vUv * scale);
    vec3 color = clamp(texture2D(tDiffuse, vUv).rgb, 0.0, 1.0);
    float brightest = max(max(color.r, color.g), max(color.b, 0.01));
    float amount = vec4(1.0 - color / brightest, 1.0 - brightest)[ink];
    // Dots grow until they meet, and then the holes between them shrink.
    float screen_level = 0.5 - 0.25 * (cos(6.2831853 * screen.x) + cos(6.2831853 * screen.y));
    float edge = 1.2 * dots / resolution.y;
    return smoothstep(-edge, edge, mix(-edge, 1.0 + edge, amount) - screen_level);
}

void main() {
    vec3 color = paperColor;
    color *= mix(vec3(1.0), vec3(0.0, 0.68, 0.94), inked(0, 15.0));
    color *= mix(vec3(1.0), vec3(0.93, 0.1, 0.55), inked(1, 75.0));
    color *= mix(vec3(1.0), vec3(1.0, 0.93, 0.1), inked(2, 0.0));
    color *= mix(vec3(1.0), vec3(0.12, 0.11, 0.14), inked(3, 45.0));
    gl_FragColor = vec4(color, 1.0);
}
