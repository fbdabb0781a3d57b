// Title: Coral
// Author: shaderscope
// Tags: vs code, buffers, reaction-diffusion
// Two chemicals feed on each other in a buffer, by the rule of Gray and Scott. This pass lights
// one of them as a height. Drag to sow more.

#iChannel0 "file://grow.glsl"
#iChannel0::WrapMode "Clamp"
#iUniform float relief = 1.0 in { 0.0, 3.0 }
#iUniform color3 crest = color3(1.0, 0.42, 0.3)
#iUniform color3 flank = color3(0.75, 0.08, 0.35)
#iUniform color3 water = color3(0.0, 0.2, 0.3)

#include "grid.glsl"

float height(vec2 cell) {
    return smoothstep(0.0, 0.42, texture(iChannel0, cell / iResolution.xy).g);
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 cell = fragCoord / iResolution.xy * grid();
    const vec2 NEAR = vec2(1.0, 0.0);
    float here = height(cell);
    vec2 slope = vec2(height(cell + NEAR) - height(cell - NEAR), height(cell + NEAR.yx) - height(cell - NEAR.yx));
    vec3 normal = normalize(vec3(-2.2 * relief * slope, 1.0)), to_lamp = normalize(vec3(-0.5, 0.7, 0.6));

    float shadow = 1.0 - 0.8 * height(cell + 3.0 * to_lamp.xy);
    vec3 bed = water * water * shadow * (1.6 - 1.9 * distance(fragCoord / iResolution.xy, vec2(0.4, 0.7)));
    vec3 skin = mix(flank * flank, crest * crest, smoothstep(0.5, 1.0, here)) * (0.2 + 1.1 * max(dot(normal, to_lamp), 0.0));
    skin += 0.7 * pow(max(reflect(-to_lamp, normal).z, 0.0), 24.0) + 1.2 * water * max(normal.x - normal.y, 0.0) * (1.0 - normal.z);
    fragColor = vec4(sqrt(max(mix(bed, skin, smoothstep(0.22, 0.34, here)), 0.0)), 1.0);
}
