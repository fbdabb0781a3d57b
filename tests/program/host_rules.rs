//! The finer rules of each host, with expected values from that host's source.

use image::{Rgb, RgbImage};

use crate::small_shaders::{BLUE, GREEN, assert_color, plain, toy, with};
use crate::support::{Sandbox, fails, succeeds};

const RED: [u8; 3] = [255, 0, 0];

/// Writes `halves.png`, which is red above green.
fn write_halves(sandbox: &Sandbox) {
    RgbImage::from_fn(16, 8, |_, y| Rgb(if y < 4 { RED } else { GREEN })).save(sandbox.path("halves.png")).unwrap();
}

#[track_caller]
fn assert_upright(sandbox: &Sandbox, arguments: &str) {
    write_halves(sandbox);
    let image = sandbox.small(&format!("{arguments} halves.png"));
    assert_eq!([image[(9, 3)].0, image[(9, 28)].0], [RED, GREEN], "{arguments}");
}

fn effect(parameters: &str, color: &str) -> String {
    format!("void mainImage(const in vec4 c, const in vec2 uv, {parameters} out vec4 o) {{ o = vec4({color}, 1); }}")
}

#[test]
fn veda_has_json5_settings_and_persistent_passes() {
    let one_pass = plain(
        "/*{ \"pixelRatio\": 1 }*/ uniform float time; uniform vec2 resolution;",
        "0.2 * time, resolution / vec2(160, 160.0 / 3.0)",
    );
    let passes = "/*{ PASSES: [ { TARGET: 'sum', FLOAT: true, WIDTH: '$WIDTH / 4', }, { fs: './show.frag' } ] }*/
        uniform sampler2D sum; uniform int PASSINDEX;
        void main() { gl_FragColor = texture2D(sum, vec2(0.5)) + 0.05 * float(PASSINDEX + 1); }";
    let show = plain(
        "uniform sampler2D sum; uniform int PASSINDEX, FRAMEINDEX;",
        "texture2D(sum, vec2(0.5)).r, float(textureSize(sum, 0).x) / 40.0, 0.2 * float(FRAMEINDEX * PASSINDEX)",
    );
    let feedback =
        "/*{ audio: true, IMPORTED: { photo: { PATH: './blue.png' } } }*/ uniform sampler2D backbuffer, photo;
        void main() { gl_FragColor = texture2D(backbuffer, vec2(0.5)) + texture2D(photo, vec2(0.5)) / 3.0; }";
    let sandbox = with(&[("a.frag", &one_pass), ("b.frag", passes), ("show.frag", &show), ("c.frag", feedback)]);
    sandbox.assert_center("a.frag --time 1", BLUE);
    sandbox.assert_center("b.frag --time 0.05", BLUE);
    sandbox.assert_center("c.frag --time 0.034", BLUE);
    assert_eq!(sandbox.listed("a.frag")["host"], "veda");

    sandbox.write("points.frag", plain("/*{ vertexCount: 3, PASSES: [{ vs: './a.vert' }] }*/", "1, 1, 1"));
    fails(&mut sandbox.command("render points.frag -o a.png"), 1, "VEDA's vertex shaders");
}

#[test]
fn processing_and_p5_filters_start_at_the_top_left() {
    let declarations = "uniform sampler2D texture; uniform vec2 texOffset; varying vec4 vertTexCoord, vertColor;";
    let vertex = "uniform mat4 transform, texMatrix; attribute vec4 position, color; attribute vec2 texCoord;
        varying vec4 vertTexCoord, vertColor;
        void main() { gl_Position = transform * position; vertColor = color; vertTexCoord = texMatrix * vec4(texCoord, 1, 1); }";
    let copy = plain(declarations, "(vertColor * texture2D(texture, vertTexCoord.st)).rgb");
    let sandbox = with(&[
        ("copy.glsl", &copy),
        ("own/frag.glsl", &copy),
        (
            "filter.glsl",
            &plain(
                &format!("{declarations} uniform vec2 sketchSize;"),
                "texture2D(texture, gl_FragCoord.xy / sketchSize).rgb",
            ),
        ),
        ("own/vert.glsl", vertex),
        ("offset.glsl", &plain(declarations, "3.2 * texOffset, 0.6")),
        (
            "p5.frag",
            &plain(
                "uniform sampler2D tex0; varying vec2 vTexCoord;",
                "texture2D(tex0, vTexCoord).rgb * float(vTexCoord.y < 0.5 == gl_FragCoord.y > 16.0)",
            ),
        ),
    ]);
    for shader in ["copy.glsl", "filter.glsl", "own/frag.glsl", "p5.frag"] {
        assert_upright(&sandbox, shader);
    }
    sandbox.assert_center("offset.glsl halves.png", BLUE);
}

#[test]
fn a_rectangle_texture_is_read_in_texels() {
    let declarations = "#version 150\nuniform sampler2DRect tex0; in vec2 texCoordVarying;";
    let sandbox = with(&[
        (
            "fixed.frag",
            &plain(declarations, "texture2DRect(tex0, vec2(20.5, 6.5)).rgb * float(textureSize(tex0).y) / 8.0"),
        ),
        ("copy.frag", &plain(declarations, "texture(tex0, texCoordVarying).rgb")),
    ]);
    assert_upright(&sandbox, "copy.frag");
    sandbox.assert_center("fixed.frag halves.png", RED);
}

#[test]
fn postprocessing_works_in_linear_color_with_depth_and_a_vertex_part() {
    let sandbox = with(&[
        ("half.frag", &effect("", "0.5 * c.rgb")),
        ("copy.frag", &effect("", "HSLToRGB(RGBToHSL(texture2D(inputBuffer, uv).rgb))")),
        ("depth.frag", &effect("const in float depth,", "c.rgb * depth * getViewZ(readDepth(uv)) / -cameraFar")),
        (
            "flip/a.frag",
            &format!("varying vec2 flipped;{}", effect("", "texture2D(inputBuffer, vec2(0, 1) - flipped).rgb")),
        ),
        ("flip/a.vert", "varying vec2 flipped; void mainSupport(const in vec2 uv) { flipped = vec2(0, 1) - uv; }"),
    ]);
    sandbox.paint("grey.png", [200; 3]);
    sandbox.paint("white.png", [255; 3]);
    sandbox.assert_center("half.frag grey.png", [146; 3]);
    sandbox.assert_center("copy.frag blue.png", BLUE);
    sandbox.assert_center("depth.frag --input image=blue.png --input depthBuffer=white.png", BLUE);
    assert!(sandbox.warnings("depth.frag").contains("clouds are used as its depth"));
    assert_upright(&sandbox, "flip/a.frag");

    // The placeholder and the layer below are decoded too, and stay upright.
    let sample = plain("uniform sampler2D tDiffuse; varying vec2 vUv;", "textureLod(tDiffuse, vUv, 0.0).rgb");
    sandbox.write("sample.frag", sample);
    let difference = |a: &str, b: &str| crate::support::mean_difference(&sandbox.small(a), &sandbox.small(b));
    assert!(difference("copy.frag", "sample.frag") < 2.0);
    assert!(difference("sample.frag --then copy.frag", "sample.frag") < 0.5);
}

#[test]
fn every_helper_that_a_host_declares_has_its_value() {
    const ROTATION: &str = "mat4(0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 5, 5, 5, 1)";
    let three = [
        "PI / 3.1415927, PI2 / 6.2831853, PI_HALF / 1.5707963, RECIPROCAL_PI * PI, RECIPROCAL_PI2 * PI2, EPSILON * 1e6",
        "saturate(3.0), whiteComplement(-1.0), pow2(2.0) / 4.0, pow3(2.0) / 8.0, pow4(2.0) / 16.0, max3(vec3(0, 1, -2))",
        "average(vec3(0, 1, 2)), ceil(rand(vec2(0.3))), luminance(vec3(1)), BRDF_Lambert(vec3(PI)).x, F_Schlick(0.5, 1.0, 0.0)",
        "IncidentLight(vec3(1), vec3(0), true).color.x, ReflectedLight(vec3(1), vec3(0), vec3(0), vec3(0)).directDiffuse.x",
        "transformDirection(vec3(2, 0, 0), R).y, inverseTransformDirection(vec3(0, 2, 0), R).x, transposeMat3(mat3(R))[1].x",
        "transformNormalByInverseViewMatrix(vec3(0, 2, 0), R).x, transformDirectionByInverseViewMatrix(vec3(0, 2, 0), R).x",
        "float(!isPerspectiveMatrix(R)), equirectUv(vec3(0, 0, 1)).x / 0.75, equirectUv(vec3(0.6, 0.8, 0)).y / 0.79517",
        "packNormalToRGB(vec3(3, 0, 0)).x, unpackRGBToNormal(vec3(1)).y, packDepthToRGBA(0.5).r * 255.0 / 128.0",
        "unpackRGBAToDepth(packDepthToRGBA(0.3)) / 0.3, unpackRGBToDepth(packDepthToRGB(0.3)) / 0.3",
        "unpackRGToDepth(packDepthToRG(0.3)) / 0.3, unpackRGBATo2Half(pack2HalfToRGBA(vec2(0.3, 0.7))).y / 0.7",
        "viewZToOrthographicDepth(-2.0, 1.0, 5.0) * 4.0, orthographicDepthToViewZ(0.25, 1.0, 5.0) / -2.0",
        "viewZToPerspectiveDepth(-2.0, 1.0, 5.0) / 0.625, perspectiveDepthToViewZ(0.625, 1.0, 5.0) / -2.0",
        "sRGBTransferEOTF(vec4(0.5)).r / 0.21404, sRGBTransferOETF(vec4(0.21404)).r * 2.0, linearToOutputTexel(vec4(1)).r",
    ];
    let twigl = [
        "mod289(290.0), mod289(vec2(-288)).y, permute(3.0) / 20.0, permute(vec4(3)).w / 20.0, taylorInvSqrt(1.0) / 0.93911",
        "F4 / 0.309017, grad4(1.0, vec4(0.5, 0.5, 0.25, 0)).w * 4.0",
        "grad4(1.0, vec4(0.5, 0.5, 0.25, 0)).x * -4.0, PI2 / PI / 2.0, hsv(0.5, 1.0, 1.0).b, rotate2D(PI / 2.0)[0].y",
        "rotate3D(PI / 2.0, vec3(0, 0, 1))[0].y * rotate3D(PI / 2.0, vec3(0, 0, 1))[0].y, ceil(fsnoise(r)), ceil(fsnoiseDigits(r))",
        "ceil(abs(snoise2D(r / 7.0))), ceil(abs(snoise3D(r.xyx / 7.0))), ceil(abs(snoise4D(r.xyxy / 7.0)))",
    ];
    let postprocessing = [
        "cameraNear / 0.3, cameraFar / 1000.0, aspect / 2.0, resolution.x * texelSize.x, time + 1.0, vUv.x / uv.x",
        "sRGBToLinear(vec4(0.5)).r / 0.21404, unpackRGBAToFloat(packFloatToRGBA(0.3)) / 0.3, getViewZ(0.0) / -0.3",
        "RGBToHCV(vec3(0, 0.5, 0.25)).x * 2.4, RGBToHCV(vec3(0.5, 0, 0.25)).x * 12.0 / 11.0, RGBToHSL(vec3(0, 0, 0.5)).z * 4.0",
        "HueToRGB(2.0 / 3.0).b, HSLToRGB(vec3(0, 1, 0.5)).r",
    ];
    // Each value must be 1. A failure shows as the red level of its index.
    let check = |values: &[&str]| {
        let list =
            values.join(", ").replace(", R)", &format!(", {ROTATION})")).replace("(R)", &format!("({ROTATION})"));
        format!(
            "float ones[] = float[]({list}); vec3 result = vec3(0, 1, 0);
            for (int i = 0; i < ones.length(); i++) if (!(abs(ones[i] - 1.0) < 1e-3)) result = vec3(float(i) / 255.0, 0, 1);"
        )
    };
    let sandbox = with(&[
        (
            "three.frag",
            &format!(
                "#include <common>\n#include <packing>\nvoid main() {{ {} gl_FragColor = vec4(result, 1); }}",
                check(&three)
            ),
        ),
        ("twigl.frag", &format!("{} o = vec4(result, FC.w);", check(&twigl))),
        ("effect.frag", &effect("", "result").replace("{ o", &format!("{{ {} o", check(&postprocessing)))),
    ]);
    for shader in ["three.frag", "twigl.frag", "effect.frag"] {
        sandbox.assert_center(shader, GREEN);
    }
}

#[test]
fn bonzomatics_previous_frame_repeats_and_is_opaque() {
    let text = "#version 410 core
        uniform vec2 v2Resolution; uniform sampler2D texPreviousFrame; out vec4 color;
        void main() {
            vec2 uv = gl_FragCoord.xy / v2Resolution;
            vec4 old = texture(texPreviousFrame, uv + vec2(0.5, 0));
            color = uv.x < 0.5 ? vec4(2.0 * uv.x, 0, 0, 0) : vec4(old.r, old.a, 0, 0);
        }";
    assert_color(with(&[("a.glsl", text)]).small("a.glsl --time 0.1")[(48, 5)], [131, 255, 0]);
}

#[test]
fn glslviewers_scene_has_eight_bits_and_its_models_are_blended() {
    let two_parts = |flag: &str, under_flag: &str, otherwise: &str| {
        format!(
            "uniform sampler2D u_scene;
            void main() {{\n#ifdef {flag}\ngl_FragColor = {under_flag};\n#else\ngl_FragColor = {otherwise};\n#endif\n}}"
        )
    };
    let sandbox = with(&[
        ("scene.frag", &two_parts("POSTPROCESSING", "0.25 * texture2D(u_scene, vec2(0.5))", "vec4(4, 1, 0, 1)")),
        (
            "alpha.frag",
            &format!(
                "varying vec3 v_normal;{}",
                two_parts("BACKGROUND", "vec4(0, 0, 1, 1)", "vec4(1, 0, 0.001 * v_normal.x, 0.6)")
            ),
        ),
    ]);
    sandbox.assert_center("scene.frag", [64, 64, 0]);
    sandbox.assert_center("alpha.frag --set shape=sphere", [153, 0, 102]);
}

#[test]
fn a_videos_uniforms_follow_its_playback() {
    let declarations = "uniform sampler2D u_tex0; uniform float u_tex0Time, u_tex0Duration, u_tex0Fps, u_tex0CurrentFrame, u_tex0TotalFrames;";
    let sandbox = with(&[
        (
            "a.frag",
            &plain(
                declarations,
                "u_tex0Time / u_tex0Duration, u_tex0Fps / 25.0, 3.0 * u_tex0CurrentFrame / u_tex0TotalFrames",
            ),
        ),
        ("a.glsl", &toy("", "c = vec4(0.2, iChannelTime[0], iChannelTime[1] / 4.0, 1) + 0.0 * texture(iChannel0, p);")),
    ]);
    succeeds(sandbox.start("ffmpeg").args("-f lavfi -i color=s=16x16:r=10:d=2 a.mp4".split(' ')));
    sandbox.assert_center("a.frag a.mp4 --time 2.4", BLUE);
    sandbox.assert_center("a.glsl a.mp4 --time 2.4", BLUE);
}

#[test]
fn a_vertex_shader_from_the_folder_is_a_choice_that_is_stored() {
    let vertex = |position: &str| {
        format!(
            "in vec3 vertexPosition; uniform mat4 mvp; out vec2 uv; out float shade;
            void main() {{ uv = vec2(0); shade = 1.0; gl_Position = {position}; }}"
        )
    };
    let sandbox = with(&[
        ("mesh.vs", &vertex("mvp * vec4(vertexPosition, 1)")),
        ("tint.fs", &plain("in vec2 uv; uniform sampler2D t;", "texture(t, uv).rgb")),
        ("shaded.fs", &plain("in float shade;", "0, shade, 0")),
    ]);
    let corner = |arguments: &str| sandbox.small(arguments)[(1, 1)].0;
    assert_eq!([corner("tint.fs blue.png"), corner("tint.fs blue.png --vertex mesh.vs")], [BLUE, [0; 3]]);
    assert!(sandbox.warnings("tint.fs --vertex mesh.vs").contains("the shape is a guess"));
    assert!(sandbox.warnings("shaded.fs").contains("mesh.vs is used; --vertex chooses another"));
    assert!(sandbox.listed("shaded.fs --vertex none")["vertex"].is_null());

    sandbox.run("render tint.fs blue.png --vertex mesh.vs --size 64x32 --with-source -o saved.png");
    let saved = sandbox.image("saved.png");
    std::fs::remove_file(sandbox.path("mesh.vs")).unwrap();
    assert!(sandbox.render("saved.png") == saved);
    fails(&mut sandbox.command("render tint.fs --vertex mesh.vs -o a.png"), 1, "mesh.vs");
}

#[test]
fn both_stages_may_be_in_one_file() {
    for (first, second) in [("#ifdef VERTEX", "#else"), ("#if defined(COMPILING_VS)", "#elif defined(COMPILING_FS)")] {
        let text = format!(
            "varying vec3 shade;\n{first}\nattribute vec4 a_position;
            void main() {{ shade = vec3(0.2, 0.4, 0.6); gl_Position = a_position; }}\n{second}{}#endif",
            plain("", "shade")
        );
        assert_color(with(&[("a.glsl", &text)]).small("a.glsl")[(1, 1)], BLUE);
    }
}

#[test]
fn a_vertex_shader_with_attributes_draws_the_frame_in_a_host_without_meshes() {
    let vertex = "attribute vec2 position; void main() { gl_Position = vec4(position, 0, 1); }";
    with(&[("a.fs", &plain("/*{}*/", "0.2, 0.4, 0.6")), ("a.vs", vertex)]).assert_center("a.fs", BLUE);
}

#[test]
fn a_shader_for_a_host_that_we_do_not_run_is_refused_by_name() {
    let cases = [
        ("a.glsl", "//!HOOK MAIN\nvec4 hook() { return HOOKED_tex(HOOKED_pos); }", "mpv"),
        ("a.wgsl", "#import bevy_pbr::forward_io::VertexOutput\n@fragment fn fragment() {}", "Bevy"),
        ("a.fsh", "#moj_import <fog.glsl>\nvoid main() {}", "Minecraft"),
        ("a.glsl", "out vec4 c; void main() { c = TDOutputSwizzle(vec4(1)); }", "TouchDesigner"),
        ("a.frag", "#include <flutter/runtime_effect.glsl>\nvoid main() {}", "Flutter"),
        ("a.glsl", "void main() { gl_FragColor.xy = gl_FragCoord.xy / resolution.xy; }", "GPUComputationRenderer"),
        ("a.glsl", "half4 main(float2 p) { return half4(1); }", "Skia"),
        ("a.glsl", "vec4 effect(vec4 c, Image t, vec2 uv, vec2 p) { return Texel(t, uv); }", "LÖVE"),
        ("a.glsl", "vec4 renderMain() { return vec4(1); }", "Synesthesia"),
        ("a.fs", "/*{}*/ vec4 materialColorForPixel(vec2 uv) { return vec4(1); }", "MadMapper"),
        (
            "a.frag",
            "varying vec3 shade; void main() { gl_FragColor.rgb = shade; }",
            "a.vert: this shader imports glslify",
        ),
    ];
    for (name, text, host) in cases {
        let sandbox =
            with(&[(name, text), ("a.vert", "#pragma glslify: shade = require(./shade.glsl)\nvoid main() {}")]);
        fails(&mut sandbox.command(&format!("render {name} -o a.png")), 1, host);
    }
}
