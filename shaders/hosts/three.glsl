// What three.js declares for a ShaderMaterial.

uniform mat4 modelMatrix;
uniform mat4 viewMatrix;
uniform mat4 modelViewMatrix;
uniform mat4 projectionMatrix;
uniform mat3 normalMatrix;
uniform vec3 cameraPosition;
const bool isOrthographic = false;

#ifndef FRAGMENT_STAGE_shaderscope
attribute vec3 position;
attribute vec3 normal;
attribute vec2 uv;
attribute vec3 color;
#endif

// A chunk is supplied as a macro. Those that are empty need what only JavaScript can set, and are off by default.
#define SHADERSCOPE_HAS_colorspace_fragment gl_FragColor = linearToOutputTexel(gl_FragColor);
#define SHADERSCOPE_HAS_encodings_fragment SHADERSCOPE_HAS_colorspace_fragment
#define SHADERSCOPE_HAS_begin_vertex vec3 transformed = position;
#define SHADERSCOPE_HAS_beginnormal_vertex vec3 objectNormal = normal;
#define SHADERSCOPE_HAS_defaultnormal_vertex vec3 transformedNormal = normalMatrix * objectNormal;
#define SHADERSCOPE_HAS_project_vertex \
    vec4 mvPosition = modelViewMatrix * vec4(transformed, 1); \
    gl_Position = projectionMatrix * mvPosition;
#define SHADERSCOPE_HAS_tonemapping_fragment
#define SHADERSCOPE_HAS_dithering_pars_fragment
#define SHADERSCOPE_HAS_dithering_fragment
#define SHADERSCOPE_HAS_premultiplied_alpha_fragment
#define SHADERSCOPE_HAS_fog_pars_vertex
#define SHADERSCOPE_HAS_fog_vertex
#define SHADERSCOPE_HAS_fog_pars_fragment
#define SHADERSCOPE_HAS_fog_fragment
#define SHADERSCOPE_HAS_logdepthbuf_pars_vertex
#define SHADERSCOPE_HAS_logdepthbuf_vertex
#define SHADERSCOPE_HAS_logdepthbuf_pars_fragment
#define SHADERSCOPE_HAS_logdepthbuf_fragment
#define SHADERSCOPE_HAS_clipping_planes_pars_vertex
#define SHADERSCOPE_HAS_clipping_planes_vertex
#define SHADERSCOPE_HAS_clipping_planes_pars_fragment
#define SHADERSCOPE_HAS_clipping_planes_fragment
