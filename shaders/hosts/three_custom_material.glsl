// CustomShaderMaterial runs the author's `main` inside one of three.js's materials. This replaces that material.

varying vec3 lit_normal_shaderscope;
varying vec3 to_eye_shaderscope;

#ifndef FRAGMENT_STAGE_shaderscope

vec3 csm_Position = position;
vec3 csm_Normal = normal;

void main() {
    custom_main_shaderscope();
    vec4 seen = modelViewMatrix * vec4(csm_Position, 1);
    lit_normal_shaderscope = normalMatrix * csm_Normal;
    to_eye_shaderscope = -seen.xyz;
    gl_Position = projectionMatrix * seen;
}

#else

vec4 csm_DiffuseColor = vec4(1);
vec3 csm_Emissive = vec3(0);
float csm_Roughness = 0.5;
float csm_Metalness = 0.0;
float csm_AO = 0.0;
vec3 csm_Bump = vec3(0);
// A shader that sets this replaces the lit colour.
vec4 csm_FragColor = vec4(-1, -1, -1, 1);

void main() {
    custom_main_shaderscope();
    const vec3 TO_LIGHT = vec3(0.36, 0.8, 0.48);
    vec3 facing = normalize(lit_normal_shaderscope + csm_Bump);
    vec3 halfway = normalize(TO_LIGHT + normalize(to_eye_shaderscope));
    float gloss = 1.0 - clamp(csm_Roughness, 0.0, 1.0);
    float highlight = gloss * pow(max(dot(facing, halfway), 0.0), exp2(8.0 * gloss));
    float light = 0.15 * (1.0 - csm_AO) + 0.85 * max(dot(facing, TO_LIGHT), 0.0);

    vec3 lit = csm_DiffuseColor.rgb * light + highlight * mix(vec3(0.4), csm_DiffuseColor.rgb, csm_Metalness);
    gl_FragColor = csm_FragColor.r < 0.0 ? vec4(lit + csm_Emissive, csm_DiffuseColor.a) : csm_FragColor;
    gl_FragColor = linearToOutputTexel(gl_FragColor);
}

#endif
