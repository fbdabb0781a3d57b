// Returns the left and the right sample, each from -1 to 1.
vec2 mainSound(int index, float time) {
    float note = sin(6.2831853 * 440.0 * time);
    return vec2(0.3 * note * exp(-4.0 * fract(time)));
}
