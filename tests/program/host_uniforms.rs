//! What each host declares and provides.

use base64::Engine;
use image::{Rgb, RgbImage, Rgba, Rgba32FImage};
use serde_json::{Value as Json, json};

use crate::small_shaders::{BLUE, GREEN, PROJECTED, assert_color, plain, shadertoy, toy, with};

#[test]
fn shadertoy_keeps_a_buffer_where_it_discards_and_declares_main_image_first() {
    let baked = json!({ "type": "buffer", "outputs": [{ "id": 257 }], "code": toy("", "if (iFrame > 3) discard; c = vec4(0, 1, 0, 1);") });
    let inputs = json!([{ "id": 257, "channel": 0, "ctype": "buffer" }]);
    let shown =
        json!({ "type": "image", "inputs": inputs, "code": toy("", "c = texelFetch(iChannel0, ivec2(p), 0);") });
    let common = json!({ "type": "common", "code": "vec4 again(vec2 p) { vec4 c; mainImage(c, p); return c; }" });
    let image = json!({ "type": "image", "code": toy("", "c = vec4(.2, .4, .6, 1);") });
    let sandbox = with(&[
        ("baked.json", &shadertoy(&[baked, shown])),
        ("early.json", &shadertoy(&[common, image])),
        ("macro.glsl", "#define mainImage(c, p) c = vec4(.2, .4, .6, 1)"),
    ]);
    sandbox.assert_center("baked.json --time 0.5", GREEN);
    sandbox.assert_center("early.json", BLUE);
    sandbox.assert_center("macro.glsl", BLUE);
}

#[test]
fn a_discard_ends_main_image() {
    let statements = "if (p.x > 1. || p.y > 1.) discard; else c = vec4(0, 1, 0, 1);";
    let image = with(&[("a.glsl", &toy("", statements))]).small("a.glsl");
    assert_color(image[(0, 31)], GREEN);
    assert_eq!(image.pixels().filter(|pixel| pixel.0 != [0; 3]).count(), 1);
}

#[test]
fn shadertoys_one_channel_noise_is_red_alone() {
    let inputs = json!([{ "id": 17, "channel": 0, "ctype": "texture", "src": "/media/a/0c7bf5fe94.png" }]);
    let image =
        json!({ "type": "image", "inputs": inputs, "code": toy("", "c = texelFetch(iChannel0, ivec2(p), 0);") });
    let rendered = with(&[("a.json", &shadertoy(&[image]))]).small("a.json");
    assert!(
        rendered.pixels().all(|pixel| pixel[1] == 0 && pixel[2] == 0) && rendered.pixels().any(|pixel| pixel[0] > 200)
    );
}

#[test]
fn the_vs_code_extensions_forms_all_draw() {
    let shown = "c = texture(iChannel0, vec2(.5));";
    let twice = "#define T float\n#define NAME single\n#include \"twice.glsl\"\n#undef T\n#undef NAME
        #define T vec2\n#define NAME pair\n#include \"twice.glsl\"";
    let texts = [
        plain("", ".2, .4 * iResolution.x / 64., .6 + iGlobalTime"),
        "vec3 paint() { return vec3(.2, .4, .6); }\n#include \"frame.glsl\"".into(),
        toy("#iChannel0 buf://self", "c = vec4(.2, .4, .6, 1) + 0. * texture(iChannel0, p);"),
        toy("#ifdef SHADER_TOY\n#iChannel0 'file://blue.png'\n#endif", shown),
        toy("#include \"lines.glsl\"", "c = gain * texture(iChannel7, iChannelResolution[7].xy / 8.);"),
        toy("#iChannel0 \"file://sky_{}.png\"\n#iChannel0::Type \"CubeMap\"", "c = texture(iChannel0, vec3(0, 0, 1));"),
        toy("#iChannel0 \"file://deep/pass.glsl\"", shown),
        toy(twice, "c.rgb = vec3(pair(vec2(.1, .2)), single(.3));"),
        toy("#iFirstPersonControls", "c.rgb = mat3(iViewMatrix) * vec3(.2, .4, .6);"),
        toy("#iKeyboard", "c.rgb = vec3(.2, .4, .6) + float(isKeyDown(Key_NumpadAdd));"),
        toy("#iVertex \"file://corners.glsl\"\nin vec3 tint;", "c.rgb = tint;"),
    ];
    let sandbox = with(&[
        ("frame.glsl", &toy("", "c.rgb = paint();")),
        ("lines.glsl", "#iUniform float gain = 1.0\n#iChannel7 \"file://blue.png\""),
        ("deep/pass.glsl", &toy("#iChannel0 \"file://green.png\"", shown)),
        ("twice.glsl", "T NAME(T x) { return x + x; }"),
        (
            "corners.glsl",
            "out vec3 tint;\nvoid main() { tint = vec3(.2, .4, .6); int id = gl_VertexID % 3; gl_Position = vec4(id == 1 ? 3 : -1, id == 2 ? 3 : -1, 0, 1); }",
        ),
    ]);
    // The pass in the other folder means the file beside itself.
    sandbox.paint("deep/green.png", BLUE);
    for face in ["e", "w", "u", "d", "n", "s"] {
        sandbox.paint(&format!("sky_{face}.png"), if face == "n" { BLUE } else { GREEN });
    }
    for text in texts {
        sandbox.write("a.glsl", &text);
        println!("{text}");
        sandbox.assert_center("a.glsl", BLUE);
    }
}

#[test]
fn isf_has_cubes_biases_sizes_and_a_black_backdrop() {
    let faces = ["blue.png", "blue.png", "green.png", "blue.png", "blue.png", "blue.png"];
    let header = |json: Json| format!("/*{json}*/");
    let sized = header(json!({ "PASSES": [{ "TARGET": "a", "WIDTH": "$WIDTH / 2^2 * exp(0)" }, {}] }));
    let filter = header(json!({ "INPUTS": [{ "NAME": "inputImage", "TYPE": "image" }] }));
    let sandbox = with(&[
        (
            "cube.fs",
            &plain(
                &header(json!({ "IMPORTED": { "sky": { "TYPE": "cube", "PATH": faces } } })),
                "textureCube(sky, vec3(0, 1, 0)).rgb",
            ),
        ),
        (
            "bias.fs",
            &plain(
                &filter,
                ".5 * (IMG_NORM_PIXEL(inputImage, vec2(.5), -8.) + IMG_PIXEL(inputImage, vec2(2), 1.)).rgb",
            ),
        ),
        ("size.fs", &plain(&sized, "PASSINDEX == 0 ? vec3(IMG_SIZE(a) / 80., .6) : IMG_THIS_PIXEL(a).rgb")),
        ("clear.fs", "/*{}*/ void main() { gl_FragColor = vec4(1, 1, 1, 0); }"),
    ]);
    sandbox.assert_center("cube.fs", GREEN);
    sandbox.assert_center("bias.fs blue.png", BLUE);
    sandbox.assert_center("size.fs", BLUE);
    sandbox.assert_center("clear.fs", [0; 3]);
}

#[test]
fn glsl_viewer_draws_a_model_and_post_processes_it() {
    let on_model = "#ifdef MODEL_VERTEX_NORMAL\nvarying vec3 v_normal;\n#define COLOR .5 + .5 * v_normal\n#else\n#define COLOR vec3(0)\n#endif";
    let post = "uniform sampler2D u_scene, u_sceneDepth;\nuniform vec2 u_resolution;\nvec2 st = gl_FragCoord.xy / u_resolution;
        #if defined(POSTPROCESSING)\n#define COLOR 1. - texture2D(u_scene, st).rgb * step(texture2D(u_sceneDepth, st).r, 1.)
        #elif defined(BACKGROUND)\n#define COLOR 1, 0, 1\n#else\n#define COLOR .8, .6, .4\n#endif";
    let sandbox = with(&[
        ("normal.frag", &plain(on_model, "COLOR")),
        ("post.frag", &plain(post, "COLOR")),
        ("eye.frag", &plain("uniform vec3 u_camera;", "normalize(u_camera)")),
    ]);
    sandbox.assert_center("normal.frag square.obj", [128, 128, 255]);
    let processed = sandbox.small("post.frag square.obj");
    assert_color(processed[(32, 16)], BLUE);
    assert_color(processed[(0, 0)], GREEN);
    // The camera starts 25° round and 20° up, so this puts it 45° round and 30° up.
    let level = (255.0 * 30_f32.to_radians().cos() * 45_f32.to_radians().sin()).round() as u8;
    sandbox.assert_center("eye.frag --camera 20,10,1", [level, 128, level]);
}

#[test]
fn glsl_viewers_images_have_no_mip_levels_and_are_found_in_order_and_by_url() {
    let shown = "texture2D(u_tex0, vec2(.5)).rgb";
    let sandbox = with(&[
        (
            "table.frag",
            &plain("uniform sampler2D u_tex0;", "texture2D(u_tex0, vec2(floor(gl_FragCoord.x) + .125, .5)).rgb"),
        ),
        (
            "order.frag",
            &plain(
                "uniform sampler2D u_tex1;\nuniform sampler2D u_tex0;",
                &format!("{shown} + 0. * texture2D(u_tex1, vec2(0)).r"),
            ),
        ),
        ("query.frag", &plain("uniform sampler2D u_tex0; // ./blue.png?repeat=true", shown)),
        (
            "part.glsl",
            "#ifdef BUFFER_0\n#define COLOR 0, 1, 0\n#else\n#define COLOR texture2D(u_buffer0, vec2(.5)).rgb\n#endif",
        ),
        ("included.frag", &plain("uniform sampler2D u_buffer0;\n#include \"part.glsl\"", "COLOR")),
    ]);
    RgbImage::from_fn(4, 4, |x, _| Rgb(if x == 0 { BLUE } else { GREEN })).save(sandbox.path("table.png")).unwrap();
    let address = base64::engine::general_purpose::STANDARD.encode(sandbox.read("blue.png"));
    sandbox.write("held.frag", plain(&format!("uniform sampler2D u_tex0; // data:image/png;base64,{address}"), shown));

    for arguments in ["table.frag table.png", "order.frag blue.png green.png", "query.frag", "held.frag"] {
        sandbox.assert_center(arguments, BLUE);
    }
    sandbox.assert_center("included.frag", GREEN);
}

#[test]
fn a_float_image_reaches_a_plain_shader_as_it_is() {
    let sandbox = with(&[
        ("flat.frag", &plain("uniform sampler2D u_tex0;", "texture2D(u_tex0, vec2(.5)).rgb / 10.")),
        ("cube.frag", &plain("uniform samplerCube sky;", "textureCube(sky, vec3(0, 0, 1)).rgb / 10.")),
    ]);
    Rgba32FImage::from_pixel(16, 8, Rgba([2.0, 4.0, 6.0, 1.0])).save(sandbox.path("light.exr")).unwrap();
    sandbox.assert_center("flat.frag light.exr", BLUE);
    sandbox.assert_center("cube.frag light.exr", BLUE);
}

#[test]
fn three_js_finds_its_vertex_shader_by_name_or_by_its_varyings() {
    let vertex = format!("varying vec3 tint;\nvoid main() {{ tint = vec3(.2, .4, .6); {PROJECTED} }}");
    let fragment = plain("#include <common>\nvarying vec3 tint;", "saturate(vec4(tint, 2)).rgb");
    for [vertex_name, fragment_name] in
        [["vertex.glsl", "fragment.glsl"], ["seaVertex.glsl", "seaFragment.glsl"], ["shared.vert", "other.frag"]]
    {
        let sandbox = with(&[(vertex_name, &vertex), (fragment_name, &fragment)]);
        let image = sandbox.small(&format!("{fragment_name} --set shape=sphere"));
        assert_color(image[(32, 16)], BLUE);
        assert_color(image[(0, 0)], [0; 3]);
    }
}

#[test]
fn a_projection_with_no_view_matrix_still_shows_the_shape() {
    let vertex = "attribute vec3 aPos;\nuniform mat4 projection;\nvoid main() { gl_Position = projection * vec4(.5 * aPos, 1); }";
    let image = with(&[("a.vert", vertex), ("a.frag", &plain("", "0, 1, 0"))]).small("a.frag --set shape=sphere");
    assert_color(image[(32, 16)], GREEN);
    assert_color(image[(0, 0)], [0; 3]);
}

#[test]
fn points_have_their_size_and_their_point_coordinates() {
    let vertex = format!("void main() {{ gl_PointSize = 8.; {PROJECTED} gl_Position = vec4(0, 0, 0, 1); }}");
    let sandbox = with(&[("a.vert", &vertex), ("a.frag", &plain("", "gl_PointCoord, 1"))]);
    let image = sandbox.small("a.frag --set mesh.blending=opaque");
    assert_eq!(image.pixels().filter(|pixel| pixel[2] > 0).count(), 64);
    // The first pixel's centre is a sixteenth of the way in, from the top left.
    assert_color(image[(28, 12)], [16, 16, 255]);
    assert_color(image[(35, 12)], [239, 16, 255]);
}

#[test]
fn a_mesh_can_blend() {
    let sandbox = with(&[
        ("a.vert", &format!("void main() {{ {PROJECTED} }}")),
        ("a.frag", "void main() { gl_FragColor = vec4(1, 1, 1, .2); }"),
    ]);
    // Additive light comes from both sides of the sphere.
    for (blending, level) in [("opaque", 255), ("normal", 51), ("additive", 102)] {
        sandbox.assert_center(&format!("a.frag --set shape=sphere --set mesh.blending={blending}"), [level; 3]);
    }
}

#[test]
fn libraries_for_three_js_wrap_the_authors_functions() {
    let effect = "void mainImage(const in vec4 given, const in vec2 uv, out vec4 made) { made = given.bgra; }";
    let sandbox = with(&[
        ("vertex.glsl", "void main() { csm_Position *= 9.; }"),
        ("fragment.glsl", "void main() { csm_FragColor = vec4(0, 1, 0, 1); }"),
        ("effect.glsl", effect),
    ]);
    assert_color(sandbox.small("fragment.glsl --set shape=sphere")[(0, 0)], GREEN);
    sandbox.assert_center("effect.glsl blue.png", [153, 102, 51]);
}

#[test]
fn p5s_rectangle_runs_from_0_to_1_and_its_images_start_at_the_top() {
    let vertex = "attribute vec3 aPosition;\nattribute vec2 aTexCoord;\nvarying vec2 st;
        void main() { st = aTexCoord; gl_Position = vec4(aPosition.xy * 2. - 1., 0, 1); }";
    let fragment = plain("varying vec2 st;\nuniform sampler2D tex0;", "st, texture2D(tex0, st).b");
    let sandbox = with(&[("base.vert", vertex), ("a.frag", &fragment)]);
    RgbImage::from_fn(1, 2, |_, y| Rgb([0, 0, 255 * y as u8])).save(sandbox.path("rows.png")).unwrap();
    let image = sandbox.small("a.frag rows.png");
    assert_color(image[(0, 31)], [2, 4, 0]);
    assert_color(image[(63, 0)], [253, 251, 255]);
}

#[test]
fn the_simple_hosts_provide_their_own_uniforms() {
    let bonzomatic = "#version 410 core\nuniform float fGlobalTime;\nuniform vec2 v2Resolution;\nuniform sampler1D texFFT;
        layout(r32ui) uniform coherent uimage2D[3] computeTex;\nin vec2 out_texcoord;\nlayout(location = 0) out vec4 out_color;
        void main() { out_color = vec4(.4 * fGlobalTime, .4 * v2Resolution.x / 64., 1.2 * floor(2. * out_texcoord.x) / 2., 1); }";
    let kodelife = "#version 150\nuniform float time;\nuniform vec2 mouse;\nin VertexData { vec2 v_texcoord; } inData;\nout vec4 color;
        void main() { color = vec4(mouse, 1.2 * time * step(.5, inData.v_texcoord.x), 1); }";
    let texts = [
        bonzomatic.into(),
        kodelife.into(),
        plain("uniform float time;\nuniform vec2 mouse;", "mouse, 1.2 * time"),
        plain("uniform vec2 r;\nuniform float t;", ".2, .4 * r.x / 64., 1.2 * t"),
        "o.rgb = hsv(7. / 12., 2. / 3., 1.2 * t) * rotate3D(PI2, FC.xyz);".into(),
        toy("", "c.rgb = vec3(.2, .4, .6) * float(iFocus) * step(iTimeCursorChange, iTime) * sign(iCurrentCursor.z);"),
    ];
    for text in texts {
        let sandbox = with(&[("a.glsl", &text)]);
        let arguments = "a.glsl --time .5 --pointer 0,.2,.6 --pointer 1,.2,.6";
        println!("{text}");
        sandbox.assert_center(arguments, BLUE);
        assert_eq!(sandbox.warnings(arguments), "");
    }
}

#[test]
fn twigls_noise_is_smooth_and_spans_its_range() {
    for call in ["snoise2D(p)", "snoise3D(vec3(p, .3))", "snoise4D(vec4(p, .3, .7))"] {
        let sandbox = with(&[("a.frag", &format!("vec2 p = FC.xy / 32.; o += .5 + .45 * {call};"))]);
        let image = sandbox.render("a.frag --size 256x256");
        let levels: Vec<u8> = image.pixels().map(|pixel| pixel[0]).collect();
        let steepest =
            levels.chunks(256).flat_map(|row| row.windows(2)).map(|pair| pair[0].abs_diff(pair[1])).max().unwrap();
        let span = levels.iter().max().unwrap() - levels.iter().min().unwrap();
        assert!(steepest < 32 && span > 128, "{call}: steps of {steepest} and a span of {span}");
    }
}

#[test]
fn libretros_file_has_both_stages_and_its_parameters_are_sliders() {
    let text = "#pragma parameter GAIN \"Gain\" 0.5 -1.0 1.0 0.1
        #if defined(VERTEX)\nattribute vec4 VertexCoord, TexCoord;\nvarying vec2 st;\nuniform mat4 MVPMatrix;
        void main() { st = TexCoord.xy; gl_Position = MVPMatrix * VertexCoord; }
        #elif defined(FRAGMENT)\nout vec4 unused;\nvarying vec2 st;\nuniform sampler2D Texture;\nuniform vec2 TextureSize;
        #ifdef PARAMETER_UNIFORM\nuniform float GAIN;\n#endif
        void main() { gl_FragColor = texture2D(Texture, st) * GAIN * TextureSize.y; }\n#endif";
    let sandbox = with(&[("a.glsl", text)]);
    RgbImage::from_fn(1, 2, |_, y| Rgb([BLUE, GREEN][y as usize])).save(sandbox.path("rows.png")).unwrap();
    let image = sandbox.small("a.glsl rows.png");
    assert_color(image[(0, 15)], BLUE);
    assert_color(image[(63, 16)], GREEN);
    let gain = &sandbox.listed("a.glsl")["parameters"][0];
    assert_eq!([&gain["name"], &gain["min"], &gain["max"]], [&json!("GAIN"), &json!(-1.0), &json!(1.0)]);
}
