// Prints an image as dots, whose size follows its brightness. Drop an image or a video on the window.
#iChannel0 "file://photo.jpg"

#define DOTS 40.0 // How many dots fit in the frame's height. @range(10, 200) @log
#define AMOUNT 1.0 // How much of the filter shows. @range(0, 1)

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    float cellSize = iResolution.y / DOTS;
    vec2 centre = (floor(fragCoord / cellSize) + 0.5) * cellSize;
    vec3 ink = textureLod(iChannel0, centre / iResolution.xy, 0.0).rgb;
    float radius = 0.55 * cellSize * sqrt(max(ink.r, max(ink.g, ink.b)));
    float coverage = clamp(radius - distance(fragCoord, centre), 0.0, 1.0);

    vec3 original = texture(iChannel0, fragCoord / iResolution.xy).rgb;
    fragColor = vec4(mix(original, ink * coverage, AMOUNT), 1.0);
}
