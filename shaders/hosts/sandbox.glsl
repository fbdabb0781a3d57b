// GLSL Sandbox's vertex stage, before the surface has been panned or zoomed.

#ifndef FRAGMENT_STAGE_shaderscope

varying vec2 surfacePosition;

void main() {
    surfacePosition = (uv_shaderscope - 0.5) * size_shaderscope / size_shaderscope.y;
    gl_Position = vec4(2.0 * uv_shaderscope - 1.0, 0, 1);
}

#endif
