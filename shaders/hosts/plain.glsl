// The helpers that three.js and its `<common>` and `<packing>` chunks declare. Any shader with a `main` may use them without declaring them.

float luminance(vec3 linear) {
    return dot(linear, vec3(0.2126, 0.7152, 0.0722));
}

vec4 sRGBTransferOETF(vec4 linear) {
    vec3 curved = 1.055 * pow(max(linear.rgb, 0.0), vec3(1.0 / 2.4)) - 0.055;
    return vec4(mix(curved, 12.92 * linear.rgb, lessThanEqual(linear.rgb, vec3(0.0031308))), linear.a);
}

vec4 sRGBTransferEOTF(vec4 encoded) {
    vec3 curved = pow((encoded.rgb + 0.055) / 1.055, vec3(2.4));
    return vec4(mix(curved, encoded.rgb / 12.92, lessThanEqual(encoded.rgb, vec3(0.04045))), encoded.a);
}

vec4 linearToOutputTexel(vec4 linear) {
    return sRGBTransferOETF(linear);
}

const float PI = 3.14159265359, PI2 = 2.0 * PI, PI_HALF = 0.5 * PI, RECIPROCAL_PI = 1.0 / PI, RECIPROCAL_PI2 = 0.5 / PI, EPSILON = 1e-6;

#define SATURATE_shaderscope(T) T saturate(T value) { return clamp(value, 0.0, 1.0); }
FOR_EACH_TYPE_shaderscope(SATURATE_shaderscope)
#define COMPLEMENT_shaderscope(T) T whiteComplement(T value) { return 1.0 - clamp(value, 0.0, 1.0); }
FOR_EACH_TYPE_shaderscope(COMPLEMENT_shaderscope)

float pow2(float value) { return value * value; }
vec3 pow2(vec3 value) { return value * value; }
float pow3(float value) { return value * pow2(value); }
float pow4(float value) { return pow2(pow2(value)); }
float max3(vec3 value) { return max(value.x, max(value.y, value.z)); }
float average(vec3 value) { return (value.x + value.y + value.z) / 3.0; }
float rand(vec2 p) { return fract(43758.5453 * sin(mod(dot(p, vec2(12.9898, 78.233)), 3.14159265359))); }

struct IncidentLight { vec3 color; vec3 direction; bool visible; };
struct ReflectedLight { vec3 directDiffuse; vec3 directSpecular; vec3 indirectDiffuse; vec3 indirectSpecular; };

vec3 transformDirection(vec3 direction, mat4 matrix) { return normalize(mat3(matrix) * direction); }
// The inverse of a rotation is its transpose.
vec3 inverseTransformDirection(vec3 direction, mat4 matrix) { return normalize(direction * mat3(matrix)); }
vec3 transformDirectionByInverseViewMatrix(vec3 direction, mat4 view) { return normalize(direction * mat3(view)); }
vec3 transformNormalByInverseViewMatrix(vec3 direction, mat4 view) { return normalize(direction * mat3(view)); }
mat3 transposeMat3(mat3 matrix) { return transpose(matrix); }
bool isPerspectiveMatrix(mat4 matrix) { return matrix[2].w == -1.0; }

vec2 equirectUv(vec3 direction) {
    return 0.5 + vec2(0.5 * atan(direction.z, direction.x), asin(clamp(direction.y, -1.0, 1.0))) / 3.14159265359;
}

vec3 BRDF_Lambert(vec3 albedo) { return albedo / 3.14159265359; }

// Schlick's Fresnel term, in Brian Karis's exponential approximation.
float fresnel_shaderscope(float cosine) { return exp2(-cosine * (6.98316 + 5.55473 * cosine)); }
float F_Schlick(float f0, float f90, float cosine) { return mix(f0, f90, fresnel_shaderscope(cosine)); }
vec3 F_Schlick(vec3 f0, float f90, float cosine) { return mix(f0, vec3(f90), fresnel_shaderscope(cosine)); }

vec3 packNormalToRGB(vec3 direction) { return 0.5 + 0.5 * normalize(direction); }
vec3 unpackRGBToNormal(vec3 color) { return 2.0 * color - 1.0; }

// A depth is stored as the digits of a number in base 256, the highest first. The last channel holds the remainder.
vec4 digits_shaderscope(float depth) { return fract(min(max(depth, 0.0), 0.99999994) * vec4(1, 256, 65536, 16777216)); }
vec4 packDepthToRGBA(float depth) {
    vec4 digits = digits_shaderscope(depth);
    return vec4(floor(256.0 * digits.rgb) / 255.0, digits.a);
}
vec3 packDepthToRGB(float depth) { return vec3(packDepthToRGBA(depth).rg, digits_shaderscope(depth).b); }
vec2 packDepthToRG(float depth) { return vec2(packDepthToRGBA(depth).r, digits_shaderscope(depth).g); }
float unpackRGToDepth(vec2 digits) { return (255.0 * digits.r + digits.g) / 256.0; }
float unpackRGBToDepth(vec3 digits) { return unpackRGToDepth(vec2(digits.r, unpackRGToDepth(digits.gb))); }
float unpackRGBAToDepth(vec4 digits) { return unpackRGToDepth(vec2(digits.r, unpackRGBToDepth(digits.gba))); }

vec4 pack2HalfToRGBA(vec2 value) {
    vec2 low = fract(255.0 * value);
    return vec4(value - low / 255.0, low).xzyw;
}
vec2 unpackRGBATo2Half(vec4 digits) { return digits.xz + digits.yw / 255.0; }

// The camera looks along -z, and a depth runs from 0 at the near plane to 1 at the far one.
float viewZToOrthographicDepth(float z, float near, float far) { return (-z - near) / (far - near); }
float orthographicDepthToViewZ(float depth, float near, float far) { return -mix(near, far, depth); }
float viewZToPerspectiveDepth(float z, float near, float far) { return (1.0 + near / z) * far / (far - near); }
float perspectiveDepthToViewZ(float depth, float near, float far) { return -1.0 / mix(1.0 / near, 1.0 / far, depth); }

#define SHADERSCOPE_HAS_common
#define SHADERSCOPE_HAS_packing
