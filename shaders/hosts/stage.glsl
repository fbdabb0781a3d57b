// What every GLSL stage can use. Like all hosts' declarations, each is compiled only if it is named.

// Turns a row of the target into one counted from the bottom: an offset and a factor. Buffers are
// kept bottom row first, as in OpenGL, and an image is drawn top row first.
uniform vec2 rows_shaderscope;
uniform vec2 size_shaderscope;
// These replace the numbers that are being dragged in the editor.
uniform vec4 dragged_shaderscope;

// A shader that reads a rectangle texture gets its texture coordinates in texels.
#ifdef HAS_RECTANGLE_shaderscope
uniform vec2 uv_scale_shaderscope;
#else
const vec2 uv_scale_shaderscope = vec2(1);
#endif

#define FOR_EACH_TYPE_shaderscope(DEFINE) DEFINE(float) DEFINE(vec2) DEFINE(vec3) DEFINE(vec4)

// Four numbers from 0 to 1 for each position. Rounding the position keeps the two sides of a seam together.
vec4 random_shaderscope(vec3 p) {
    float seed = dot(round(512.0 * p), vec3(0.1271, 0.3117, 0.0747));
    return fract(vec4(437.585, 225.781, 196.423, 331.547) * sin(seed + vec4(0, 1, 2, 3)));
}

#if defined(MESH_STAGE_shaderscope)

// A converted shader has OpenGL's own conventions, and its player gives it these attributes.
in vec3 position_shaderscope;
in vec3 normal_shaderscope;
in vec2 texcoord_shaderscope;
in vec4 color_shaderscope;
vec2 uv_shaderscope = texcoord_shaderscope;

#elif defined(PORTABLE_shaderscope)

// Without a mesh, a converted vertex stage runs for each pixel, as if there were a vertex there.
vec2 uv_shaderscope = gl_FragCoord.xy / size_shaderscope;
#ifdef UNIT_SQUARE_shaderscope
vec3 position_shaderscope = vec3(uv_shaderscope, 0);
#else
vec3 position_shaderscope = vec3(2.0 * uv_shaderscope - 1.0, 0);
#endif
const vec3 normal_shaderscope = vec3(0, 0, 1);
vec2 texcoord_shaderscope = uv_shaderscope;
const vec4 color_shaderscope = vec4(1);

#elif defined(FRAGMENT_STAGE_shaderscope)

vec4 FragCoord_host_shaderscope =
    vec4(window_shaderscope.x, rows_shaderscope.x + rows_shaderscope.y * window_shaderscope.y, window_shaderscope.zw);
vec2 uv_shaderscope = FragCoord_host_shaderscope.xy / size_shaderscope;
vec4 FragColor_host_shaderscope;
vec4 FragData_host_shaderscope[8];
float FragDepth_host_shaderscope;
bool is_discarded_shaderscope = false;

#define UPWARD_SLOPE_shaderscope(T) T dFdy_host_shaderscope(T value) { return rows_shaderscope.y * slope_shaderscope(value); }
FOR_EACH_TYPE_shaderscope(UPWARD_SLOPE_shaderscope)

#else

// The corners of two triangles that cover the frame, from 0 to 1.
vec2 uv_shaderscope = vec2((0x32 >> gl_VertexIndex) & 1, (0x2c >> gl_VertexIndex) & 1);
float PointSize_host_shaderscope;

// 1 while each vertex of the mesh is drawn as a point, and 0 while its triangles are drawn.
uniform float draws_points_shaderscope;

// How far this corner of a point's square is from the point, in clip space.
vec2 corner_of_point_shaderscope() {
    float pixels = max(PointSize_host_shaderscope, 1.0);
    return draws_points_shaderscope * pixels * (2.0 * uv_shaderscope - 1.0) / size_shaderscope;
}

#endif

varying vec2 PointCoord_host_shaderscope;

// A `sampler1D` is bound as an image of one row.
vec4 texture_of_row_shaderscope(sampler2D row, float x) { return textureLod(row, vec2(x, 0.5), 0.0); }
vec4 texture_of_row_shaderscope(sampler2D row, float x, float bias) { return textureLod(row, vec2(x, 0.5), 0.0); }
vec4 textureLod_of_row_shaderscope(sampler2D row, float x, float level) { return textureLod(row, vec2(x, 0.5), level); }
vec4 texelFetch_of_row_shaderscope(sampler2D row, int x, int level) { return texelFetch(row, ivec2(x, 0), level); }
int textureSize_of_row_shaderscope(sampler2D row, int level) { return textureSize(row, level).x; }

// A `sampler2DRect` is addressed in texels, and has no mip levels.
vec4 texture_of_rectangle_shaderscope(sampler2D image, vec2 texel) {
    vec2 size = vec2(textureSize(image, 0));
    return textureLod(image, clamp(texel, vec2(0.5), size - 0.5) / size, 0.0);
}
vec4 texelFetch_of_rectangle_shaderscope(sampler2D image, ivec2 texel) { return texelFetch(image, texel, 0); }
ivec2 textureSize_of_rectangle_shaderscope(sampler2D image) { return textureSize(image, 0); }

// naga lacks these three.

#define SPLIT_shaderscope(T) T modf_host_shaderscope(T value, out T whole) { whole = trunc(value); return value - whole; }
FOR_EACH_TYPE_shaderscope(SPLIT_shaderscope)

mat2 inverse_host_shaderscope(mat2 m) {
    return mat2(m[1].y, -m[0].y, -m[1].x, m[0].x) / (m[0].x * m[1].y - m[1].x * m[0].y);
}

mat3 inverse_host_shaderscope(mat3 m) {
    mat3 cofactors = mat3(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));
    return transpose(cofactors) / dot(m[0], cofactors[0]);
}

// By three-dimensional cross products, as Eric Lengyel derives it.
mat4 inverse_host_shaderscope(mat4 m) {
    vec3 a = m[0].xyz, b = m[1].xyz, c = m[2].xyz, d = m[3].xyz;
    vec3 s = cross(a, b), t = cross(c, d), u = a * m[1].w - b * m[0].w, v = c * m[3].w - d * m[2].w;
    mat4 rows = mat4(
        cross(b, v) + t * m[1].w, -dot(b, t),
        cross(v, a) - t * m[0].w, dot(a, t),
        cross(d, u) + s * m[3].w, -dot(d, s),
        cross(u, c) - s * m[2].w, dot(c, s));
    return transpose(rows) / (dot(s, v) + dot(t, u));
}

#define OUTER_shaderscope(N) \
    mat2x##N outerProduct_host_shaderscope(vec##N c, vec2 r) { return mat2x##N(c * r.x, c * r.y); } \
    mat3x##N outerProduct_host_shaderscope(vec##N c, vec3 r) { return mat3x##N(c * r.x, c * r.y, c * r.z); } \
    mat4x##N outerProduct_host_shaderscope(vec##N c, vec4 r) { return mat4x##N(c * r.x, c * r.y, c * r.z, c * r.w); }
OUTER_shaderscope(2)
OUTER_shaderscope(3)
OUTER_shaderscope(4)
