// Title: Bricks
// Author: shaderscope
// Tags: vs code, keys, game
// A ball, a paddle and a wall. Click the image, and steer with the left and right arrows.

#iChannel0 "file://play.glsl"

#include "rules.glsl"

const vec3 ICE = vec3(0.45, 0.8, 1.0); // @color

float rounded_box(vec2 point, vec2 half_size, float rounding) {
    vec2 beyond = abs(point) - half_size + rounding;
    return length(max(beyond, 0.0)) + min(max(beyond.x, beyond.y), 0.0) - rounding;
}

float cover(float distance) {
    return clamp(0.5 - 0.5 * distance * iResolution.y, 0.0, 1.0);
}

// A shape that shines, with a halo that is `reach` wide.
float neon(float distance, float reach) {
    return cover(distance) + 0.25 * exp(-max(distance, 0.0) / reach);
}

vec3 brick_light(ivec2 brick, vec2 point, vec2 ball) {
    vec3 paint = pow(0.55 + 0.45 * cos(vec3(0.0, 2.0, 3.6) + 0.5 * float(brick.y - 3)), vec3(2.2));
    vec2 within = point - WALL_CORNER - BRICK * (vec2(brick) + 0.5);
    float distance = rounded_box(within, 0.5 * BRICK - 0.008, 0.014);
    float age = stored(brick).x / 24.0;
    if (age > 0.0) {
        // A broken brick flashes, and its outline flies apart.
        float fade = pow(max(1.0 - age, 0.0), 3.0);
        return fade * (paint + 0.3) * (cover(distance) + neon(abs(distance - 0.06 * age) - 0.002, 0.006));
    }
    float lit = 0.6 + 5.0 * within.y + 0.9 * exp(-6.0 * length(point - ball));
    return paint * (lit * cover(distance) + 0.04 * exp(-max(distance, 0.0) / 0.016));
}

void mainImage(out vec4 color, in vec2 pixel) {
    vec2 fit = iResolution.xy / (COURT + 0.05);
    vec2 point = (2.0 * pixel - iResolution.xy) / min(fit.x, fit.y);
    vec2 ball = stored(BALL_TEXEL).xy;

    float from_court = rounded_box(point + vec2(0, 1), COURT + vec2(0.012, 1.012), 0.04);
    vec3 light = ICE * cover(from_court) * (0.004 + 0.03 * exp(-3.0 * length(point - ball)));
    light += 0.12 * ICE * neon(abs(from_court) - 0.003, 0.03);

    for (int near = 0; near < 9; near++) {
        ivec2 brick = brick_at(point) + ivec2(near % 3, near / 3) - 1;
        if (is_in_wall(brick)) {
            light += brick_light(brick, point, ball);
        }
    }
    for (int age = 0; age < TRAIL; age++) {
        float fade = 1.0 - float(age) / float(TRAIL);
        vec2 from_trail = point - stored(ivec2(FIRST_OF_TRAIL + age, BALL_TEXEL.y)).xy;
        light += 0.4 * fade * fade * ICE * exp(-dot(from_trail, from_trail) / (fade * RADIUS * RADIUS));
    }
    light += neon(length(point - ball) - RADIUS, 0.02);
    light += ICE * neon(rounded_box(point - vec2(stored(PADDLE_TEXEL).x, PADDLE_Y), PADDLE, PADDLE.y), 0.03);
    color = vec4(pow(light, vec3(1.0 / 2.2)), 1.0);
}
