// Two balls that melt into the floor, drawn by sphere tracing (Hart, 1996). Change `scene` to model something else.

#define BLEND 0.5 // How far apart two shapes start to merge. @range(0.01, 1)
const vec3 COLOR = vec3(1.0, 0.5, 0.2); // The colour of the surfaces.
const vec3 SKY_COLOR = vec3(0.05, 0.07, 0.12); // The colour of the sky and of the fog.

const int MAX_STEPS = 96;
const float EPSILON = 0.001;

// The polynomial smooth minimum, as described by Inigo Quilez.
float smoothUnion(float a, float b) {
    float overlap = max(BLEND - abs(a - b), 0.0) / BLEND;
    return min(a, b) - 0.25 * BLEND * overlap * overlap;
}

// The signed distance to the nearest surface.
float scene(vec3 point) {
    float large = length(point) - 0.8;
    float small = distance(point, vec3(1.3 * cos(iTime), 0.3, 1.3 * sin(iTime))) - 0.4;
    return smoothUnion(smoothUnion(large, small), point.y + 0.8);
}

vec3 normalAt(vec3 point) {
    vec2 offset = vec2(EPSILON, 0.0);
    return normalize(vec3(scene(point + offset.xyy), scene(point + offset.yxy), scene(point + offset.yyx)) - scene(point));
}

// The distance along a ray to the surface that it hits.
float march(vec3 origin, vec3 direction) {
    float travelled = 0.0;
    for (int i = 0; i < MAX_STEPS; i++) {
        float gap = scene(origin + travelled * direction);
        if (gap < EPSILON || travelled > 30.0) break;
        travelled += gap;
    }
    return travelled;
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec3 origin = vec3(0.0, 0.4, 4.0);
    vec3 direction = normalize(vec3((fragCoord - 0.5 * iResolution.xy) / iResolution.y - vec2(0.0, 0.1), -1.2));
    float depth = march(origin, direction);
    float diffuse = max(dot(normalAt(origin + depth * direction), normalize(vec3(1.0, 1.0, 1.0))), 0.0);
    vec3 light = mix(SKY_COLOR, COLOR * (0.15 + 0.85 * diffuse), exp(-0.015 * depth * depth));
    fragColor = vec4(light, 1.0);
}
