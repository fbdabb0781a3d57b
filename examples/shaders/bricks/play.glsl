// Title: Bricks: its state
// Author: shaderscope
// One step of the game. Every texel computes the whole step, and keeps its own part.

#iChannel0 "self"
#iKeyboard
#iUniform float speed = 1.5 in { 0.5, 3.0 }

#include "rules.glsl"

bool is_standing(ivec2 brick) {
    return is_in_wall(brick) && stored(brick).x == 0.0;
}

vec4 moved_paddle(vec4 paddle, vec4 ball) {
    float push = float(isKeyDown(Key_RightArrow)) - float(isKeyDown(Key_LeftArrow));
    if (push != 0.0) {
        paddle.z = 1.0;
    }
    // Until somebody presses a key, the game plays itself.
    if (paddle.z == 0.0) {
        push = clamp(8.0 * (ball.x + 0.2 * ball.z + 0.1 * sin(1.7 * iTime) - paddle.x), -1.0, 1.0);
    }
    paddle.y = mix(paddle.y, 1.8 * speed * push, 0.3);
    paddle.x = clamp(paddle.x + paddle.y * iTimeDelta, PADDLE.x - COURT.x, COURT.x - PADDLE.x);
    return paddle;
}

// The ball moves along one axis at a time, which tells the side of what it hits.
vec4 moved_ball(vec4 ball, float paddle_x, out ivec2 broken) {
    broken = ivec2(-1);
    for (int axis = 0; axis < 2; axis++) {
        vec2 next = ball.xy;
        next[axis] += speed * iTimeDelta * ball[2 + axis];
        vec2 nose = next;
        nose[axis] += RADIUS * sign(ball[2 + axis]);
        if (is_standing(brick_at(nose))) {
            broken = brick_at(nose);
            ball[2 + axis] *= -1.0;
            break;
        }
        if (abs(nose.x) > COURT.x || nose.y > COURT.y) {
            ball[2 + axis] *= -1.0;
        } else {
            ball.xy = next;
        }
    }

    vec2 from_paddle = ball.xy - vec2(paddle_x, PADDLE_Y);
    if (all(lessThan(abs(from_paddle), PADDLE + RADIUS))) {
        ball.zw = normalize(vec2(1.3 * from_paddle.x / PADDLE.x, 1.0));
    }
    return ball;
}

void mainImage(out vec4 state, in vec2 pixel) {
    ivec2 texel = ivec2(pixel);
    state = vec4(0.0);
    if (texel.y > BALL_TEXEL.y) {
        return;
    }

    vec4 paddle = moved_paddle(stored(PADDLE_TEXEL), stored(BALL_TEXEL));
    ivec2 broken;
    vec4 ball = moved_ball(stored(BALL_TEXEL), paddle.x, broken);
    paddle.w += float(broken.x >= 0);
    bool is_new_wall = paddle.w >= float(WALL.x * WALL.y);
    if (iFrame == 0 || is_new_wall || ball.y < -1.5) {
        ball = vec4(paddle.x, PADDLE_Y + 0.1, 0.6, 0.8);
        paddle.w *= float(!is_new_wall);
    }

    if (texel == BALL_TEXEL) {
        state = ball;
    } else if (texel == PADDLE_TEXEL) {
        state = paddle;
    } else if (texel.y == BALL_TEXEL.y) {
        bool follows_ball = texel.x == FIRST_OF_TRAIL || iFrame == 0;
        state = follows_ball ? ball : stored(texel - ivec2(1, 0));
    } else if (!is_new_wall && (texel == broken || stored(texel).x > 0.0)) {
        state.x = stored(texel).x + 1.0;
    }
}
