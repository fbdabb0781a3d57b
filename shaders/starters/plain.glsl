// Rings that spread from where you press. This comment is the description in the viewer.
// The image follows as you type. Drag any number sideways to change it.

// Each constant becomes a control, and its comment the tooltip.
#define RINGS 9.0 // How many fit in the frame's height. @range(1, 60) @log
#define SPEED 0.6 // Rings a second.
const vec3 COLOR = vec3(0.3, 0.76, 1.0); // The rings' colour.

const float TAU = 6.2831853;

// iResolution, iTime, iMouse and the rest are as on Shadertoy.
void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 centre = iMouse.xy == vec2(0.0) ? 0.5 * iResolution.xy : iMouse.xy;
    float radius = distance(fragCoord, centre) / iResolution.y;
    float wave = 0.5 + 0.5 * cos(TAU * (radius * RINGS - iTime * SPEED));
    fragColor = vec4(COLOR * wave * wave * exp(-2.0 * radius), 1.0);
}
