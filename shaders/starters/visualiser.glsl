// The spectrum of a sound, as bars. Drop a song on the window.
#iChannel0 "file://beat.wav"

#define BARS 48.0 // How many bars there are. @range(8, 128)
#define GAIN 0.9 // The height of the loudest bar. @range(0, 2)

// The texture's first row is the spectrum. Squaring gives the low notes more of the width.
float level(float position) {
    return textureLod(iChannel0, vec2(position * position, 0.25), 0.0).r;
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 uv = fragCoord / iResolution.xy;
    float position = (floor(uv.x * BARS) + 0.5) / BARS;
    float inColumn = step(abs(uv.x - position) * BARS, 0.38);
    float inBar = step(abs(2.0 * uv.y - 1.0), 0.01 + GAIN * level(position));
    vec3 color = 0.6 + 0.4 * cos(4.0 * position + vec3(0.0, 2.0, 4.0));
    fragColor = vec4(color * inColumn * inBar, 1.0);
}
