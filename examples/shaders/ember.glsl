// Title: Ember
// Author: shaderscope
// Tags: gl-transitions, fire
// The first image burns away like paper, and leaves the second.

uniform float raggedness; // = 0.55
uniform float width; // = 0.06
uniform vec3 flameColor; // = vec3(1.0, 0.36, 0.07)

float random(vec2 cell) {
    vec2 mixed = fract(cell * vec2(0.3183, 0.3679) + 0.71) * 43.0;
    return fract(mixed.x * mixed.y * (mixed.x + mixed.y));
}

float noise(vec2 point) {
    vec2 cell = floor(point), eased = smoothstep(0.0, 1.0, fract(point));
    return mix(mix(random(cell), random(cell + vec2(1, 0)), eased.x),
               mix(random(cell + vec2(0, 1)), random(cell + 1.0), eased.x), eased.y);
}

// When this point catches fire, from 0 to 1.
float burns_at(vec2 uv) {
    float grain = 0.0;
    for (float scale = 1.0; scale < 50.0; scale *= 2.0) {
        grain += 0.5 * noise(3.5 * scale * uv * vec2(ratio, 1.0)) / scale;
    }
    return mix(0.6 * uv.x + 0.4 * uv.y, grain, raggedness);
}

vec4 transition(vec2 uv) {
    // Below 0 the paper is gone.
    float ahead = (burns_at(uv) - mix(-3.0 * width, 1.0 + width, progress)) / width;
    vec3 scorch = mix(vec3(0.04, 0.02, 0.01), vec3(1.0), smoothstep(0.2, 1.0, ahead) * smoothstep(vec3(-2.0, -0.5, 0.3), vec3(2.0), vec3(ahead)));
    vec3 color = mix(getToColor(uv).rgb, getFromColor(uv).rgb * scorch, smoothstep(-0.02, 0.02, ahead));
    float heat = 3.5 * exp(-90.0 * ahead * ahead) * (0.3 + noise(70.0 * uv + 20.0 * progress)) + 0.7 * exp(-5.0 * abs(ahead));
    return vec4(color + heat * flameColor * smoothstep(-1.0, -0.5, ahead), 1.0);
}
