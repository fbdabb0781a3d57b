/*{
    "ISFVSN": "2",
    "CREDIT": "shaderscope",
    "DESCRIPTION": "A picture tube: a bulging screen, scanlines that widen where they are bright, a mask of phosphor stripes, and the glow of the glass.",
    "CATEGORIES": ["ISF", "Filter", "Retro"],
    "INPUTS": [
        { "NAME": "inputImage", "TYPE": "image" },
        { "NAME": "lines", "LABEL": "Scanlines", "TYPE": "float", "DEFAULT": 120, "MIN": 40, "MAX": 360 },
        { "NAME": "bulge", "TYPE": "float", "DEFAULT": 0.1, "MIN": 0, "MAX": 0.4 },
        { "NAME": "mask", "TYPE": "float", "DEFAULT": 0.45, "MIN": 0, "MAX": 1 },
        { "NAME": "glow", "TYPE": "float", "DEFAULT": 0.3, "MIN": 0, "MAX": 1 },
        { "NAME": "phosphor", "TYPE": "color", "DEFAULT": [1.0, 0.97, 0.92, 1.0] }
    ],
    "PASSES": [
        { "TARGET": "haze", "WIDTH": "floor(48.0 * $WIDTH / $HEIGHT)", "HEIGHT": 48 },
        {}
    ]
}*/

const float TAU = 6.2831853;

// Squaring is near enough to decoding sRGB.
vec3 light_at(vec2 uv) {
    vec3 encoded = IMG_NORM_PIXEL(inputImage, uv).rgb;
    return encoded * encoded;
}

vec3 blurred(vec2 uv) {
    vec3 sum = vec3(0.0);
    for (int i = 0; i < 49; i++) {
        sum += light_at(uv + 0.5 * vec2(i % 7 - 3, i / 7 - 3) / RENDERSIZE);
    }
    return sum / 49.0;
}

// A bright line spreads into the gap beside it.
vec3 beam(float x, float line, float y) {
    vec3 light = light_at(vec2(x, (line + 0.5) / lines));
    vec3 off = (y - line - 0.5) / (0.24 + 0.18 * sqrt(min(light, 1.0)));
    return 1.7 * light * exp(-off * off);
}

vec3 tube(vec2 uv) {
    vec2 from_centre = 2.0 * uv - 1.0;
    from_centre *= 1.0 + bulge * (0.15 + 0.6 * from_centre.yx * from_centre.yx);
    uv = 0.5 + 0.5 * from_centre;
    float y = uv.y * lines, below = floor(y - 0.5);
    vec3 stripes = 1.0 + mask * cos(TAU * (gl_FragCoord.x / 3.0 - vec3(0.0, 1.0, 2.0) / 3.0));
    vec3 haze_here = IMG_NORM_PIXEL(haze, uv).rgb;
    vec3 light = (beam(uv.x, below, y) + beam(uv.x, below + 1.0, y)) * stripes + glow * haze_here * haze_here;
    vec2 inside = max(1.0 - pow(abs(from_centre), vec2(14.0)), 0.0);
    return light * phosphor.rgb * sqrt(inside.x * inside.y) * smoothstep(0.02, 0.1, inside.x * inside.y);
}

void main() {
    gl_FragColor = vec4(sqrt(PASSINDEX == 0 ? blurred(isf_FragNormCoord) : tube(isf_FragNormCoord)), 1.0);
}
