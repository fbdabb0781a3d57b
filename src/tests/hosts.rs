//! Each host's conventions, on shaders whose values can be computed by hand.

use glam::UVec2;
use image::{Rgb, RgbImage};
use serde_json::{Value as Json, json};

use super::support::{Fixture, assert_near, from_text, quarters, solid, toy, try_files, write};
use crate::document::{SceneId, SettingsChange, time_of_step};
use crate::export::dry_run;
use crate::scene::loaded::LoadedDocument;

fn channel(number: u32, kind: &str, id: impl Into<Json>, sampler: &str) -> Json {
    let [filter, wrap, vflip] = sampler.split(' ').collect::<Vec<_>>()[..] else { panic!("{sampler}") };
    let id = id.into();
    json!({ "channel": number, "ctype": kind, "src": format!("/media/a/{}", id.as_str().unwrap_or("")), "id": id, "sampler": { "filter": filter, "wrap": wrap, "vflip": vflip } })
}

fn tab(kind: &str, output: impl Into<Json>, inputs: &[Json], statements: &str) -> Json {
    json!({ "type": kind, "outputs": [{ "id": output.into() }], "inputs": inputs, "code": toy("", statements) })
}

fn shadertoy(tabs: &[Json]) -> String {
    let info = json!({ "id": "abc", "name": "A test", "username": "us", "description": "See [url=x]this[/url] [1]" });
    json!({ "Shader": { "info": info, "renderpass": tabs } }).to_string()
}

fn pass_names(fixture: &Fixture) -> String {
    fixture.loaded.job().passes().unwrap().iter().map(|pass| pass.name.as_str()).collect::<Vec<_>>().join(" ")
}

/// Opens `text` again, now that files have been put beside it.
fn reopened(fixture: Fixture, name: &str) -> Fixture {
    let scene = crate::scene::load(&SceneId::File(fixture.folder.path().join(name)), &Default::default()).unwrap();
    Fixture { folder: fixture.folder, ..Fixture::of(LoadedDocument::from_scene(scene), 8, 4) }
}

#[test]
fn shadertoys_uniforms() {
    let mut fixture = from_text(
        "a.glsl",
        &toy(
            "",
            "c.rgb = p.x < 1. ? iResolution : p.x < 2. ? vec3(iTime, iFrame, iTimeDelta * iFrameRate) : p.x < 3. ? iDate.xyz : iDate.www;",
        ),
    );
    fixture.loaded.document.date = "2024-02-29T23:59:59".parse().unwrap();
    let image = fixture.at(2.505).pass("image");
    for (x, expected) in (0..).zip([[8.0, 4.0, 1.0], [2.505, 150.0, 1.0], [2024.0, 2.0, 1.0], [1.505; 3]]) {
        assert_near(image.at(x, 0), expected, 1e-5);
    }
    assert_eq!(image.rgba(0, 0).w, 1.0);
}

#[test]
fn imouse_encodes_the_press_in_its_signs() {
    let mut fixture = from_text("a.glsl", &toy("", "c.rgb = 10. + (p.x < 1. ? iMouse.xyz : iMouse.www);"));
    fixture.stroke(&[(1.0, 0.25, 0.25), (2.0, 0.75, 0.5)]);
    for (time, expected) in
        [(0.5, [0.0; 4]), (1.0, [2.0, 3.0, 2.0, 3.0]), (2.0, [6.0, 2.0, 2.0, -3.0]), (3.0, [6.0, 2.0, -2.0, -3.0])]
    {
        let image = fixture.at(time).pass("image");
        assert_eq!((image.at(0, 0).extend(image.at(1, 0).x) - 10.0).to_array(), expected, "at {time}");
    }
}

fn counting() -> String {
    let [a, b] = [257, 258].map(|id| channel(id - 257, "buffer", id, "nearest clamp true"));
    let read = "vec4 a = texelFetch(iChannel0, ivec2(p), 0), b = texelFetch(iChannel1, ivec2(p), 0);";
    shadertoy(&[
        tab("image", 37, &[a.clone(), b.clone()], &format!("{read} c.rgb = vec3(a.r, b.r, iTime);")),
        tab(
            "buffer",
            257,
            &[a.clone(), b],
            &format!("{read} c = vec4(a.r + STEP, b.r, p.y, -float(textureSize(iChannel0, 0).x));"),
        ),
        tab("buffer", 258, &[a], &format!("{read} c.r = 10. * a.r + float(iFrame);")),
        json!({ "type": "common", "code": "#define STEP 1." }),
    ])
}

#[test]
fn a_buffer_is_read_as_its_latest_finished_image() {
    let mut fixture = from_text("a.json", &counting());
    assert_eq!(pass_names(&fixture), "buffer_a buffer_b image");
    assert_eq!(fixture.pass("buffer_a").rgba(0, 0).to_array(), [1.0, 0.0, 3.5, -8.0]);
    assert_near(fixture.at(0.055).pass("image").center(), [4.0, 43.0, 0.05], 1e-6);
    assert_near(fixture.pass("buffer_a").at(0, 3), [4.0, 32.0, 0.5], 0.0);
    assert_near(fixture.set("STEP=2").pass("image").center(), [8.0, 83.0, 0.05], 1e-6);
    let shader = &fixture.loaded.shader();
    assert_eq!(shader.about.as_str(), "See this [1]");
    assert_eq!(shader.credit.author.as_deref(), Some("us"));
}

#[test]
fn a_resized_buffer_keeps_its_lower_left() {
    let mut fixture = from_text("a.json", &counting());
    fixture.loaded.document.history.earlier.push(SettingsChange {
        until: 3,
        size: Some(UVec2::new(2, 2)),
        ..Default::default()
    });
    let counts = fixture.at(time_of_step(3)).pass("buffer_a");
    assert_eq!([(1, 2), (2, 2), (1, 1)].map(|(x, y)| counts.at(x, y).x), [4.0, 1.0, 1.0]);
}

#[test]
fn a_buffer_has_mip_levels_and_no_feedback_needs_no_replay() {
    let image = tab(
        "image",
        37,
        &[channel(0, "buffer", 257, "mipmap repeat true")],
        "c.rg = textureLod(iChannel0, vec2(.3), 9.).rg; c.b = iTime;",
    );
    let mut fixture = from_text("a.json", &shadertoy(&[image, tab("buffer", 257, &[], "c.rg = p;")]));
    fixture.loaded.document.size = UVec2::new(7, 5);
    assert!(!fixture.loaded.is_simulation());
    assert_near(fixture.at(0.123).pass("image").center(), [3.5, 2.5, 0.123], 1e-5);
}

#[test]
fn each_channel_has_its_own_filter_wrap_and_flip() {
    let samplers = ["nearest clamp true", "nearest clamp false", "nearest repeat false", "linear clamp false"];
    let channels: Vec<Json> =
        (0..).zip(samplers).map(|(number, sampler)| channel(number, "texture", "q.png", sampler)).collect();
    let statements = "vec2 uv = vec2(1.25, .25); c = p.x < 1. ? tap(iChannel0, uv) : p.x < 2. ? tap(iChannel1, uv) : p.x < 3. ? tap(iChannel2, uv)
        : p.x < 4. ? tap(iChannel3, vec2(.5, .25)) : iChannelResolution[3].xyzz;";
    let common = json!({ "type": "common", "code": "vec4 tap(sampler2D s, vec2 uv) { return texture(s, uv); }" });
    let fixture = from_text("a.json", &shadertoy(&[common, tab("image", 37, &channels, statements)]));
    assert!(
        fixture.loaded.notices(0).iter().all(|notice| notice.message.contains("q.png is not beside"))
            && fixture.loaded.notices(0).len() == 4
    );
    quarters().save(fixture.folder.path().join("q.png")).unwrap();
    let mut fixture = reopened(fixture, "a.json");
    let image = fixture.pass("image");
    for (x, expected) in (0..).zip([[1.0; 3], [0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [0.5, 0.5, 0.0], [2.0, 2.0, 1.0]]) {
        assert_near(image.at(x, 0), expected, 0.003);
    }
    assert_eq!(fixture.input("iChannel1", solid([9, 8, 7, 0])).image()[(1, 0)].0, [9, 8, 7]);
}

#[test]
fn cubemaps_and_volumes_are_read_from_files_and_from_cube_a() {
    let channels = [
        channel(0, "cubemap", "sky.png", "linear clamp false"),
        channel(1, "volume", "v.bin", "mipmap repeat true"),
        channel(2, "cubemap", 41, "mipmap clamp true"),
    ];
    let statements = "c = p.x < 1. ? texture(iChannel0, vec3(0, -1, 0)) : p.x < 2. ? vec4(texelFetch(iChannel1, ivec3(1, 0, 1), 0).r, textureLod(iChannel1, vec3(0), 1.).r, iChannelResolution[1].z, 0)
        : p.x < 3. ? 1. + textureLod(iChannel2, vec3(2, -3, 6), 0.) : 1. + textureLod(iChannel2, vec3(-6, 2, 3), 2.);";
    let cube = json!({ "type": "cubemap", "outputs": [{ "id": 41 }], "code": "void mainCubemap(out vec4 c, vec2 p, vec3 from, vec3 ray) { c.rgb = ray; }" });
    let fixture = from_text("a.json", &shadertoy(&[tab("image", 37, &channels, statements), cube]));
    for (face, name) in (1..).zip(["sky", "sky_1", "sky_2", "sky_3", "sky_4", "sky_5"]) {
        solid([51 * (face - 1), 0, 0, 255]).save(fixture.folder.path().join(format!("{name}.png"))).unwrap();
    }
    write(
        fixture.folder.path(),
        "v.bin",
        [b"BIN\n\x02\0\0\0\x02\0\0\0\x02\0\0\0\x01\0\0\0".as_slice(), &[0, 0, 0, 0, 0, 204, 0, 204]].concat(),
    );
    let image = reopened(fixture, "a.json").pass("image");
    let sevenths = |ray: [f32; 3]| ray.map(|part| 1.0 + part / 7.0);
    for (x, expected) in
        (0..).zip([[0.6, 0.0, 0.0], [0.8, 0.2, 2.0], sevenths([2.0, -3.0, 6.0]), sevenths([-6.0, 2.0, 3.0])])
    {
        assert_near(image.at(x, 0), expected, 0.003);
    }
}

#[test]
fn missing_media_get_a_placeholder_of_their_kind_and_no_key_is_down() {
    let channels = [
        channel(0, "texture", "f735bee5b64e.png", "nearest repeat false"),
        channel(1, "keyboard", 33, "nearest clamp true"),
        channel(2, "music", 9, "linear clamp true"),
    ];
    let statements = "vec4 here = texelFetch(iChannel0, ivec2(p), 0); c.r = here.r;
        c.g = abs(here.r - texelFetch(iChannel0, ivec2(p) + ivec2(37, 17), 0).g) + texelFetch(iChannel1, ivec2(65, 0), 0).r + iChannelResolution[3].x;
        c.b = texelFetch(iChannel2, ivec2(9, 1), 0).r + texture(iChannel3, p).a;";
    let mut fixture = from_text("a.json", &shadertoy(&[tab("image", 37, &channels, statements)]));
    fixture.loaded.document.composition.sound = crate::document::SoundChoice::None;
    let image = fixture.pass("image");
    assert!(
        image.coordinates().all(|(x, y)| image.at(x, y).y == 0.0 && (image.at(x, y).z - 1.5).abs() < 0.01)
            && image.at(0, 0) != image.at(1, 0)
    );
    fixture.loaded.document.composition.sound = Default::default();
    let notices: Vec<String> = fixture.loaded.notices(0).iter().map(ToString::to_string).collect();
    assert!(notices[0].contains("f735bee5b64e.png") && notices[1].contains("a beat is used instead"), "{notices:?}");
}

#[test]
fn an_accounts_export_has_other_field_names_and_many_shaders() {
    let shader = |id: &str, statements: &str| {
        let input = json!({ "channel": 0, "type": "buffer", "filepath": "/media/previz/buffer01.png", "id": "XsXGR8", "sampler": {} });
        json!({ "info": { "id": id }, "renderpass": [tab("image", "4dfGRr", &[input], "c = texture(iChannel0, p);"), tab("buffer", "XsXGR8", &[], statements)] })
    };
    let text = json!({ "userName": "us", "shaders": [shader("one", "c.r = 1.;"), shader("two", "c.r = 2.;"), shader("bad", "c.r = no;")] });
    let fixture = from_text("all.json", &text.to_string());
    let parts = dry_run::shaders_in(fixture.folder.path());
    let error = crate::scene::load(&SceneId::File(parts[2].clone()), &Default::default()).err().unwrap().to_string();
    assert!(error.contains("all.json [Buffer B]:2:47: `no`"), "{error}");
    let mut second = reopened(fixture, "all.json#two");
    assert_eq!(pass_names(&second).as_str(), "buffer_b image");
    assert_eq!(second.pass("image").center().x, 2.0);
    assert_eq!(second.loaded.first_scene().name.as_str(), "two");
}

#[test]
fn the_vs_code_extensions_lines_make_passes_and_controls() {
    let lines = "#iChannel0 \"file://count.glsl\"\n#iChannel1 \"file://q.png\"\n#iChannel1::MagFilter \"Nearest\"\n#iChannel1::WrapMode \"Mirror\"
        #iUniform float gain = 2.0 in { 0.0, 5.0 } step 0.5\n#iUniform color3 tint = color3(0.5)\n#iKeyboard";
    let image = toy(
        lines,
        "c.rgb = vec3(gain * texture(iChannel0, p).r, tint.g + float(isKeyDown(Key_W)), texture(iChannel1, vec2(-.25, .25)).b - texture(iChannel1, vec2(-.25, .25)).r);",
    );
    let count = toy("#iChannel0 \"self\"", "c = texture(iChannel0, p) + 1.;");
    let fixture = try_files(&[("a.glsl", &image), ("count.glsl", &count)]).unwrap();
    quarters().save(fixture.folder.path().join("q.png")).unwrap();
    let mut fixture = reopened(fixture, "a.glsl");
    assert_eq!(pass_names(&fixture), "count image");
    assert_near(fixture.at(time_of_step(2)).pass("image").center(), [6.0, 0.5, 1.0], 0.0);
    let params = &fixture.loaded.shader().params;
    assert_eq!(params[0].kind.range().unwrap().max, 5.0);
    assert_eq!(params[1].kind.name(), "color");
}

#[test]
fn isf_inputs_and_built_ins() {
    let text = r#"/*{ "DESCRIPTION": "All kinds", "CREDIT": "by us", "INPUTS": [
        { "NAME": "other", "TYPE": "image" }, { "NAME": "inputImage", "TYPE": "image" },
        { "NAME": "level", "TYPE": "float", "DEFAULT": 0.25, "MIN": 0, "MAX": 2, "LABEL": "How much" },
        { "NAME": "on", "TYPE": "bool", "DEFAULT": 1 }, { "NAME": "bang", "TYPE": "event" },
        { "NAME": "mode", "TYPE": "long", "VALUES": [3, 7], "LABELS": ["Few", "Many"], "DEFAULT": 7 },
        { "NAME": "spot", "TYPE": "point2D", "DEFAULT": [4, 5] }, { "NAME": "paint", "TYPE": "color", "DEFAULT": [0.1, 0.2, 0.3, 0.4] },
    ] }*/
    void main() {
        float x = gl_FragCoord.x;
        gl_FragColor.rgb = x < 1. ? vec3(level, on && !bang, mode) : x < 2. ? vec3(spot, paint.a) : x < 3. ? vec3(isf_FragNormCoord, DATE.y)
            : x < 4. ? vec3(RENDERSIZE.x + IMG_SIZE(inputImage).x + _inputImage_imgRect.w, FRAMEINDEX, TIME + 60. * TIMEDELTA)
            : x < 5. ? IMG_PIXEL(inputImage, vec2(.5)).rgb : IMG_THIS_PIXEL(inputImage).rgb;
    }"#;
    let mut fixture = from_text("a.fs", text);
    let image = fixture.input("inputImage", quarters()).at(0.5).pass("image");
    for (x, expected) in
        (0..).zip([[0.25, 1.0, 7.0], [4.0, 5.0, 0.4], [0.3125, 0.875, 1.0], [12.0, 30.0, 1.5], [0.0, 0.0, 1.0]])
    {
        assert_near(image.at(x, 0), expected, 1e-5);
    }
    assert_near(image.at(7, 0), [0.0, 1.0, 0.0], 0.0);
    assert_eq!(
        [fixture.set("mode=few").pass("image").at(0, 0).z, fixture.set("mode=7").pass("image").at(0, 0).z],
        [3.0, 7.0]
    );
    assert_eq!(fixture.at(0.0).pass("image").at(3, 0).z, 0.0);
    let shader = &fixture.loaded.shader();
    assert_eq!(shader.inputs[0].name.as_str(), "inputImage");
    assert_eq!(shader.credit.author.as_deref(), Some("us"));
    assert_eq!(shader.params[0].label.as_deref(), Some("How much"));
}

#[test]
fn isf_passes_have_sizes_formats_and_persistence_in_both_versions() {
    let code = "void main() {
        if (PASSINDEX == 0) gl_FragColor = vec4(IMG_THIS_PIXEL(sum).r + 1.5, RENDERSIZE, IMG_THIS_PIXEL(bytes).r);
        else if (PASSINDEX == 1) gl_FragColor = vec4(2., vv_FragNormCoord.y, 0., 1.);
        else gl_FragColor = vec4(IMG_THIS_PIXEL(sum).r, IMG_THIS_PIXEL(bytes).rg, 1.);
    }";
    let sized = r#""FLOAT": true, "WIDTH": "floor($WIDTH / $parts)", "HEIGHT": 3"#;
    let headers = [
        format!(
            r#""ISFVSN": "2", "PASSES": [{{ "TARGET": "sum", "PERSISTENT": 1, {sized} }}, {{ "TARGET": "bytes" }}, {{}}]"#
        ),
        format!(
            r#""PERSISTENT_BUFFERS": {{ "sum": {{ {sized} }} }}, "PASSES": [{{ "TARGET": "sum" }}, {{ "TARGET": "bytes" }}, {{}}]"#
        ),
    ];
    for header in headers {
        let mut fixture = from_text(
            "a.fs",
            &format!(r#"/*{{ "INPUTS": [{{ "NAME": "parts", "TYPE": "float", "DEFAULT": 3 }}], {header} }}*/ {code}"#),
        );
        assert_eq!(pass_names(&fixture), "sum bytes image");
        assert_eq!(fixture.at(time_of_step(2)).pass("sum").rgba(0, 0).to_array(), [4.5, 2.0, 3.0, 0.0]);
        assert_near(fixture.pass("image").at(0, 0), [4.5, 1.0, 0.875], 0.002);
    }
}

#[test]
fn an_isf_vertex_shader_passes_arrays_and_matrices_and_a_last_target_is_shown_upright() {
    let varyings = "varying vec2 around[2]; varying mat2 turn;";
    let vertex = format!(
        "{varyings} void main() {{ isf_vertShaderInit(); around[1] = clamp(2. * isf_FragNormCoord, 0., 1.); turn = mat2(0, 0, .2, 0); }}"
    );
    for passes in ["", r#"{ "TARGET": "kept", "PERSISTENT": true }"#] {
        let fragment = format!(
            r#"/*{{ "PASSES": [{passes}] }}*/ {varyings} void main() {{ gl_FragColor = vec4(around[1], turn[1].x, 1); }}"#
        );
        let image = try_files(&[("a.fs", &fragment), ("a.vs", &vertex)]).unwrap().image();
        assert_eq!([image[(0, 0)].0, image[(7, 3)].0], [[16, 223, 51], [239, 32, 51]]);
    }
}

#[test]
fn glsl_viewers_buffers_run_in_order_and_glsl_canvass_lag_a_frame() {
    let text = |first: &str, second: &str, sampler: &str| {
        format!("uniform sampler2D u_buffer0; // 0.5\nuniform sampler2D {sampler};\nuniform vec2 u_resolution; uniform float u_time; varying vec2 v_texcoord;
            void main() {{\n#if defined(BUFFER_0)\ngl_FragColor = vec4({first} + 1., u_resolution, 0);
            #elif defined({second})\ngl_FragColor = texture2D({sampler}, v_texcoord) + texture2D(u_buffer0, v_texcoord);
            #else\ngl_FragColor = vec4(texture2D({sampler}, v_texcoord).rg, v_texcoord.y + u_time, 1);\n#endif\n}}")
    };
    let mut viewer = from_text("a.frag", &text("0.", "DOUBLE_BUFFER_0", "u_doubleBuffer0"));
    assert_eq!(pass_names(&viewer), "buffer_0 double_buffer_0 image");
    assert_near(viewer.at(0.05).pass("image").at(0, 0), [4.0, 16.0, 0.925], 1e-6);
    // Buffer 0 counts 1, 2, 3, 4; buffer 1 sums it a frame late: 0, 1, 3, 6; the image is later still.
    let mut canvas = from_text("a.frag", &text("texture2D(u_buffer0, v_texcoord).r", "BUFFER_1", "u_buffer1"));
    assert_eq!(canvas.at(0.05).pass("image").center().x, 3.0);
}

#[test]
fn a_tutorials_shader_gets_common_uniforms_and_controls_for_the_rest() {
    let text = "#version 300 es\nprecision highp float;\nin vec2 vUv;\nout vec4 color;\nuniform sampler2D tDiffuse; uniform vec2 tDiffuseResolution, uMouse;
        uniform float time, opacity, shift;\nuniform vec2 resolution;\nuniform int count = 3; // How many.\nuniform ivec2 cells; // = ivec2(4, 5)
        void main() { color = vUv.x < .2 ? opacity * texture(tDiffuse, vec2(.25, .75)) + shift : vUv.x < .5 ? vec4(uMouse, time + resolution.x, 1) : vec4(count, cells.y, tDiffuseResolution); }";
    let mut fixture = from_text("a.frag", text);
    let image = fixture.input("tDiffuse", quarters()).stroke(&[(0.0, 0.5, 0.25)]).at(2.0).pass("image");
    assert_eq!([0, 3, 7].map(|x| image.at(x, 0).to_array()), [[1.0, 0.0, 0.0], [4.0, 3.0, 10.0], [3.0, 5.0, 2.0]]);
    let controls = fixture.loaded.shader().params.iter().filter(|param| !param.is_host_driven());
    let names: Vec<&str> = controls.map(|param| param.name.as_str()).collect();
    assert_eq!(names, ["opacity", "shift", "count", "cells"]);
}

#[test]
fn a_sampler_is_bound_to_the_previous_frame_by_a_comment_or_a_common_name() {
    for (name, comment) in [("tMap", "// @previous"), ("backbuffer", "")] {
        let text = format!(
            "varying vec2 vUv; uniform sampler2D {name}; {comment}\nvoid main() {{ gl_FragColor = texture2D({name}, vUv) + vec4(vUv.y / 7.); }}"
        );
        let image = from_text("a.frag", &text).at(time_of_step(3)).image();
        assert_eq!([image[(0, 3)][0], image[(0, 1)][0]], [18, 91]);
    }
}

#[test]
fn a_transition_covers_the_frame_and_autoplays() {
    let text = "uniform float a, b; // = 0.5\nuniform vec3 glow /* = vec3(0.25) */;
        vec4 transition(vec2 uv) { return uv.x > .9 ? vec4(ratio, a + b, glow) : mix(getFromColor(uv), getToColor(uv), progress); }";
    let mut fixture = from_text("a.glsl", text);
    // The frame is twice as wide as high, so it shows only the middle four of these eight rows.
    let rows = RgbImage::from_fn(8, 8, |_, y| Rgb([10 * y as u8, 0, 0]));
    fixture.input("from", rows).input("to", solid([0, 200, 0, 255]));
    assert_near(fixture.pass("image").at(7, 0), [2.0, 1.0, 0.25], 0.0);
    assert_eq!(
        ["0", "0.5", "1"].map(|progress| fixture.set(&format!("progress={progress}")).image()[(0, 0)].0),
        [[20, 0, 0], [10, 100, 0], [0, 200, 0]]
    );
    assert_eq!([0.0, 1.25, 2.5].map(|time| fixture.set("autoplay=true").at(time).image()[(0, 3)][1]), [0, 100, 200]);
}
