// The vertex stage that p5.js gives a filter shader. Its texture coordinate starts at the top left.

#ifndef FRAGMENT_STAGE_shaderscope
varying vec2 vTexCoord;

void main() {
    vTexCoord = vec2(uv_shaderscope.x, 1.0 - uv_shaderscope.y);
    gl_Position = vec4(2.0 * uv_shaderscope - 1.0, 0, 1);
}
#endif
