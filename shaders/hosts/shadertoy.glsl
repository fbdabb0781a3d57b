// What Shadertoy gives every pass. The channels, with their sizes and times, are declared before this.

#define HW_PERFORMANCE 1

uniform vec3 iResolution;
uniform float iTime;
uniform float iTimeDelta;
uniform float iFrameRate;
uniform int iFrame;
uniform vec4 iMouse;
uniform vec4 iDate;
uniform float iSampleRate;

// Older names, and the VS Code extension's.
float iGlobalTime = iTime;
int iGlobalFrame = iFrame;
vec4 iMouseButton = vec4(iMouse.z > 0.0, 0, 0, 0);

void st_assert(bool holds) {}
void st_assert(bool holds, int channel) {}

#ifdef SOUND_OF_TIME_shaderscope
#define SOUND_AT_shaderscope(index, time) mainSound(time)
#else
#define SOUND_AT_shaderscope(index, time) mainSound(index, time)
#endif

#if defined(SOUND_PASS_shaderscope)

// Each frame is a block of sound, from the top left. A pixel holds two 16-bit samples, with the low bytes first.
void main() {
    ivec2 size = ivec2(iResolution.xy);
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    int index = ((iFrame + 1) * size.y - 1 - pixel.y) * size.x + pixel.x;
    float time = float(index / 44100) + float(index % 44100) / 44100.0;
    vec2 level = SOUND_AT_shaderscope(index, time);
    level = mix(clamp(level, -1.0, 1.0), vec2(0), isnan(level));
    ivec2 bits = ivec2(round(32767.0 * level));
    gl_FragColor = vec4((bits.xxyy >> ivec4(0, 8, 0, 8)) & 255) / 255.0;
}

#elif defined(ONLY_SOUND_shaderscope)

// A shader that has only a sound is shown as the next 20 ms of its two waves.
void main() {
    vec2 uv = gl_FragCoord.xy / iResolution.xy;
    float time = iTime + 0.02 * uv.x;
    vec2 above = 2.0 * uv.y - 1.0 - SOUND_AT_shaderscope(int(44100.0 * time), time);
    vec2 ink = 1.0 - smoothstep(0.0, 1.5, abs(above) / fwidth(above));
    gl_FragColor = vec4(vec3(0.03, 0.04, 0.06) + ink.x * vec3(1.0, 0.6, 0.2) + ink.y * vec3(0.0, 0.3, 0.8), 1);
}

#elif defined(CUBE_PASS_shaderscope)

// The six faces lie one above the other.
void main() {
    float side = iResolution.x;
    vec2 pixel = vec2(gl_FragCoord.x, mod(gl_FragCoord.y, side));
    vec2 p = 2.0 * pixel / side - 1.0;
    vec3 rays[6] = vec3[](
        vec3(1, -p.y, -p.x), vec3(-1, -p.y, p.x), vec3(p.x, 1, p.y),
        vec3(p.x, -1, -p.y), vec3(p.x, -p.y, 1), vec3(-p.x, -p.y, -1));
    vec3 ray = normalize(rays[int(gl_FragCoord.y / side)]);
    gl_FragCoord.xy = pixel;
    mainCubemap(gl_FragColor, pixel, vec3(0), ray);
}

#elif !defined(PORTABLE_shaderscope)

// The site ignores alpha, so it is kept only when a transparent image is asked for.
uniform float transparent_shaderscope;

void main() {
    mainImage(gl_FragColor, gl_FragCoord.xy);
#ifdef IMAGE_PASS_shaderscope
    gl_FragColor.a = transparent_shaderscope > 0.0 ? gl_FragColor.a : 1.0;
#endif
}

#endif
