// GLSL's functions that HLSL lacks. A converted shader gets only those that it calls.
// FIRST, LAST and RESULT stand for the types of a call's first and last argument, and of its result.

// Unlike fmod, this has the sign of y, as in GLSL.
FIRST mod(FIRST x, LAST y) {
    return x - y * floor(x / y);
}

FIRST asinh(FIRST x) {
    return sign(x) * log(abs(x) + sqrt(x * x + 1.0));
}

FIRST acosh(FIRST x) {
    return log(x + sqrt(x * x - 1.0));
}

FIRST atanh(FIRST x) {
    return 0.5 * log((1.0 + x) / (1.0 - x));
}

float2x2 inverse(float2x2 m) {
    return float2x2(m[1].y, -m[0].y, -m[1].x, m[0].x) / determinant(m);
}

float3x3 inverse(float3x3 m) {
    return transpose(float3x3(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]))) / determinant(m);
}

// By three-dimensional cross products, as Eric Lengyel derives it.
float4x4 inverse(float4x4 m) {
    float3 a = m[0].xyz, b = m[1].xyz, c = m[2].xyz, d = m[3].xyz;
    float3 s = cross(a, b), t = cross(c, d), u = a * m[1].w - b * m[0].w, v = c * m[3].w - d * m[2].w;
    float4x4 rows = float4x4(
        cross(b, v) + t * m[1].w, -dot(b, t),
        cross(v, a) - t * m[0].w, dot(a, t),
        cross(d, u) + s * m[3].w, -dot(d, s),
        cross(u, c) - s * m[2].w, dot(c, s));
    return transpose(rows) / (dot(s, v) + dot(t, u));
}

RESULT outerProduct(FIRST column, LAST row) {
    RESULT product;
    for (int i = 0; i < (int)dot((LAST)1.0, (LAST)1.0); i++) {
        product[i] = column * row[i];
    }
    return product;
}

uint packHalf2x16(float2 v) {
    return f32tof16(v.x) | (f32tof16(v.y) << 16);
}

float2 unpackHalf2x16(uint bits) {
    return float2(f16tof32(bits & 0xffffu), f16tof32(bits >> 16));
}

uint packUnorm2x16(float2 v) {
    uint2 halves = uint2(round(saturate(v) * 65535.0));
    return halves.x | (halves.y << 16);
}

float2 unpackUnorm2x16(uint bits) {
    return float2(bits & 0xffffu, bits >> 16) / 65535.0;
}

uint packSnorm2x16(float2 v) {
    uint2 halves = asuint(int2(round(clamp(v, -1.0, 1.0) * 32767.0)));
    return (halves.x & 0xffffu) | (halves.y << 16);
}

float2 unpackSnorm2x16(uint bits) {
    return max(float2(asint(uint2(bits << 16, bits)) >> 16) / 32767.0, -1.0);
}

int3 textureSize(Texture3D image, int level) {
    uint width, height, depth, levels;
    image.GetDimensions(uint(level), width, height, depth, levels);
    return int3(width, height, depth);
}

int2 textureSize(FIRST image, int level) {
    uint width, height, levels;
    image.GetDimensions(uint(level), width, height, levels);
    return int2(width, height);
}
