// A brush that leaves a trail. Each frame starts from the last one, a little faded and turned. Drag to paint.
#iChannel0 "self"

#define FADE 0.99 // How much of the last frame stays. @range(0.9, 1)
#define SWIRL 0.02 // How far the trail turns in a frame, in radians. @range(-0.1, 0.1)
#define RADIUS 0.04 // The brush's radius, in frame heights. @range(0.005, 0.2)

vec2 rotated(vec2 point, float angle) {
    return mat2(cos(angle), sin(angle), -sin(angle), cos(angle)) * point;
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 centre = 0.5 * iResolution.xy;
    vec2 source = centre + rotated(fragCoord - centre, SWIRL);
    vec3 trail = FADE * texture(iChannel0, source / iResolution.xy).rgb;

    vec2 path = centre + 0.35 * iResolution.y * sin(iTime * vec2(2.0, 3.0));
    vec2 brush = iMouse.z > 0.0 ? iMouse.xy : path;
    float coverage = 1.0 - smoothstep(0.7 * RADIUS, RADIUS, distance(fragCoord, brush) / iResolution.y);
    vec3 paint = 0.6 + 0.4 * cos(2.0 * iTime + vec3(0.0, 2.0, 4.0));
    fragColor = vec4(mix(trail, paint, coverage), 1.0);
}
