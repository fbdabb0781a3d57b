// The helpers that three.js and its `#include <common>` declare. Any shader with a `main` may use them without declaring them.

float luminance(vec3 linear) {
    return dot(linear, vec3(0.2126, 0.7152, 0.0722));
}

vec4 sRGBTransferOETF(vec4 linear) {
    vec3 curved = 1.055 * pow(linear.rgb, vec3(1.0 / 2.4)) - 0.055;
    return vec4(mix(curved, 12.92 * linear.rgb, lessThanEqual(linear.rgb, vec3(0.0031308))), linear.a);
}

vec4 sRGBTransferEOTF(vec4 encoded) {
    vec3 curved = pow((encoded.rgb + 0.055) / 1.055, vec3(2.4));
    return vec4(mix(curved, encoded.rgb / 12.92, lessThanEqual(encoded.rgb, vec3(0.04045))), encoded.a);
}

vec4 linearToOutputTexel(vec4 linear) {
    return sRGBTransferOETF(linear);
}

const float PI = 3.14159265359, PI2 = 2.0 * PI, PI_HALF = 0.5 * PI, RECIPROCAL_PI = 1.0 / PI, EPSILON = 1e-6;

#define SATURATE_shaderscope(T) T saturate(T value) { return clamp(value, 0.0, 1.0); }
FOR_EACH_TYPE_shaderscope(SATURATE_shaderscope)

float pow2(float value) { return value * value; }
vec3 pow2(vec3 value) { return value * value; }
float pow3(float value) { return value * pow2(value); }
float pow4(float value) { return pow2(pow2(value)); }
float max3(vec3 value) { return max(value.x, max(value.y, value.z)); }
float average(vec3 value) { return (value.x + value.y + value.z) / 3.0; }
float rand(vec2 p) { return fract(43758.5453 * sin(mod(dot(p, vec2(12.9898, 78.233)), 3.14159265359))); }
