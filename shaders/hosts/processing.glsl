// The vertex stage that Processing gives an image or a filter. Its texture coordinate starts at the top left.

#ifndef FRAGMENT_STAGE_shaderscope
varying vec4 vertColor;
varying vec4 backVertColor;
varying vec4 vertTexCoord;

void main() {
    vertColor = vec4(1);
    backVertColor = vec4(1);
    vertTexCoord = vec4(uv_shaderscope.x, 1.0 - uv_shaderscope.y, 1, 1);
    gl_Position = vec4(2.0 * uv_shaderscope - 1.0, 0, 1);
}
#endif
