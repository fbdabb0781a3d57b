// What three.js and glslViewer declare, which the shaders written for them take for granted.

#define GLSLVIEWER 300

uniform mat4 modelMatrix;
uniform mat4 viewMatrix;
uniform mat4 modelViewMatrix;
uniform mat4 projectionMatrix;
uniform mat3 normalMatrix;
uniform vec3 cameraPosition;
const bool isOrthographic = false;

#ifndef FRAGMENT_STAGE_shaderscope
attribute vec3 position;
attribute vec3 normal;
attribute vec2 uv;
attribute vec3 color;
#endif

float luminance(vec3 light) {
    return dot(light, vec3(0.2126, 0.7152, 0.0722));
}

vec4 sRGBTransferOETF(vec4 light) {
    vec3 curved = 1.055 * pow(light.rgb, vec3(1.0 / 2.4)) - 0.055;
    return vec4(mix(curved, 12.92 * light.rgb, lessThanEqual(light.rgb, vec3(0.0031308))), light.a);
}

vec4 sRGBTransferEOTF(vec4 encoded) {
    vec3 curved = pow((encoded.rgb + 0.055) / 1.055, vec3(2.4));
    return vec4(mix(curved, encoded.rgb / 12.92, lessThanEqual(encoded.rgb, vec3(0.04045))), encoded.a);
}

vec4 linearToOutputTexel(vec4 light) {
    return sRGBTransferOETF(light);
}

#define SHADERSCOPE_HAS_colorspace_fragment gl_FragColor = linearToOutputTexel(gl_FragColor);
#define SHADERSCOPE_HAS_tonemapping_fragment

// The most used of three.js's `#include <common>`.
#define SHADERSCOPE_HAS_common
const float PI = 3.14159265359, PI2 = 2.0 * PI, PI_HALF = 0.5 * PI, RECIPROCAL_PI = 1.0 / PI, EPSILON = 1e-6;
float saturate(float value) { return clamp(value, 0.0, 1.0); }
vec3 saturate(vec3 value) { return clamp(value, 0.0, 1.0); }
float pow2(float value) { return value * value; }
float rand(vec2 place) { return fract(43758.5453 * sin(mod(dot(place, vec2(12.9898, 78.233)), 3.14159265359))); }
