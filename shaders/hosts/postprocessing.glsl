// What the postprocessing library wraps around an effect. An effect moves the UV, changes the colour, or both.

uniform sampler2D inputBuffer;
uniform vec2 resolution;
uniform vec2 texelSize;
uniform float aspect;
uniform float time;
vec2 vUv = uv_shaderscope;

void main() {
    vec2 uv = vUv;
#ifdef HAS_mainUv_shaderscope
    mainUv(uv);
#endif
    vec4 color = texture(inputBuffer, uv);
    gl_FragColor = color;
#ifdef HAS_mainImage_shaderscope
    mainImage(color, uv, gl_FragColor);
#endif
}
