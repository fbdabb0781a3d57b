// Title: Aurora
// Author: shaderscope
// Tags: shadertoy, sky, night
// Curtains of light over a mountain lake. Each ray climbs through layers of the sky, and gathers
// light where it crosses a folded line. Drag to look round.

#define BRIGHTNESS 1.0 // How much light the curtains give.
#define FOLDS 1.4 // How far the curtains wander.
#define SPEED 0.5
#define LAYERS 36 // More are smoother, and slower.
const vec3 LOW_COLOR = vec3(0.1, 1.0, 0.45); // Oxygen's green, at the curtains' foot.
const vec3 HIGH_COLOR = vec3(0.65, 0.15, 1.0);
const vec3 SKY_COLOR = vec3(0.02, 0.05, 0.13);
const float RIPPLES = 0.012; // The roughness of the lake.

float random(vec2 cell) {
    uvec2 bits = uvec2(ivec2(cell)) * uvec2(0x9e3779b1u, 0x85ebca77u);
    uint mixed = bits.x + bits.y;
    mixed = (mixed ^ mixed >> 15) * 0x846ca68bu;
    return float((mixed ^ mixed >> 16) >> 8) / 16777216.0;
}

float noise(vec2 point) {
    vec2 cell = floor(point), eased = smoothstep(0.0, 1.0, fract(point));
    return mix(mix(random(cell), random(cell + vec2(1, 0)), eased.x),
               mix(random(cell + vec2(0, 1)), random(cell + 1.0), eased.x), eased.y);
}

// How brightly a curtain shines above this point of the ground.
float curtain(vec2 ground) {
    float time = SPEED * iTime;
    float wander = 0.6 * sin(0.8 * ground.x + 0.4 * time) + 0.35 * sin(1.9 * ground.x + 1.3 * ground.y - 0.7 * time)
        + 0.12 * sin(4.3 * ground.x - 3.0 * ground.y + time);
    float across = sin(0.75 * (0.45 * ground.x + ground.y + FOLDS * wander) - 2.2);
    float rays = noise(vec2(14.0 * ground.x + 2.0 * time, 2.0 * ground.y));
    return (0.25 + 1.5 * rays * rays) * exp(-70.0 * across * across) + 0.004;
}

vec3 sky(vec3 ray, float jitter) {
    vec3 light = vec3(0.0);
    for (int layer = 0; layer < LAYERS; layer++) {
        float height = (float(layer) + jitter) / float(LAYERS);
        vec2 ground = ray.xz * (1.0 + 1.3 * height * height) / (ray.y + 0.12);
        vec3 color = mix(LOW_COLOR, HIGH_COLOR, smoothstep(0.35, 0.95, height));
        light += color * curtain(ground) * sin(3.0 * height + 0.14);
    }
    vec2 among_stars = 150.0 * ray.xy / ray.z;
    float star = pow(random(floor(among_stars)), 90.0) * smoothstep(0.45, 0.0, length(fract(among_stars) - 0.5));
    return 5.0 * BRIGHTNESS * light / float(LAYERS) + SKY_COLOR * (0.1 + exp(-5.0 * ray.y)) + 1.5 * star * ray.y;
}

float ridge(float x) {
    float height = 0.0;
    for (float scale = 1.0; scale < 60.0; scale *= 2.1) {
        height += (1.0 - abs(2.0 * noise(vec2(2.6 * scale * x + 7.0, scale)) - 1.0)) / scale;
    }
    return 0.045 * height * height * (0.35 + abs(x));
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 view = (fragCoord - vec2(0.5, 0.25) * iResolution.xy) / iResolution.y;
    view.x += iMouse.x > 0.0 ? 0.5 - iMouse.x / iResolution.x : 0.0;
    bool is_lake = view.y < 0.0;
    if (is_lake) {
        vec2 surface = vec2(view.x, 1.0) / (0.03 - view.y);
        view += RIPPLES * (noise(vec2(2.5, 9.0) * surface + SPEED * iTime) - 0.5) * min(-14.0 * view.y, 2.0) * vec2(0.6, 1.0);
        view.y = abs(view.y);
    }
    vec3 light = sky(normalize(vec3(view, 0.9)), random(fragCoord));
    float above_ridge = view.y - ridge(view.x);
    vec3 rock = 0.12 * SKY_COLOR + 0.012 * LOW_COLOR * exp(40.0 * min(above_ridge, 0.0));
    light = mix(rock, light, smoothstep(-1.0, 1.0, above_ridge * iResolution.y));
    light *= is_lake ? 0.55 * exp(-2.0 * view.y) : 1.0;
    fragColor = vec4(pow(1.0 - exp(-light), vec3(1.0 / 2.2)), 1.0);
}
