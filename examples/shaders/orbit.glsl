// Title: Orbit
// Author: shaderscope
// Tags: raymarching, shadertoy
// A small raymarcher to take apart: three drops circle a ring, and melt into it.
// Soft shadows and the smooth minimum are Inigo Quilez's techniques.

#define STEPS 80       // The most steps that a ray takes. @range(8, 200)
#define MELT 0.45      // How far shapes reach for each other. @range(0.01, 1)
#define SOFTNESS 0.12  // The width of a shadow's edge. @range(0.01, 0.5)
const vec3 CLAY = vec3(0.95, 0.36, 0.16); // @color
const vec3 SKY = vec3(0.16, 0.3, 0.5);    // @color

const vec3 SUN = normalize(vec3(-0.6, 0.75, 0.35));
const float FAR = 30.0;

float melted(float a, float b) {
    float h = max(MELT - abs(a - b), 0.0) / MELT;
    return min(a, b) - 0.25 * MELT * h * h;
}

// The distance from p to the nearest surface.
float scene(vec3 p) {
    vec2 ring = vec2(length(p.xy) - 0.8, p.z);
    float d = length(ring) - 0.2;
    for (int i = 0; i < 3; i++) {
        float a = 0.7 * iTime + 2.1 * float(i);
        vec3 drop = vec3(cos(a), sin(2.0 * a), sin(a));
        drop *= vec3(1.1, 0.6, 0.8);
        d = melted(d, length(p - drop) - 0.3);
    }
    return min(d, p.y + 1.0);
}

float march(vec3 eye, vec3 ray) {
    float t = 0.0;
    for (int i = 0; i < STEPS; i++) {
        float d = scene(eye + t * ray);
        if (d < 0.0005 * t || t > FAR) {
            break;
        }
        t += d;
    }
    return t;
}

vec3 normal_at(vec3 p) {
    vec2 e = vec2(0.002, 0.0);
    vec3 beside = vec3(
        scene(p + e.xyy), scene(p + e.yxy), scene(p + e.yyx));
    return normalize(beside - scene(p));
}

// A ray to the sun that passes close to something is half in shadow.
float sunlight(vec3 p) {
    float light = 1.0;
    float t = 0.04;
    for (int i = 0; i < 32 && t < 5.0; i++) {
        float d = scene(p + t * SUN);
        light = min(light, d / (SOFTNESS * t));
        t += max(d, 0.03);
    }
    return smoothstep(0.0, 1.0, light);
}

vec3 shade(vec3 p, vec3 ray) {
    vec3 n = normal_at(p);
    vec3 paint = p.y < -0.99 ? vec3(0.3) : CLAY * CLAY;
    float sun = max(dot(n, SUN), 0.0) * sunlight(p);
    float open = clamp(scene(p + 0.3 * n) / 0.3, 0.0, 1.0);
    vec3 light = 1.5 * sun * vec3(1.0, 0.85, 0.7);
    light += open * (0.7 + 0.3 * n.y) * SKY;

    float facing = max(dot(n, normalize(SUN - ray)), 0.0);
    float rim = pow(max(1.0 + dot(n, ray), 0.0), 4.0);
    float gleam = sun * pow(facing, 70.0);
    return paint * light + gleam + 0.6 * rim * open * SKY;
}

void mainImage(out vec4 color, in vec2 pixel) {
    vec2 size = iResolution.xy;
    vec2 uv = (2.0 * pixel - size) / min(size.x, size.y);
    vec3 eye = vec3(1.6, 0.9, 3.6);
    vec3 ahead = normalize(vec3(0.0, -0.15, 0.0) - eye);
    vec3 right = normalize(cross(ahead, vec3(0, 1, 0)));
    vec3 up = cross(right, ahead);
    vec3 ray = normalize(uv.x * right + uv.y * up + 2.6 * ahead);

    float t = march(eye, ray);
    vec3 light = SKY * SKY * (1.0 - 2.0 * ray.y);
    if (t < FAR) {
        float haze = smoothstep(4.0, 12.0, t);
        light = mix(shade(eye + t * ray, ray), light, haze);
    }
    color = vec4(sqrt(max(light, 0.0)), 1.0);
}
