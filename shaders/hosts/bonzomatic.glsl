// Bonzomatic's vertex stage.

#undef GL_ES

#ifndef FRAGMENT_STAGE_shaderscope

out vec2 out_texcoord;

void main() {
    out_texcoord = uv_shaderscope;
    gl_Position = vec4(2.0 * uv_shaderscope - 1.0, 0, 1);
}

#endif
