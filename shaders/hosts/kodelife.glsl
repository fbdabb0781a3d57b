// The vertex stage of a new KodeLife project.

#ifndef FRAGMENT_STAGE_shaderscope

out vec4 v_position;
out vec3 v_normal;
out vec2 v_texcoord;

void main() {
    v_position = vec4(2.0 * uv_shaderscope - 1.0, 0, 1);
    v_normal = vec3(0, 0, 1);
    v_texcoord = uv_shaderscope;
    gl_Position = vec4(2.0 * uv_shaderscope - 1.0, 0, 1);
}

#endif
