// What Shadertoy gives every pass. The channels and their sizes are declared before this.

#define HW_PERFORMANCE 1

uniform vec3 iResolution;
uniform float iTime;
uniform float iTimeDelta;
uniform float iFrameRate;
uniform int iFrame;
uniform vec4 iMouse;
uniform vec4 iDate;
uniform float iSampleRate;
float iChannelTime[4] = float[](iTime, iTime, iTime, iTime);

// Older names, and the VS Code extension's.
float iGlobalTime = iTime;
int iGlobalFrame = iFrame;
vec4 iMouseButton = vec4(iMouse.z > 0.0, 0, 0, 0);

void st_assert(bool holds) {}
void st_assert(bool holds, int channel) {}

#ifdef CUBE_PASS_shaderscope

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

#else

// The site ignores alpha, so it is kept only when a transparent picture is asked for.
uniform float transparent_shaderscope;

void main() {
    mainImage(gl_FragColor, gl_FragCoord.xy);
#ifdef IMAGE_PASS_shaderscope
    gl_FragColor.a = transparent_shaderscope > 0.0 ? gl_FragColor.a : 1.0;
#endif
}

#endif
