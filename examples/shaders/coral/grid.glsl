// The chemicals live in the lower left of their buffer, on a grid that does not grow with the window.

#define ROWS 200.0 // Cells over the frame's height.

vec2 grid() {
    return floor(iResolution.xy * min(ROWS / iResolution.y, 1.0));
}
