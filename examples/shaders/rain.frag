// Title: Rain
// Author: shaderscope
// Tags: glslviewer, buffers, water
// The wave equation in a double buffer. Drops fall on it, and it bends the image below.

uniform sampler2D u_doubleBuffer0; // 0.5
uniform sampler2D u_tex0;
uniform vec2 u_resolution;
uniform int u_frame;
varying vec2 v_texcoord;

const int FRAMES_BETWEEN_DROPS = 9;
const float DAMPING = 0.992; // The fraction of a wave that is left after a frame. @range(0.9, 1)
const float REFRACTION = 0.25;
const float SHINE = 0.8;

float height(vec2 cells) {
    return texture2D(u_doubleBuffer0, v_texcoord + cells / vec2(textureSize(u_doubleBuffer0, 0))).r;
}

void main() {
    vec4 around = vec4(height(vec2(1, 0)), height(vec2(-1, 0)), height(vec2(0, 1)), height(vec2(0, -1)));
#ifdef DOUBLE_BUFFER_0
    // Red is the height now, and green the height a frame ago.
    vec2 before = texture2D(u_doubleBuffer0, v_texcoord).rg;
    float now = DAMPING * (1.2 * before.r + 0.2 * dot(around, vec4(1.0)) - before.g);
    vec2 drop = fract(vec2(0.7548777, 0.5698403) * float(u_frame / FRAMES_BETWEEN_DROPS + 1));
    float from_drop = length((v_texcoord - drop) * u_resolution) / 3.5;
    // A hump with a hollow round it, so that no water is added.
    now += float(u_frame % FRAMES_BETWEEN_DROPS == 0) * (1.0 - from_drop * from_drop) * exp(-from_drop * from_drop);
    gl_FragColor = vec4(now, before.r, 0.0, 1.0);
#else
    vec2 slope = around.xz - around.yw;
    vec3 color = texture2D(u_tex0, clamp(v_texcoord + REFRACTION * slope, 0.002, 0.998), -2.0).rgb;
    float towards_lamp = dot(slope, vec2(-0.6, 0.8));
    gl_FragColor = vec4(color * (1.0 + 2.0 * towards_lamp) + SHINE * smoothstep(0.03, 0.25, towards_lamp), 1.0);
#endif
}
