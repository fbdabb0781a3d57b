// glslViewer's macros, its vertex stage, and the fragment stages that fill `u_sceneDepth` and its like.

#define GLSLVIEWER 300
#define MODEL_VERTEX_TEXCOORD v_texcoord

#ifndef FRAGMENT_STAGE_shaderscope

varying vec4 v_position;
varying vec4 v_color;
varying vec3 v_normal;
varying vec2 v_texcoord;

#ifdef SCENE_PASS_shaderscope

uniform mat4 mesh_to_clip_shaderscope;
uniform mat4 mesh_to_world_shaderscope;
attribute vec4 a_position;
attribute vec4 a_color;
attribute vec3 a_normal;
attribute vec2 a_texcoord;

void main() {
    v_position = mesh_to_world_shaderscope * a_position;
    v_color = a_color;
    v_normal = normalize(mat3(mesh_to_world_shaderscope) * a_normal);
    v_texcoord = a_texcoord;
    gl_Position = mesh_to_clip_shaderscope * a_position;
}

#else

void main() {
    v_position = vec4(2.0 * uv_shaderscope - 1.0, 0, 1);
    v_color = vec4(1);
    v_normal = vec3(0, 0, 1);
    v_texcoord = uv_shaderscope;
    gl_Position = v_position;
}

#endif

#elif defined(SCENE_DEPTH_shaderscope) || defined(SCENE_NORMAL_shaderscope) || defined(SCENE_POSITION_shaderscope)

uniform mat4 u_viewMatrix;
varying vec4 v_position;
varying vec3 v_normal;

// The normal and the position are in view space.
void main() {
#if defined(SCENE_DEPTH_shaderscope)
    // Reading a varying is what calls for the vertex stage above.
    gl_FragColor = vec4(vec3(gl_FragCoord.z), v_position.w);
#elif defined(SCENE_NORMAL_shaderscope)
    gl_FragColor = vec4(normalize(mat3(u_viewMatrix) * v_normal), 1);
#else
    gl_FragColor = u_viewMatrix * v_position;
#endif
}

#endif
