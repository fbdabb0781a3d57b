// What the Ghostty terminal declares beyond Shadertoy's names. With nobody typing, the cursor hops by itself.

#define CURSORSTYLE_BLOCK 0
#define CURSORSTYLE_BLOCK_HOLLOW 1
#define CURSORSTYLE_BAR 2
#define CURSORSTYLE_UNDERLINE 3
#define CURSORSTYLE_LOCK 4

const float SECONDS_PER_HOP_shaderscope = 1.25;
// The first hop is this long ago at time 0, so that a still image shows its trail.
const float HEAD_START_shaderscope = 0.06;
float hop_shaderscope = floor((iTime + HEAD_START_shaderscope) / SECONDS_PER_HOP_shaderscope);

// The left, top, width and height of the cursor after a hop, in pixels. It visits three of the 80 by 22.5 cells.
vec4 cursor_shaderscope(float hop) {
    vec2 cells[3] = vec2[](vec2(3, 11), vec2(38, 3), vec2(58, 17));
    vec2 cell = cells[int(mod(hop, 3.0))];
    vec2 size = iResolution.xy / vec2(80, 22.5);
    return vec4(cell.x * size.x, iResolution.y - cell.y * size.y, size.x, 0.7 * size.y);
}

vec4 iCurrentCursor = cursor_shaderscope(hop_shaderscope);
vec4 iPreviousCursor = cursor_shaderscope(hop_shaderscope - 1.0);
float iTimeCursorChange = hop_shaderscope * SECONDS_PER_HOP_shaderscope - HEAD_START_shaderscope;
vec4 iCurrentCursorColor = vec4(1.0, 0.75, 0.3, 1.0);
vec4 iPreviousCursorColor = iCurrentCursorColor;
int iCurrentCursorStyle = CURSORSTYLE_BLOCK;
int iPreviousCursorStyle = CURSORSTYLE_BLOCK;
int iCursorVisible = 1;
int iFocus = 1;
float iTimeFocus = 0.0;

vec3 iBackgroundColor = vec3(10, 11, 14) / 255.0;
vec3 iForegroundColor = vec3(225, 225, 230) / 255.0;
vec3 iCursorColor = iCurrentCursorColor.rgb;
vec3 iCursorText = iBackgroundColor;
vec3 iSelectionBackgroundColor = iForegroundColor;
vec3 iSelectionForegroundColor = iBackgroundColor;

// xterm's layout: 8 colours, their bright forms, a cube of 6 levels a side, and 24 greys.
vec3[256] palette_shaderscope() {
    vec3 colors[256];
    for (int index = 0; index < 16; index++) {
        colors[index] = 0.7 * vec3((ivec3(index) >> ivec3(0, 1, 2)) & 1) + (index < 8 ? 0.1 : 0.3);
    }
    for (int index = 0; index < 216; index++) {
        colors[16 + index] = vec3(ivec3(index) / ivec3(36, 6, 1) % 6) / 5.0;
    }
    for (int index = 0; index < 24; index++) {
        colors[232 + index] = vec3(8 + 10 * index) / 255.0;
    }
    return colors;
}
vec3 iPalette[256] = palette_shaderscope();
