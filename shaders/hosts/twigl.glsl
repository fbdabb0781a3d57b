// What twigl's shorter modes declare.

#define FC gl_FragCoord

// The resolution, the mouse, the time and the frame's number.
uniform vec2 r;
uniform vec2 m;
uniform float t;
uniform float f;

vec3 hsv(float hue, float saturation, float value) {
    vec3 pure = clamp(abs(6.0 * fract(hue + vec3(3, 2, 1) / 3.0) - 3.0) - 1.0, 0.0, 1.0);
    return value * mix(vec3(1), pure, saturation);
}

mat2 rotate2D(float angle) {
    return mat2(cos(angle), sin(angle), -sin(angle), cos(angle));
}

// Rodrigues's formula.
mat3 rotate3D(float angle, vec3 axis) {
    vec3 a = normalize(axis);
    mat3 along = mat3(a * a.x, a * a.y, a * a.z);
    mat3 across = mat3(0, a.z, -a.y, -a.z, 0, a.x, a.y, -a.x, 0);
    return mat3(cos(angle)) + sin(angle) * across + (1.0 - cos(angle)) * along;
}

float fsnoise(vec2 p) { return fract(43758.5453 * sin(dot(p, vec2(12.9898, 78.233)))); }
float fsnoiseDigits(vec2 p) { return fract(437.585453 * sin(dot(p, vec2(0.129898, 0.78233)))); }

// The parts of Ian McEwan and Stefan Gustavson's simplex noise, which shaders also call by themselves.
const float F4 = 0.309016994;
#define NOISE_PARTS_shaderscope(T) \
    T mod289(T x) { return mod(x, 289.0); } \
    T permute(T x) { return mod(x * (34.0 * x + 1.0), 289.0); } \
    T taylorInvSqrt(T x) { return 1.792842914 - 0.853734721 * x; }
FOR_EACH_TYPE_shaderscope(NOISE_PARTS_shaderscope)

// A point on the four-dimensional cross polytope.
vec4 grad4(float index, vec4 steps) {
    vec3 inner = floor(7.0 * fract(index * steps.xyz)) * steps.z - 1.0;
    float last = 1.5 - dot(abs(inner), vec3(1));
    return vec4(last < 0.0 ? inner + 1.0 - 2.0 * step(0.0, inner) : inner, last);
}

// A direction for each corner of the grid. The hash is not twigl's, so the noise has its look but another pattern.
vec4 gradient_shaderscope(vec4 corner) {
    uvec4 bits = uvec4(ivec4(corner));
    uint seed = bits.x * 0x8da6b343u ^ bits.y * 0xd8163841u ^ bits.z * 0xcb1ab31fu ^ bits.w * 0x9e3779b9u;
    seed = (seed ^ seed >> 16) * 0x7feb352du;
    seed = (seed ^ seed >> 15) * 0x846ca68bu;
    return vec4(uvec4(seed) >> uvec4(24, 16, 8, 0) & 255u) - 127.5;
}

// Ken Perlin's simplex noise, from about -1 to 1. `axes` has a 1 for each dimension that is in use.
float simplex_shaderscope(vec4 p, vec4 axes, float reach) {
    float count = dot(axes, axes);
    float skew = (sqrt(count + 1.0) - 1.0) / count;
    float unskew = skew / sqrt(count + 1.0);
    vec4 cell = floor(p + skew * dot(p, axes)) * axes;
    vec4 within = (p - cell + unskew * dot(cell, axes)) * axes;

    // The simplex's corners are reached by a step along each axis in turn, the farthest first.
    vec4 key = mix(vec4(-9), within, axes) + vec4(3e-6, 2e-6, 1e-6, 0);
    vec4 rank = step(key, key.yzwx) + step(key, key.zwxy) + step(key, key.wxyz);
    float sum = 0.0;
    for (float steps = 0.0; steps <= count; steps++) {
        vec4 corner = step(rank + 0.5, vec4(steps));
        vec4 offset = (within - corner + unskew * steps) * axes;
        float falloff = max(reach - dot(offset, offset), 0.0);
        sum += falloff * falloff * falloff * falloff * dot(normalize(gradient_shaderscope(cell + corner) * axes), offset);
    }
    return sum;
}

float snoise2D(vec2 p) { return 99.0 * simplex_shaderscope(vec4(p, 0, 0), vec4(1, 1, 0, 0), 0.5); }
float snoise3D(vec3 p) { return 42.0 * simplex_shaderscope(vec4(p, 0), vec4(1, 1, 1, 0), 0.6); }
float snoise4D(vec4 p) { return 49.0 * simplex_shaderscope(p, vec4(1), 0.6); }
