// The court and the layout of the state, which both passes need. The court is 2 high, with 0,0 in its middle.

const vec2 COURT = vec2(1.2, 1.0);
const ivec2 WALL = ivec2(12, 6);
const vec2 BRICK = vec2(0.2, 0.085);
const vec2 WALL_CORNER = vec2(-1.2, 0.25);
const vec2 PADDLE = vec2(0.2, 0.022); // Half its size
const float PADDLE_Y = -0.86;
const float RADIUS = 0.024;

// Each brick's texel holds the steps since it broke, or 0. The rest lies in the row above the bricks.
const ivec2 BALL_TEXEL = ivec2(0, 6);   // Position and direction
const ivec2 PADDLE_TEXEL = ivec2(1, 6); // Position, speed, whether a person plays, and the score
const int FIRST_OF_TRAIL = 2;
const int TRAIL = 14;

vec4 stored(ivec2 texel) {
    return texelFetch(iChannel0, texel, 0);
}

ivec2 brick_at(vec2 point) {
    return ivec2(floor((point - WALL_CORNER) / BRICK));
}

bool is_in_wall(ivec2 brick) {
    return all(greaterThanEqual(brick, ivec2(0))) && all(lessThan(brick, WALL));
}
