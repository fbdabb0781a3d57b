// What the gl-transitions player gives a transition.

uniform float progress;
uniform float ratio;
uniform sampler2D from_shaderscope;
uniform sampler2D to_shaderscope;

// The image is cropped so that it covers the frame.
vec4 covering_shaderscope(sampler2D image, vec2 uv) {
    vec2 size = vec2(textureSize(image, 0));
    float wider = ratio * size.y / size.x;
    return texture(image, 0.5 + (uv - 0.5) * min(vec2(wider, 1.0 / wider), 1.0));
}

vec4 getFromColor(vec2 uv) { return covering_shaderscope(from_shaderscope, uv); }
vec4 getToColor(vec2 uv) { return covering_shaderscope(to_shaderscope, uv); }

void main() {
    gl_FragColor = transition(uv_shaderscope);
}
