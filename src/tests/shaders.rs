//! Scenes written in one file.

use glam::Vec3;
use proptest::prelude::*;

use super::support::{Fixture, assert_near, seeded, solid, write};
use crate::base::error::Result;
use crate::base::params::{Kind, Range, Value};
use crate::compiler::shader::{Library, ShaderFile};
use crate::compiler::wgsl;
use crate::document::{SceneId, time_of_step};
use crate::scene::loaded::LoadedDocument;

const FLAT: &str = "@fragment\nfn main(pixel: Pixel) -> @location(0) vec4f { return vec4f(0.5); }\n";

fn open(text: impl AsRef<[u8]>) -> Result<LoadedDocument> {
    let folder = tempfile::tempdir().unwrap();
    crate::scene::load(&SceneId::File(write(folder.path(), "my.wgsl", text)), &Library::default())
        .map(LoadedDocument::from_scene)
}

#[test]
fn every_kind_of_parameter_reaches_the_shader() {
    let text = "
        struct Params {
            /// A gain. Write to me@example.org.
            /// @group(First) @range(-1, 2) @log @default(0.25)
            gain: f32,
            /// @default(#ff8000)
            tint: vec3f,
            /// @range(-5, 5) @default(-3)
            count: i32,
            /// @choices(near, far) @default(far)
            type_: u32,
            /// @group(Second) @default(true) @when(type = near)
            is_on: u32,
            /// @default(0.5, 4)
            shift: vec2f,
            bare: f32,
        }
        @group(0) @binding(0) var<uniform> params: Params;
        /* /// @range(nonsense
           old: f32, */
        @fragment fn first(@location(0) uv: vec2f) -> @location(0) vec4f {
            /// A doc comment where naga allows none.
            return vec4f(params.gain, f32(params.count), f32(params.type_ == TYPE_FAR) + 2.0 * f32(params.is_on), 1.0);
        }
        @fragment fn second() -> @location(0) vec4f { return vec4f(params.tint.g, params.shift.y, params.bare + clock.time + frame.aspect, 1.0); }";
    let mut fixture = Fixture::of(open(text).unwrap(), 8, 4);
    assert_near(fixture.pass("first").center(), [0.25, -3.0, 3.0], 0.0);
    assert_near(fixture.set("bare=0.5").at(4.0).pass("second").center(), [128.0 / 255.0, 4.0, 6.5], 1e-3);
    let params = &fixture.loaded.shader().params;
    let values = &fixture.loaded.values(0);
    assert_eq!(params[0].doc.as_str(), "A gain. Write to me@example.org.");
    assert_eq!(&params[0].kind, &Kind::Float(Range::logarithmic(-1.0, 2.0)));
    assert_eq!(params[3].name.as_str(), "type");
    assert_eq!(params[3].group.as_str(), "First");
    assert_eq!(params[6].group.as_str(), "Second");
    assert!(!params[4].is_visible(values, |_| false) && params[4].default == Value::Bool(true));
}

#[test]
fn passes_have_scales_inputs_and_feedback() {
    let text = "
        /// @input
        var photo: texture_2d<f32>;
        /// @previous(count)
        var before: texture_2d<f32>;
        /// @from(count)
        var now: texture_2d<f32>;
        /// @scale(0.25) @format(r32float)
        @fragment fn count(pixel: Pixel) -> @location(0) vec4f { return vec4f(texel_under(before, pixel).r + 1.0); }
        /// @rows(3)
        @fragment fn show(pixel: Pixel) -> @location(0) vec4f {
            return vec4f(textureLoad(now, vec2i(0), 0).r / 255.0, tap(photo, pixel.uv).g, f32(has_photo()), 0.0);
        }";
    let mut fixture = Fixture::of(open(text).unwrap(), 40, 20);
    let sizes: Vec<_> =
        fixture.loaded.job().passes().unwrap().into_iter().map(|pass| (pass.name, pass.size.to_array())).collect();
    assert_eq!(sizes, [("count".into(), [10, 5]), ("show".into(), [6, 3]), ("output".into(), [40, 20])]);
    assert_eq!(fixture.image()[(3, 3)].0, [1, 0, 0]);
    assert_eq!(fixture.input("photo", solid([0, 77, 0, 255])).at(time_of_step(41)).image()[(3, 3)].0, [42, 77, 255]);
}

#[test]
fn errors_give_the_users_own_file_line_and_column() {
    let field = |doc: &str, ty: &str| {
        format!("struct Params {{\n    /// {doc}\n    a: {ty},\n}}\nvar<uniform> params: Params;\n{FLAT}")
    };
    let reading =
        |doc: &str| format!("/// {doc}\nvar t: texture_2d<f32>;\n{}", FLAT.replace("vec4f(0.5)", "tap(t, pixel.uv)"));
    let cases = [
        (
            format!("//! é\n//! @use(noise)\n{}", FLAT.replace("0.5", "/* é */ oops")),
            "my.wgsl:4:68: no definition in scope for identifier: `oops`",
        ),
        (FLAT.replace("vec4f(0.5)", "vec3f(0.5)"), "my.wgsl:2:"),
        (FLAT.replace("}\n", "\n"), "my.wgsl:2:45: the file ends too soon"),
        (format!("{FLAT}fn centred() {{}}"), "my.wgsl:3:4: redefinition of `centred`"),
        (field("@rang(0, 1)", "f32"), "my.wgsl:2:9: unknown annotation `rang`; did you mean range?"),
        (field("@range(2, 1)", "f32"), "my.wgsl:2:9: @range: expected two finite numbers"),
        (field("@range(0, 1) @default(3)", "f32"), "my.wgsl:2:22: @default: `3` is not a number in the range 0 to 1"),
        (field("@range(0, 1", "f32"), "my.wgsl:2:9: @range: the `(` is never closed"),
        (field("@when(b = 1)", "f32"), "my.wgsl:2:9: @when: unknown parameter `b`"),
        (field("@color", "f32"), "my.wgsl:2:9: @color: needs a vec3f field"),
        (field("A matrix.", "mat4x4f"), "my.wgsl:3:5: a parameter must be"),
        (format!("//! @use(nois)\n{FLAT}"), "my.wgsl:1:5: @use: unknown shared file `nois`; did you mean noise?"),
        (reading("Unbound."), "my.wgsl:2:1: nothing is bound to `t`"),
        (reading("@from(main)"), "my.wgsl:1:5: @from: `main` reads `main` before it is drawn"),
        (reading("@previous(mian)"), "did you mean main?"),
        (format!("/// @scale(100)\n{FLAT}"), "my.wgsl:1:5: @scale: expected a number above 0 and up to 4"),
        (FLAT.replace("pixel: Pixel", "@location(3) n: vec3f"), "my.wgsl:2:1: a pass is written"),
        (format!("var<storage> data: array<f32>;\n{FLAT}"), "my.wgsl:1:1: `data` must be a uniform struct"),
        ((0..129).map(|index| FLAT.replace("main", &format!("p{index}"))).collect(), "over the limit of 128 passes"),
        (String::new(), "my.wgsl:1:1: there is no @fragment function"),
    ];
    for (text, expected) in cases {
        let error = open(&text).err().unwrap().to_string();
        assert!(error.contains(expected), "expected {expected}\n     got {error}");
    }
}

#[test]
fn a_shader_saved_by_a_windows_editor_loads() {
    let text = format!("\u{feff}//! Grey.\n{FLAT}").replace('\n', "\r\n");
    for bytes in [text.clone().into_bytes(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        assert_eq!(open(bytes).unwrap().shader().about, "Grey.");
    }
}

#[test]
fn the_tutorials_shader_leaves_a_fading_trail() {
    let page = include_str!("../../docs/tutorial.md");
    let listings: Vec<&str> = page.split("```wgsl").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(
        open(listings[0]).is_ok() && open(listings[..2].concat().replace("0.02, 0.04", "0.02, params.radius")).is_ok()
    );
    let text = listings[2];
    let mut fixture = Fixture::of(open(text).unwrap(), 200, 100);
    fixture.stroke(&[(0.0, 0.1, 0.5), (0.5, 0.9, 0.5)]).set("comet=false rise=0 lifetime=1").at(0.5);
    assert_eq!(fixture.loaded.job().passes().unwrap().len(), 2);
    let trail = fixture.pass("trail");
    let at = |fraction: f32| trail.at((fraction * trail.width as f32) as i32, trail.height / 2);
    // The pointer passed the middle a quarter of a second ago.
    assert_near(at(0.9), Vec3::ONE, 0.01);
    assert_near(at(0.5), Vec3::splat((-0.25_f32).exp()), 0.03);
    let image = fixture.image();
    assert!(image[(180, 50)][0] > image[(30, 50)][0] && image[(100, 10)].0 == [0; 3]);
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn any_annotations_load_as_valid_parameters_or_are_rejected(
        docs in proptest::collection::vec(proptest::collection::vec(proptest::sample::select(&[
            " @range", " @default", " @choices", " @when", " @color", " @log", " @preset", " @off", " @group", " @", "(", "(", ")", ")", "(0, 1)", "(1)",
            "(a, b)", "(a = 1)", "(x: a=1)", ",", "=", "!=", "|", "a", "1e39", "nan", "-", "#fff", "é", "材", "\u{2028}", "\n///", "/*", "*/", " ",
        ][..]), 0..6), 2),
        ty in proptest::sample::select(&["f32", "u32", "i32", "vec2f", "vec3f"][..]),
    ) {
        let text = format!("//!{}\nstruct Params {{\n///{}\na: {ty},\n}}\nvar<uniform> params: Params;\n", docs[0].concat().replace("@range", "x"), docs[1].concat());
        match wgsl::load(ShaderFile { path: "any.wgsl".into(), tab: None, text }, &Default::default()) {
            Ok(compiled) => for param in &compiled.shader.params {
                prop_assert_eq!(param.kind.parse(&param.default.to_string()), Ok(param.default.clone()));
            },
            Err(error) => prop_assert!(error.to_string().contains(".wgsl")),
        }
    }
}
