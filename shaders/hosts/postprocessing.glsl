// What the postprocessing library wraps around an effect. An effect moves the UV, changes the colour, or both.
// It works in linear colour, and the result is encoded to sRGB.

#define PERSPECTIVE_CAMERA 1
#define packFloatToRGBA packDepthToRGBA
#define unpackRGBAToFloat unpackRGBAToDepth
#define sRGBToLinear sRGBTransferEOTF

uniform sampler2D inputBuffer;
uniform sampler2D depthBuffer;
uniform vec2 resolution;
uniform vec2 texelSize;
uniform float aspect;
uniform float time;
const float cameraNear = 0.3;
const float cameraFar = 1000.0;

vec2 vUv = uv_shaderscope;

float readDepth(vec2 uv) {
    return texture(depthBuffer, uv).r;
}

float getViewZ(float depth) {
    return perspectiveDepthToViewZ(depth, cameraNear, cameraFar);
}

// Hue, chroma and value, each from 0 to 1.
vec3 RGBToHCV(vec3 color) {
    float value = max3(color);
    float chroma = value + max3(-color);
    vec3 sextants = vec3(6, 2, 4) + (color.gbr - color.brg) / (chroma + EPSILON);
    float sextant = value == color.r ? sextants.r : value == color.g ? sextants.g : sextants.b;
    return vec3(fract(sextant / 6.0), chroma, value);
}

vec3 RGBToHSL(vec3 color) {
    vec3 hcv = RGBToHCV(color);
    float lightness = hcv.z - 0.5 * hcv.y;
    return vec3(hcv.x, hcv.y / (1.0 - abs(2.0 * lightness - 1.0) + EPSILON), lightness);
}

vec3 HueToRGB(float hue) {
    return saturate(vec3(-1, 2, 2) + vec3(1, -1, -1) * abs(6.0 * hue - vec3(3, 2, 4)));
}

vec3 HSLToRGB(vec3 hsl) {
    float chroma = hsl.y * (1.0 - abs(2.0 * hsl.z - 1.0));
    return hsl.z + chroma * (HueToRGB(hsl.x) - 0.5);
}

#ifdef FRAGMENT_STAGE_shaderscope
void main() {
    vec2 uv = vUv;
#ifdef HAS_mainUv_shaderscope
    mainUv(uv);
#endif
    vec4 color = texture(inputBuffer, uv);
    vec4 result = color;
#if defined(TAKES_DEPTH_shaderscope)
    mainImage(color, uv, readDepth(uv), result);
#elif defined(HAS_mainImage_shaderscope)
    mainImage(color, uv, result);
#endif
    gl_FragColor = linearToOutputTexel(result);
}
#else
vec3 position = vec3(2.0 * uv_shaderscope - 1.0, 0);

void main() {
#ifdef SUPPORT_TAKES_UV_shaderscope
    mainSupport(vUv);
#else
    mainSupport();
#endif
    gl_Position = vec4(position, 1);
}
#endif
