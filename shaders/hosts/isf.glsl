// What an ISF host gives every pass. The inputs and targets are declared before this.

#define IMG_SIZE(image) vec2(textureSize(image, 0))
#define IMG_NORM_PIXEL texture
#define IMG_PIXEL pixel_shaderscope
#define IMG_THIS_NORM_PIXEL(image) texture(image, isf_FragNormCoord)
#define IMG_THIS_PIXEL(image) texture(image, isf_FragNormCoord)

vec4 pixel_shaderscope(sampler2D image, vec2 pixel) { return texture(image, pixel / IMG_SIZE(image)); }
vec4 pixel_shaderscope(sampler2D image, vec2 pixel, float bias) { return pixel_shaderscope(image, pixel); }

// Version 1's names.
#define vv_FragNormCoord isf_FragNormCoord
#define vv_vertShaderInit isf_vertShaderInit

uniform int PASSINDEX;
uniform int FRAMEINDEX;
uniform vec2 RENDERSIZE;
uniform float TIME;
uniform float TIMEDELTA;
uniform vec4 DATE;

varying vec2 isf_FragNormCoord;

void isf_vertShaderInit() {
    isf_FragNormCoord = uv_shaderscope;
    gl_Position = vec4(2.0 * uv_shaderscope - 1.0, 0, 1);
}
