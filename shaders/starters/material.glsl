// Toon shading with a rim light, on a model. Drag to orbit, and drop a model on the window to use it.

uniform vec3 u_camera;
varying vec4 v_position;
varying vec3 v_normal;

#define BANDS 4.0 // How many levels of light there are. @range(1, 12)
#define RIM 0.6 // The strength of the light along the silhouette. @range(0, 2)
const vec3 COLOR = vec3(0.3, 0.76, 1.0); // The colour of the surface.

void main() {
    vec3 normal = normalize(v_normal);
    vec3 toCamera = normalize(u_camera - v_position.xyz);
    float diffuse = 0.5 + 0.5 * dot(normal, normalize(vec3(1.0, 2.0, 1.0)));
    float rim = pow(1.0 - abs(dot(normal, toCamera)), 3.0);
    gl_FragColor = vec4(COLOR * ceil(diffuse * diffuse * BANDS) / BANDS + RIM * rim, 1.0);
}
