//! What each host declares and feeds, and what is said of all that nothing feeds.

use base64::Engine;
use image::{Rgb, RgbImage, Rgba, Rgba32FImage};
use serde_json::{Value as Json, json};

use crate::support::{Place, fails};

const BLUE: [u8; 3] = [51, 102, 153];
const GREEN: [u8; 3] = [0, 255, 0];
const SQUARE: &str = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\n";
const PROJECTED: &str = "gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1);";

/// A folder with these files, and with `blue.png`, `green.png` and `square.obj`.
fn with(files: &[(&str, &str)]) -> Place {
    let place = Place::new();
    for (name, text) in files {
        place.write(name, text);
    }
    place.paint("blue.png", BLUE);
    place.paint("green.png", GREEN);
    place.write("square.obj", SQUARE);
    place
}

fn toy(before: &str, statements: &str) -> String {
    format!("{before}\nvoid mainImage(out vec4 c, in vec2 p) {{ {statements} }}\n")
}

/// A shader with a `main`, whose colour is the `vec3` that `color` spells.
fn plain(before: &str, color: &str) -> String {
    format!("{before}\nvoid main() {{ gl_FragColor = vec4({color}, 1); }}\n")
}

fn shadertoy(tabs: &[Json]) -> String {
    json!({ "Shader": { "info": { "id": "t" }, "renderpass": tabs } }).to_string()
}

impl Place {
    fn paint(&self, name: &str, color: [u8; 3]) {
        self.write(name, "");
        RgbImage::from_pixel(4, 4, Rgb(color)).save(self.path(name)).unwrap();
    }

    fn small(&self, arguments: &str) -> RgbImage {
        self.render(&format!("{arguments} --size 64x32"))
    }

    #[track_caller]
    fn assert_centre(&self, arguments: &str, expected: [u8; 3]) {
        assert_color(self.small(arguments)[(32, 16)], expected);
    }

    fn listed(&self, arguments: &str) -> Json {
        serde_json::from_str(&self.run(&format!("list {arguments} --json"))).unwrap()
    }

    /// What a render warns of.
    fn warnings(&self, arguments: &str) -> String {
        let output = self.command(&format!("render {arguments} --size 8x4 -o warned.png")).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{said}");
        said.lines().filter(|line| line.starts_with("warning")).collect::<Vec<_>>().join("\n")
    }
}

#[track_caller]
fn assert_color(actual: Rgb<u8>, expected: [u8; 3]) {
    assert!(actual.0.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 1), "{actual:?} is not {expected:?}");
}

#[test]
fn each_host_is_recognised_and_can_be_named() {
    let sources = [
        ("shadertoy", toy("", "c = vec4(1);")),
        ("vscode", toy("#iUniform float gain = 1.0", "c = vec4(gain);")),
        ("ghostty", toy("", "c = iCurrentCursorColor;")),
        ("isf", plain("/*{}*/", "vec3(TIME)")),
        ("gl-transitions", "vec4 transition(vec2 uv) { return getToColor(uv); }".into()),
        ("glslviewer", plain("uniform float u_time;", "vec3(u_time)")),
        ("three", plain("varying vec2 vUv;", "vUv, 0")),
        ("postprocessing", "void mainUv(inout vec2 uv) { uv *= 2.; }".into()),
        ("opengl", plain("#version 330 core", "vec3(1)")),
        ("bonzomatic", plain("uniform float fGlobalTime;", "vec3(fGlobalTime)")),
        ("kodelife", plain("uniform float time; uniform vec3 spectrum;", "spectrum * time")),
        ("sandbox", plain("uniform vec2 mouse;", "mouse, 0")),
        ("twigl", "o += FC.x / r.x;".into()),
        ("plain", plain("", "vec3(1)")),
    ];
    let place = Place::new();
    for (host, text) in sources {
        place.write("a.glsl", text);
        assert_eq!(place.listed("a.glsl")["host"], host);
    }
    assert!(place.run("list a.glsl").contains("Plain GLSL"));
    assert_eq!(place.listed("a.glsl --host p5")["host"], "p5");
    fails(&mut place.command("list a.glsl --host unreal"), 2, "bonzomatic");
    fails(&mut place.command("list lava --host p5"), 2, "is for GLSL files");
}

#[test]
fn a_named_host_belongs_to_its_layer_and_is_saved() {
    // This compiles only as twigl's, which nothing in it gives away.
    let place = Place::new();
    place.write(
        "a.frag",
        "uniform sampler2D picture;\nvoid main() { o = vec4(.2, .4 * r.x / 64., .6, 1) + 0. * texture(picture, r); }",
    );
    fails(&mut place.command("render a.frag -o a.png"), 1, "undeclared");
    place.assert_centre("a.frag --host twigl", BLUE);
    place.run("render blur --then a.frag --host twigl --size 64x32 -o saved.png");
    assert_color(place.render("saved.png")[(32, 16)], BLUE);
}

#[test]
fn a_fed_uniform_can_still_be_set_and_is_listed_apart() {
    let place = with(&[(
        "a.frag",
        &plain(
            "uniform float u_pixelDensity;\nuniform vec2 u_resolution;",
            ".2 * u_pixelDensity, .4, .6 * u_resolution.x / 64.",
        ),
    )]);
    place.assert_centre("a.frag", BLUE);
    place.run("render a.frag --set u_pixelDensity=5 --size 64x32 -o saved.png");
    assert_color(place.render("saved.png")[(0, 0)], [255, 102, 153]);
    assert_eq!(place.warnings("saved.png"), "");
    let listed = place.listed("a.frag");
    assert_eq!(listed["parameters"], json!([]));
    assert_eq!(listed["fed"][0], json!({ "name": "u_pixelDensity", "kind": "float" }));
}

#[test]
fn arrays_structs_and_initial_values_become_controls() {
    let declarations = "#version 330\nstruct Lamp { vec3 tint; float unused; sampler2D mask; };\nuniform Lamp lamp;
        struct Part { float share; };\nuniform Part parts[2];
        uniform vec2 halved = vec2(0.8, 0.) / 2.;\nuniform float weights[2] = float[](0.1, 0.6);";
    let color = "lamp.tint * texture(lamp.mask, vec2(.5)).g * vec3(parts[1].share, halved.x, weights[1])";
    let place = with(&[("a.frag", &plain(declarations, color))]);
    place.assert_centre("a.frag --input lamp.mask=green.png --set parts[1].share=.2", BLUE);
    place.assert_centre("a.frag green.png --set lamp.tint=0,1,0 --set weights[1]=1 --set halved=1,0", GREEN);
}

#[test]
fn unset_colours_differ_and_an_older_preset_keeps_them_white() {
    let place = with(&[(
        "a.frag",
        &plain("uniform vec3 uLowColor, uHighColor;", "gl_FragCoord.x < 9. ? uLowColor : uHighColor"),
    )]);
    let picture = place.small("a.frag");
    assert_ne!(picture[(0, 0)], picture[(63, 0)]);

    place.write("old.toml", "format = 2\nscene = \"a.frag\"\n[parameters]\n");
    assert!(place.small("old.toml").iter().all(|level| *level == 255));
}

#[test]
fn whatever_nothing_feeds_gets_a_notice_that_names_it() {
    let vertex = format!(
        "attribute float aScale;\nvarying float vIdle;\nvoid main() {{ {PROJECTED} gl_Position.xy *= aScale; }}"
    );
    let fragment =
        "varying float vIdle, vLost;\nuniform mat3 uTurn;\nuniform float uMany[300];\nout vec4 shown, hidden;
        void main() { shown = hidden = vec4(vIdle + vLost + uTurn[0].x + uMany[299]); gl_FragDepth = .5; }";
    let unbound = json!({ "type": "image", "code": toy("", "c = texture(iChannel2, p);") });
    let flooded = plain("uniform float u_time;\n#ifdef FLOOD_0\n#endif", "vec3(1)");
    let place =
        with(&[("a.vert", &vertex), ("a.frag", fragment), ("b.json", &shadertoy(&[unbound])), ("c.frag", &flooded)]);

    let said = place.warnings("a.frag");
    for name in ["`aScale`", "`vIdle`", "`vLost`", "`uTurn`", "`uMany`", "`hidden`", "gl_FragDepth"] {
        assert!(said.contains(name), "{name} is not in: {said}");
    }
    assert!(place.warnings("b.json").contains("`iChannel2`"));
    assert!(place.warnings("c.frag").contains("FLOOD_0"));
}

#[test]
fn what_we_do_not_run_is_refused_by_name() {
    let stored = "layout(r32ui) uniform uimage2D cells;\nvoid main() { imageStore(cells, ivec2(0), uvec4(1)); }";
    let cases = [
        ("a.gdshader", "shader_type canvas_item;\nvoid fragment() {}", "Godot"),
        ("a.shader", "shader_type spatial;\nvoid fragment() {}", "Godot"),
        ("b.shader", "Shader \"A\" { SubShader {} }", "Unity"),
        ("a.frag", "#pragma glslify: tint = require(./tint.glsl)\nvoid main() {}", "glslify modules"),
        ("a.glsl", "layout(local_size_x = 8) in;\nvoid main() {}", "compute shader"),
        ("a.html", "<!DOCTYPE html><script>void mainImage(out vec4 c, vec2 p) {}</script>", "web page"),
        ("a.vert", "void main() { gl_Position = vec4(0); }", "vertex shader"),
        ("b.frag", stored, "b.frag:1:32: `cells` is a storage image"),
    ];
    for (name, text, cause) in cases {
        let place = with(&[(name, text)]);
        fails(&mut place.command(&format!("render {name} -o a.png")), 1, cause);
    }
    let place = with(&[
        ("a.glsl", &toy("#iChannel0 \"file://table.dds\"", "c = texture(iChannel0, p);")),
        ("table.dds", "DDS "),
    ]);
    assert!(place.warnings("a.glsl").contains("table.dds is a DDS texture"));
}

#[test]
fn what_naga_cannot_read_is_blamed_on_the_authors_line() {
    let place = Place::new();
    place.write(
        "b.frag",
        "void main() {\n  uint carry;\n  gl_FragColor = vec4(uaddCarry(uint(gl_FragCoord.x), 1u, carry));\n}",
    );
    fails(&mut place.command("render b.frag -o a.png"), 1, "b.frag:3:");
}

#[test]
fn shadertoy_keeps_a_buffer_where_it_discards_and_declares_main_image_first() {
    let baked = json!({ "type": "buffer", "outputs": [{ "id": 257 }], "code": toy("", "if (iFrame > 3) discard; c = vec4(0, 1, 0, 1);") });
    let inputs = json!([{ "id": 257, "channel": 0, "ctype": "buffer" }]);
    let shown =
        json!({ "type": "image", "inputs": inputs, "code": toy("", "c = texelFetch(iChannel0, ivec2(p), 0);") });
    let common = json!({ "type": "common", "code": "vec4 again(vec2 p) { vec4 c; mainImage(c, p); return c; }" });
    let image = json!({ "type": "image", "code": toy("", "c = vec4(.2, .4, .6, 1);") });
    let place = with(&[
        ("baked.json", &shadertoy(&[baked, shown])),
        ("early.json", &shadertoy(&[common, image])),
        ("macro.glsl", "#define mainImage(c, p) c = vec4(.2, .4, .6, 1)"),
    ]);
    place.assert_centre("baked.json --time 0.5", GREEN);
    place.assert_centre("early.json", BLUE);
    place.assert_centre("macro.glsl", BLUE);
}

#[test]
fn a_discard_ends_main_image() {
    let statements = "if (p.x > 1. || p.y > 1.) discard; else c = vec4(0, 1, 0, 1);";
    let picture = with(&[("a.glsl", &toy("", statements))]).small("a.glsl");
    assert_color(picture[(0, 31)], GREEN);
    assert_eq!(picture.pixels().filter(|pixel| pixel.0 != [0; 3]).count(), 1);
}

#[test]
fn shadertoys_one_channel_noise_is_red_alone() {
    let inputs = json!([{ "id": 17, "channel": 0, "ctype": "texture", "src": "/media/a/0c7bf5fe94.png" }]);
    let image =
        json!({ "type": "image", "inputs": inputs, "code": toy("", "c = texelFetch(iChannel0, ivec2(p), 0);") });
    let picture = with(&[("a.json", &shadertoy(&[image]))]).small("a.json");
    assert!(
        picture.pixels().all(|pixel| pixel[1] == 0 && pixel[2] == 0) && picture.pixels().any(|pixel| pixel[0] > 200)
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
    let place = with(&[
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
    place.paint("deep/green.png", BLUE);
    for face in ["e", "w", "u", "d", "n", "s"] {
        place.paint(&format!("sky_{face}.png"), if face == "n" { BLUE } else { GREEN });
    }
    for text in texts {
        place.write("a.glsl", &text);
        println!("{text}");
        place.assert_centre("a.glsl", BLUE);
    }
}

#[test]
fn isf_has_cubes_biases_sizes_and_a_black_backdrop() {
    let faces = ["blue.png", "blue.png", "green.png", "blue.png", "blue.png", "blue.png"];
    let header = |json: Json| format!("/*{json}*/");
    let sized = header(json!({ "PASSES": [{ "TARGET": "a", "WIDTH": "$WIDTH / 2^2 * exp(0)" }, {}] }));
    let filter = header(json!({ "INPUTS": [{ "NAME": "inputImage", "TYPE": "image" }] }));
    let place = with(&[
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
    place.assert_centre("cube.fs", GREEN);
    place.assert_centre("bias.fs blue.png", BLUE);
    place.assert_centre("size.fs", BLUE);
    place.assert_centre("clear.fs", [0; 3]);
}

#[test]
fn glsl_viewer_draws_a_model_and_post_processes_it() {
    let on_model = "#ifdef MODEL_VERTEX_NORMAL\nvarying vec3 v_normal;\n#define COLOR .5 + .5 * v_normal\n#else\n#define COLOR vec3(0)\n#endif";
    let post = "uniform sampler2D u_scene, u_sceneDepth;\nuniform vec2 u_resolution;\nvec2 st = gl_FragCoord.xy / u_resolution;
        #if defined(POSTPROCESSING)\n#define COLOR 1. - texture2D(u_scene, st).rgb * step(texture2D(u_sceneDepth, st).r, 1.)
        #elif defined(BACKGROUND)\n#define COLOR 1, 0, 1\n#else\n#define COLOR .8, .6, .4\n#endif";
    let place = with(&[
        ("normal.frag", &plain(on_model, "COLOR")),
        ("post.frag", &plain(post, "COLOR")),
        ("eye.frag", &plain("uniform vec3 u_camera;", "normalize(u_camera)")),
    ]);
    place.assert_centre("normal.frag square.obj", [128, 128, 255]);
    let processed = place.small("post.frag square.obj");
    assert_color(processed[(32, 16)], BLUE);
    assert_color(processed[(0, 0)], GREEN);
    // The camera starts 25° round and 20° up, so this puts it 45° round and 30° up.
    let level = (255.0 * 30_f32.to_radians().cos() * 45_f32.to_radians().sin()).round() as u8;
    place.assert_centre("eye.frag --camera 20,10,1", [level, 128, level]);
}

#[test]
fn glsl_viewers_pictures_have_no_mip_levels_and_are_found_in_order_and_by_address() {
    let shown = "texture2D(u_tex0, vec2(.5)).rgb";
    let place = with(&[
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
    RgbImage::from_fn(4, 4, |x, _| Rgb(if x == 0 { BLUE } else { GREEN })).save(place.path("table.png")).unwrap();
    let address = base64::engine::general_purpose::STANDARD.encode(place.read("blue.png"));
    place.write("held.frag", plain(&format!("uniform sampler2D u_tex0; // data:image/png;base64,{address}"), shown));

    for arguments in ["table.frag table.png", "order.frag blue.png green.png", "query.frag", "held.frag"] {
        place.assert_centre(arguments, BLUE);
    }
    place.assert_centre("included.frag", GREEN);
}

#[test]
fn a_float_picture_reaches_a_plain_shader_as_it_is() {
    let place = with(&[
        ("flat.frag", &plain("uniform sampler2D u_tex0;", "texture2D(u_tex0, vec2(.5)).rgb / 10.")),
        ("cube.frag", &plain("uniform samplerCube sky;", "textureCube(sky, vec3(0, 0, 1)).rgb / 10.")),
    ]);
    Rgba32FImage::from_pixel(16, 8, Rgba([2.0, 4.0, 6.0, 1.0])).save(place.path("light.exr")).unwrap();
    place.assert_centre("flat.frag light.exr", BLUE);
    place.assert_centre("cube.frag light.exr", BLUE);
}

#[test]
fn three_js_finds_its_vertex_shader_by_name_or_by_its_varyings() {
    let vertex = format!("varying vec3 tint;\nvoid main() {{ tint = vec3(.2, .4, .6); {PROJECTED} }}");
    let fragment = plain("#include <common>\nvarying vec3 tint;", "saturate(vec4(tint, 2)).rgb");
    for [vertex_name, fragment_name] in
        [["vertex.glsl", "fragment.glsl"], ["seaVertex.glsl", "seaFragment.glsl"], ["shared.vert", "other.frag"]]
    {
        let place = with(&[(vertex_name, &vertex), (fragment_name, &fragment)]);
        let picture = place.small(&format!("{fragment_name} --set shape=sphere"));
        assert_color(picture[(32, 16)], BLUE);
        assert_color(picture[(0, 0)], [0; 3]);
    }
}

#[test]
fn a_projection_with_no_view_matrix_still_shows_the_shape() {
    let vertex = "attribute vec3 aPos;\nuniform mat4 projection;\nvoid main() { gl_Position = projection * vec4(.5 * aPos, 1); }";
    let picture = with(&[("a.vert", vertex), ("a.frag", &plain("", "0, 1, 0"))]).small("a.frag --set shape=sphere");
    assert_color(picture[(32, 16)], GREEN);
    assert_color(picture[(0, 0)], [0; 3]);
}

#[test]
fn points_are_as_large_as_they_say_and_know_their_corners() {
    let vertex = format!("void main() {{ gl_PointSize = 8.; {PROJECTED} gl_Position = vec4(0, 0, 0, 1); }}");
    let place = with(&[("a.vert", &vertex), ("a.frag", &plain("", "gl_PointCoord, 1"))]);
    let picture = place.small("a.frag --set mesh.blending=opaque");
    assert_eq!(picture.pixels().filter(|pixel| pixel[2] > 0).count(), 64);
    // The first pixel's centre is a sixteenth of the way in, from the top left.
    assert_color(picture[(28, 12)], [16, 16, 255]);
    assert_color(picture[(35, 12)], [239, 16, 255]);
}

#[test]
fn a_mesh_can_blend() {
    let place = with(&[
        ("a.vert", &format!("void main() {{ {PROJECTED} }}")),
        ("a.frag", "void main() { gl_FragColor = vec4(1, 1, 1, .2); }"),
    ]);
    // Additive light comes from both sides of the sphere.
    for (blending, level) in [("opaque", 255), ("normal", 51), ("additive", 102)] {
        place.assert_centre(&format!("a.frag --set shape=sphere --set mesh.blending={blending}"), [level; 3]);
    }
}

#[test]
fn libraries_for_three_js_wrap_the_authors_functions() {
    let effect = "void mainImage(const in vec4 given, const in vec2 uv, out vec4 made) { made = given.bgra; }";
    let place = with(&[
        ("vertex.glsl", "void main() { csm_Position *= 9.; }"),
        ("fragment.glsl", "void main() { csm_FragColor = vec4(0, 1, 0, 1); }"),
        ("effect.glsl", effect),
    ]);
    assert_color(place.small("fragment.glsl --set shape=sphere")[(0, 0)], GREEN);
    place.assert_centre("effect.glsl blue.png", [153, 102, 51]);
}

#[test]
fn p5s_rectangle_runs_from_0_to_1_and_its_pictures_start_at_the_top() {
    let vertex = "attribute vec3 aPosition;\nattribute vec2 aTexCoord;\nvarying vec2 st;
        void main() { st = aTexCoord; gl_Position = vec4(aPosition.xy * 2. - 1., 0, 1); }";
    let fragment = plain("varying vec2 st;\nuniform sampler2D tex0;", "st, texture2D(tex0, st).b");
    let place = with(&[("base.vert", vertex), ("a.frag", &fragment)]);
    RgbImage::from_fn(1, 2, |_, y| Rgb([0, 0, 255 * y as u8])).save(place.path("rows.png")).unwrap();
    let picture = place.small("a.frag rows.png");
    assert_color(picture[(0, 31)], [2, 4, 0]);
    assert_color(picture[(63, 0)], [253, 251, 255]);
}

#[test]
fn the_small_hosts_feed_their_own_names() {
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
        let place = with(&[("a.glsl", &text)]);
        let arguments = "a.glsl --time .5 --pointer 0,.2,.6 --pointer 1,.2,.6";
        println!("{text}");
        place.assert_centre(arguments, BLUE);
        assert_eq!(place.warnings(arguments), "");
    }
}

#[test]
fn twigls_noise_is_smooth_and_spans_its_range() {
    for call in ["snoise2D(p)", "snoise3D(vec3(p, .3))", "snoise4D(vec4(p, .3, .7))"] {
        let place = with(&[("a.frag", &format!("vec2 p = FC.xy / 32.; o += .5 + .45 * {call};"))]);
        let picture = place.render("a.frag --size 256x256");
        let levels: Vec<u8> = picture.pixels().map(|pixel| pixel[0]).collect();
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
    let place = with(&[("a.glsl", text)]);
    RgbImage::from_fn(1, 2, |_, y| Rgb([BLUE, GREEN][y as usize])).save(place.path("rows.png")).unwrap();
    let picture = place.small("a.glsl rows.png");
    assert_color(picture[(0, 15)], BLUE);
    assert_color(picture[(63, 16)], GREEN);
    let gain = &place.listed("a.glsl")["parameters"][0];
    assert_eq!([&gain["name"], &gain["min"], &gain["max"]], [&json!("GAIN"), &json!(-1.0), &json!(1.0)]);
}
