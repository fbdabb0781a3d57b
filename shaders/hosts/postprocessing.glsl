// What the postprocessing library puts round an effect. An effect moves the place, changes the colour, or both.

uniform sampler2D inputBuffer;
uniform vec2 resolution;
uniform vec2 texelSize;
uniform float aspect;
uniform float time;
vec2 vUv = uv_shaderscope;

void main() {
    vec2 place = vUv;
#ifdef HAS_mainUv_shaderscope
    mainUv(place);
#endif
    vec4 color = texture(inputBuffer, place);
    gl_FragColor = color;
#ifdef HAS_mainImage_shaderscope
    mainImage(color, place, gl_FragColor);
#endif
}
