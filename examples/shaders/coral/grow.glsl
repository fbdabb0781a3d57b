// Title: Coral's chemicals
// Author: shaderscope
// Red is how much food is gone, and green is what eats it.

#iChannel0 "self"

#include "grid.glsl"

#define FEED 0.0545 // How fast food arrives. @range(0.02, 0.07)
#define KILL 0.0615 // How fast the coral dies. @range(0.055, 0.068)

vec2 at(ivec2 cell) {
    return texelFetch(iChannel0, clamp(cell, ivec2(0), ivec2(grid()) - 1), 0).rg;
}

// A wide blur replaces several small steps of diffusion, so the coral grows quickly.
vec2 diffused(ivec2 cell) {
    vec2 sum = vec2(0.0), total = vec2(0.0);
    for (int i = 0; i < 25; i++) {
        ivec2 offset = ivec2(i % 5, i / 5) - 2;
        vec2 weight = exp(-dot(vec2(offset), vec2(offset)) / vec2(3.4, 1.45));
        sum += weight * at(cell + offset);
        total += weight;
    }
    return sum / total;
}

// Between the food that is there and the food that is gone. Storing the second makes a new cell a full one.
vec2 flipped(vec2 state) {
    return vec2(1.0 - state.r, state.g);
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    if (any(greaterThan(fragCoord, grid() + 2.0))) {
        return;
    }
    vec2 state = flipped(diffused(ivec2(fragCoord)));
    for (int i = 0; i < 3; i++) {
        float eaten = state.r * state.g * state.g;
        state += 1.6 * vec2(FEED * (1.0 - state.r) - eaten, eaten - (FEED + KILL) * state.g);
    }
    vec2 point = (fragCoord - 0.5 * grid()) / grid().y;
    if (iFrame == 0) {
        float rings = sin(60.0 * length(point) + 9.0 * length(point) * sin(9.0 * atan(point.y, point.x)));
        state = rings > 0.6 ? vec2(0.4, 0.3) : vec2(1.0, 0.0);
    }
    if (iMouse.z > 0.0 && distance(fragCoord, iMouse.xy / iResolution.xy * grid()) < 4.0) {
        state = vec2(0.4, 0.3);
    }
    fragColor = vec4(flipped(state), 0.0, 1.0);
}
