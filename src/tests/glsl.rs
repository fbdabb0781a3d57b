//! The language: the preprocessor, each repair, constants as controls, and bad input.

use proptest::prelude::*;

use super::support::{assert_near, from_text, seeded, toy, try_files, write};
use crate::base::params::{self, Kind};
use crate::compiler::shader::UniformSource;
use crate::document::SceneId;

#[track_caller]
fn assert_color(declarations: &str, statements: &str, expected: [f32; 3]) {
    let mut fixture = from_text("a.glsl", &toy(declarations, statements));
    assert_near(fixture.pass("image").at(0, 3), expected, 1e-4);
    assert_eq!(fixture.loaded.job().passes().unwrap()[0].draws[0].program.portability_error(), None);
}

#[test]
fn macros_expand_as_in_c() {
    let declarations =
        "#define TWICE(x) (2. * (x))\n#define APPLY(f, x) f(x)\n#define GLUE(a, b) a ## b\n#define ALIAS TWICE
        #define self self + 1.\n#define LONG 1. + \\\n 2.\n#define NONE()\n#undef APPLY\n#define APPLY(f, x) f(f(x))";
    assert_color(
        declarations,
        "float ab = 3.; NONE() c.rgb = vec3(APPLY(TWICE, 1.), ALIAS(GLUE(a, b)), LONG);",
        [4.0, 6.0, 3.0],
    );
    assert_color(
        "float self = 2.;\n#define self self + 1.\n#define ID(x) x\n#define HERE __LINE__\n#define THERE HERE",
        "c.rgb = vec3(ID(ID(self)), THERE, 1.- -1.);",
        [3.0, 6.0, 2.0],
    );
}

#[test]
fn conditions_are_webgl_2s() {
    let declarations = "#if defined(GL_ES) && __VERSION__ == 300 && !defined NOPE && (7 / 2 == 3) && HW_PERFORMANCE
        #  if 0\n#error no\n don't\n#  elif 1 << 2 == 4\nfloat a = 1.;\n#  else\nfloat a = 2.;\n#  endif\n#else\nfloat a = 3.;\n#endif";
    assert_color(declarations, "c.r = a; // continued \\\n c.r = 9.;\n", [1.0, 0.0, 0.0]);
}

#[test]
fn locals_are_zeroed_in_each_loop_iteration() {
    let statements = "for (int i = 0; i < 3; i++) { float a, list[2]; S s; a += 1.; list[1] += 2.; s.v += 3.; c.rgb += vec3(a, list[1], s.v); }
        for (int i; i < 2; i++) for (int j; j < 2; j++) c.r += 10.;";
    assert_color("struct S { float v; };", statements, [43.0, 6.0, 9.0]);
}

#[test]
fn a_constant_array_that_is_indexed_at_run_time_is_read_from_a_uniform() {
    let declarations = "const float F[3] = float[](1., 2., 3.); const vec3 V[2] = vec3[](vec3(4, 5, 6), vec3(7, 8, 9));
        const uint U[2] = uint[](1u, 0xfffffffdu); const ivec2 I[2] = ivec2[](ivec2(1), ivec2(-3, 5));
        const bool B[2] = bool[](false, true); const mat2 M[2] = mat2[](mat2(1), mat2(2));";
    for (statements, expected, has_tables) in [
        ("c.rgb = vec3(F[i], F[i + 1], F[i + 7]);", [2.0, 3.0, 3.0], true),
        ("c.rgb = V[i] + vec3(V[i - 1].z, V[i - 1][i], V[i].yx.x);", [13.0, 13.0, 17.0], true),
        ("c.rgb = vec3(U[i] & 0xffu, I[i]);", [253.0, -3.0, 5.0], true),
        ("c.rgb = vec3(B[i], M[i][1]);", [1.0, 0.0, 2.0], false),
        ("float indexable[3] = F; indexable[i] += 5.; c.r = indexable[i];", [7.0, 0.0, 0.0], false),
    ] {
        let statements = format!("int i = 1 + iFrame; {statements}");
        assert_color(declarations, &statements, expected);
        let fixture = from_text("a.glsl", &toy(declarations, &statements));
        assert_eq!(
            fixture
                .loaded
                .first_scene()
                .has_uniform(|uniform_source| matches!(uniform_source, UniformSource::RawWords(_))),
            has_tables,
            "{statements}"
        );
    }
}

#[test]
fn out_parameters_start_at_zero() {
    let statements = "for (int i = 0; i < 3; i++) { float x = 5.; add(x, c.g); c.r += x; }";
    assert_color("void add(out float a, inout float b) { a += 1.; b += 1.; }", statements, [3.0, 3.0, 0.0]);
}

#[test]
fn a_function_may_end_without_a_return() {
    assert_color(
        "float f(float x) { if (x > 1.) return 2.; else if (x > 0.) return 3.; }",
        "c.rg = vec2(f(p.x), f(-p.x));",
        [3.0, 0.0, 0.0],
    );
}

#[test]
fn integer_modulo_is_exact_and_takes_vectors() {
    let statements = "int big = 1000000007 + iFrame; c.rgb = vec3(big % 10, ivec2(big, 17) % ivec2(4, 5));";
    assert_color("", statements, [7.0, 3.0, 2.0]);
}

#[test]
fn infinite_and_nan_constants_keep_their_meaning() {
    let declarations = "const float FAR = 1. / 0.; vec2 box = vec2(-1. / 0., 1.); float far() { return FAR; }";
    assert_color(declarations, "c.rgb = vec3(isinf(far()) && isinf(box.x), 3e38 < FAR, isnan(0. / 0.));", [1.0; 3]);
}

#[test]
fn what_naga_lacks_is_supplied() {
    assert_color(
        "const mat2 M = inverse(mat2(2, 0, 2, 4));",
        "c.rgb = vec3(M[0].x, 1. + M[1].x, M[1].y);",
        [0.5, 0.75, 0.25],
    );
    let round_trip =
        |matrix: &str, length| format!("{matrix}; c.rgb = (inverse(m) * (m * vec{length}(vec4(1, 2, 3, 4)))).xyz;");
    assert_color("", &round_trip("mat3 m = mat3(2, 1, p.x, 0, 3, 1, 5, 1, 1)", 3), [1.0, 2.0, 3.0]);
    assert_color(
        "",
        &round_trip("mat4 m = mat4(2, 1, p.x, 3, 0, 3, 1, 7, 5, 1, 1, 2, 1, 0, 4, 1)", 4),
        [1.0, 2.0, 3.0],
    );
    assert_color("", "c.rgb = outerProduct(vec3(1, 2, 3), vec2(p.x, 4))[1];", [4.0, 8.0, 12.0]);
    assert_color(
        "",
        "float whole; c.r = modf(p.x + 2.25, whole); c.g = whole; c.b = 3. + normalize(-p.x);",
        [0.75, 2.0, 2.0],
    );
    assert_color("", "c.rg = unpackHalf2x16(packHalf2x16(vec2(p.x, 3)));", [0.5, 3.0, 0.0]);
    assert_color("uniform mat2 turn;", "c.rg = turn * vec2(2, 3);", [2.0, 3.0, 0.0]);
}

#[test]
fn names_that_glsl_4_reserves_can_still_be_used() {
    let declarations = "precision mediump float; lowp float f(mediump float x); highp float f(highp float x) { return x; }
        float round(float x) { return 7.; } float min3(float a, float b, float c) { return 8.; } struct buffer { float sample; };";
    let statements = "buffer sampler = buffer(f(1.)); float smooth = 1., texture = sampler.sample + smooth;
        c.rgb = vec3(round(.2), min3(1., 2., 3.), texture + 0. * texture2D(iChannel0, p).r);";
    assert_color(declarations, statements, [7.0, 8.0, 2.0]);
}

#[test]
fn logic_short_circuits_and_globals_read_uniforms() {
    let declarations = "float width = iResolution.x, count; bool bump() { count++; return true; }";
    assert_color(
        declarations,
        "if (p.x > 0. || bump()) c.r = width; c.g = count; c.b = mod(-p.x, 2.);",
        [8.0, 0.0, 1.5],
    );
}

#[test]
fn a_dot_product_is_summed_from_its_last_component() {
    // Summed from the first component, the 1 would be lost in 1e8.
    let statements = "vec3 v = vec3(1, 1e8, -1e8) * iResolution.z, w = vec3(2, 3, 6) * iResolution.z;
        c.rgb = vec3(dot(v, iResolution.zzz), length(w) + distance(w.xy, vec2(5, 7)), 7. * normalize(w).y);";
    assert_color("", statements, [1.0, 12.0, 3.0]);
}

#[test]
fn cases_that_share_their_statements_fall_through_to_the_next() {
    let cases = "case 1: case 2: sum += 1.; case 3: case 4: sum += 2.; case 5: sum += 4.; break; case 6: sum = 9.;";
    let walk = format!("float walk(int from) {{ float sum = 0.; switch (from) {{ {cases} }} return sum; }}");
    assert_color(&walk, "c.rgb = vec3(walk(2), walk(4), walk(7));", [7.0, 6.0, 0.0]);
}

#[test]
fn a_switchs_default_keeps_its_place() {
    let cases = "case 0: sum += 1.; default: sum += 2.; case 2: sum += 4.; break; case 3: sum += 8.;";
    let walk = format!("float walk(int from) {{ float sum = 0.; switch (from) {{ {cases} }} return sum; }}");
    assert_color(&walk, "c.rgb = vec3(walk(iFrame), walk(iFrame + 9), walk(iFrame + 3));", [7.0, 6.0, 8.0]);

    let shared = "float pick(uint n) { switch (n) { default: case 0u: return 1.; case 1u: return 2.; } }";
    assert_color(shared, "uint n = uint(iFrame); c.rgb = vec3(pick(n), pick(n + 1u), pick(n + 5u));", [1.0, 2.0, 1.0]);
}

#[test]
fn a_nan_differs_from_itself() {
    let made = "float nan = uintBitsToFloat(0x7fc00000u + uint(iFrame)), one = 1. + iTime;";
    assert_color("", &format!("{made} c.rgb = vec3(nan != nan, isnan(nan), one != one);"), [1.0, 1.0, 0.0]);
    assert_color(
        "",
        &format!("{made} c.rgb = vec3(notEqual(vec2(nan, one), vec2(nan, 1)), isinf(nan));"),
        [1.0, 0.0, 0.0],
    );
}

#[test]
fn operations_that_naga_rejects_are_expanded() {
    assert_color(
        "",
        "uint one = uint(iFrame) + 1u; c.rgb = vec3(-one >> 28, (-uvec2(one, 2u)) & 15u);",
        [15.0, 15.0, 14.0],
    );
    assert_color(
        "",
        "float down = iTime - 1.; c.rgb = vec3(refract(down, 1., .5), reflect(down, 1.), faceforward(2., down, 1.));",
        [-1.0, 1.0, 2.0],
    );
    let matrices = "const mat2 M = mat2(1, 2, 3, 4); const mat2 T = transpose(M); const float D = determinant(M);";
    assert_color(matrices, "c.rgb = vec3(T[0], D);", [1.0, 3.0, -2.0]);
}

#[test]
fn smoothstep_with_equal_edges_is_a_step() {
    assert_color(
        "",
        "float edge = p.x; c.rg = vec2(smoothstep(edge, edge, 9.), smoothstep(edge, edge, -9.));",
        [1.0, 0.0, 0.0],
    );
}

#[test]
fn lenient_syntax_that_drivers_accept_is_accepted() {
    assert_color(
        "struct ray { float t; }; void cast_it(out ray ray) { ray.t = 2.; }",
        "ray r; cast_it(r); c.r = r.t;",
        [2.0, 0.0, 0.0],
    );
    assert_color(
        "float bro\\\nken = 2.;;\nfloat dFdxFine(float x) { return 4.; }",
        "c.rg = vec2(broken, dFdxFine(0.));",
        [2.0, 4.0, 0.0],
    );
}

#[test]
fn rows_count_from_the_bottom() {
    let mut fixture = from_text("a.glsl", &toy("", "c.rgb = vec3(p.y, gl_FragCoord.y, 2. + dFdy(p.y));"));
    assert_near(fixture.pass("image").at(0, 0), [3.5, 3.5, 3.0], 0.0);
    assert_near(fixture.pass("image").at(0, 3), [0.5, 0.5, 3.0], 0.0);
}

const TUNABLE: &str = "#define PI 3.14159\n#define SPEED 1.5 // How fast. Thanks @someone\n#define STEPS 3\n#define MODE 1\n#define UNUSED 4.
    const vec3 SKY = vec3(.2, .4, .9);\nconst vec3 LIGHT_DIR = vec3(.2, .4, .9);\nconst float turn = 6.2832, DOUBLE = 2. * SPEED;
    const float GAIN = 2.; // Louder. @range(1, 3) @group(Sound)\nconst bool BRIGHT = false;\nconst int SHAPE = 1; // @choices(dot, ring)";
const TUNED: &str =
    "float list[STEPS]; c.rgb = vec3(DOUBLE * GAIN, list.length() + SHAPE, SKY.b + 0. * (PI + turn + LIGHT_DIR.x));
    #if MODE == 2\nc.g += 100.;\n#endif\nif (BRIGHT) c.b += 10.;";

#[test]
fn constants_become_controls() {
    let fixture = from_text("a.glsl", &toy(TUNABLE, TUNED));
    let params = &fixture.loaded.shader().params;
    let listed: Vec<String> =
        params.iter().map(|param| format!("{} {} {}", param.name, param.kind.name(), param.default)).collect();
    let expected = "SPEED float 1.5|STEPS int 3|MODE int 1|SKY color 0.2,0.4,0.9|LIGHT_DIR vector 0.2,0.4,0.9|GAIN float 2|BRIGHT bool false|SHAPE choice ring";
    assert_eq!(listed.join("|"), expected);
    assert_eq!(params[0].doc.as_str(), "How fast. Thanks @someone");
    assert_eq!(params[5].doc.as_str(), "Louder.");
    assert_eq!(params[6].group.as_str(), "Sound");
    assert!(matches!(params[0].kind, Kind::Float(range) if (range.min, range.max) == (0.0, 3.0)));
    assert!(params::parse(params, "SPEED", "-1e9").is_ok() && params::parse(params, "SPEED", "inf").is_err());
    assert!(params::parse(params, "GAIN", "4").is_err());
}

#[test]
fn a_changed_constant_is_a_uniform_where_possible_and_a_literal_elsewhere() {
    let mut fixture = from_text("a.glsl", &toy(TUNABLE, TUNED));
    let mut draw = |assignments: &str, expected: [f32; 3]| {
        let before = fixture.renderer.gpu.counts().pipelines;
        assert_near(fixture.set(assignments).pass("image").center(), expected, 1e-6);
        fixture.renderer.gpu.counts().pipelines - before
    };
    let built = [
        draw("", [6.0, 4.0, 0.9]),
        draw("SPEED=2", [8.0, 4.0, 0.9]),
        draw("SPEED=5", [20.0, 4.0, 0.9]),
        draw("SPEED=1.5", [6.0, 4.0, 0.9]),
        draw("STEPS=5", [6.0, 6.0, 0.9]),
        draw("STEPS=6", [6.0, 7.0, 0.9]),
        draw("MODE=2 SKY=0,0,2 BRIGHT=true SHAPE=dot GAIN=3", [9.0, 106.0, 12.0]),
    ];
    assert_eq!(built, [1, 1, 0, 0, 1, 1, 1]);
    let lines = fixture.loaded.shader().code.changed_lines(&fixture.loaded.values(0));
    assert_eq!(lines[..3], ["#define STEPS 6", "#define MODE 2", "const vec3 SKY = vec3(0.0, 0.0, 2.0);"]);
    let error = fixture.set("STEPS=0").loaded.job().passes().unwrap_err().to_string();
    assert!(error.contains("a.glsl:12:") && error.contains("array size"), "{error}");
}

#[test]
fn a_file_is_included_once_and_found_in_parent_folders() {
    let main =
        toy("#include \"lib/a.glsl\"\n#include \"lib/b.glsl\"\n#if 0\n#include \"gone.glsl\"\n#endif", "c.r = a();");
    let files = [
        ("deep/main.glsl", main.as_str()),
        ("lib/a.glsl", "#include \"b.glsl\"\nfloat a() { return b + 1.; }"),
        ("lib/b.glsl", "#include \"a.glsl\"\nfloat b = 2.;"),
    ];
    let mut fixture = try_files(&files).unwrap();
    assert_eq!(fixture.pass("image").center().x, 3.0);
    assert_eq!(fixture.loaded.first_scene().reads.contents.len(), 3);
}

#[test]
fn errors_name_the_authors_line_and_column_and_limits_are_enforced() {
    let doubling =
        |first: &str, next: &dyn Fn(usize) -> String| (1..40).map(next).fold(first.to_owned(), |all, line| all + &line);
    let cases = [
        (
            toy("#define A(x) (x + 1.)\n/* é */ float f() { return A(2.) + oops; }", ""),
            "a.glsl:2:36: `oops`: undeclared identifier",
        ),
        (toy("", "c = vec4(1)\n  c.r = 1.;"), "a.glsl:2:51: a `;` is missing after this"),
        (toy("", "c.r = sin(1., 2.);"), "a.glsl:2:47: `sin`: no matching"),
        (toy("#include \"bad.glsl\"", ""), "bad.glsl:2:11: `y`"),
        (toy("#include \"gone.glsl\"", ""), "a.glsl:1:10: `gone.glsl` was not found"),
        (toy("#include \"\\\\host\\share\\x.glsl\"", ""), "is on the network"),
        (toy("#if 1", ""), "a.glsl:1:2: this `#if` has no `#endif`"),
        (toy("#define F(a, b) a", "F(1)"), "takes 2 arguments, not 1"),
        (toy("float x\0;", ""), "a.glsl:1:8: the character '\\0'"),
        (toy("", &format!("c.r = {}1.{};", "(".repeat(50_000), ")".repeat(50_000))), "nested over the limit"),
        (toy("#define F(x) x", &format!("c.r = {}1.{};", "F(".repeat(5000), ")".repeat(5000))), "over the limit"),
        (toy("", &format!("c.r = p.x{};", "+p.y".repeat(60_000))), "the expression is over the limit"),
        (
            toy(&doubling("#define M0 1.,\n", &|n| format!("#define M{n} M{0} M{0}\n", n - 1)), "M39"),
            "macros expand to over the limit",
        ),
        (
            toy(
                &doubling("float f0() { return iTime; }", &|n| {
                    format!("float f{n}() {{ return f{0}() + f{0}(); }}", n - 1)
                }),
                "c.r = f39();",
            ),
            "inlined",
        ),
        (toy("float huge[100000000];", "c.r = huge[iFrame];"), "an array is over the limit"),
        (toy("float f() { return f(); }", "c.r = f();"), "ecursion"),
        ("float lonely() { return 1.; }".into(), "a.glsl:1:1: there is no `main`"),
        ("{\"renderpass\": [\n  {\"code\": }]}".into(), "a.glsl:2:12: the JSON is broken"),
        ("[".repeat(100_000), "the JSON is broken"),
        (
            "/*{\"PASSES\": [{\"TARGET\": \"t\", \"WIDTH\": \"$WIDTH * 1e6\"}, {}]}*/ void main() {}".into(),
            "the size of the pass `t`",
        ),
        ("/*{\n\"INPUTS\": [}*/ void main() {}".into(), "a.glsl:2:12: the JSON is broken"),
    ];
    for (text, expected) in cases {
        let error =
            try_files(&[("a.glsl", &text), ("bad.glsl", "\nfloat x = y;")]).err().map(|error| error.to_string());
        assert!(
            error.as_ref().is_some_and(|error| error.contains(expected)),
            "expected {expected}\n     got {error:?}"
        );
    }
}

#[test]
fn legacy_encodings_in_comments_load() {
    let folder = tempfile::tempdir().unwrap();
    let text = [b"// Author: Ren\xe9\r\n// \x83\x56\x83\x46\x81\x5b\r\n", toy("", "c.r = 1.;").as_bytes()].concat();
    let scene =
        crate::scene::load(&SceneId::File(write(folder.path(), "old.frag", text)), &Default::default()).unwrap();
    assert_eq!(scene.shader.credit.author.as_deref(), Some("René"));
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn any_tokens_compile_or_are_rejected_without_a_panic(words in proptest::collection::vec(proptest::sample::select(&[
        "\n#define ", "\n#if ", "\n#else\n", "\n#endif\n", "\n#include ", "\n#iUniform ", "\n#iChannel0 ", "\n", "##", "(", ")", "[", "]", "{", "}", ";", ",", "=",
        "float", "vec3", "mat2", "struct", "uniform", "varying", "out", "const", "layout", "sampler2D", "a", "b", "1", ".5", "-", "\"", "/*", "*/", "// @range(", "é",
    ][..]), 0..14), is_inside: bool) {
        let text = if is_inside { toy("", &words.join(" ")) } else { toy(&words.join(" "), "c.r = float(a);") };
        let folder = tempfile::tempdir().unwrap();
        if let Err(error) = crate::scene::load(&SceneId::File(write(folder.path(), "any.glsl", text)), &Default::default()) {
            prop_assert!(error.to_string().contains("any.glsl") && !error.to_string().contains("the compiler failed"), "{}", error);
        }
    }
}

#[test]
fn a_large_constant_array_keeps_every_element() {
    let list = |element: fn(i32) -> String| (0..200).map(element).collect::<Vec<_>>().join(", ");
    let declarations = format!(
        "const int WORDS[] = int[]({}); const vec2 POINTS[] = vec2[]({});",
        list(|n| (n * 10_000_001 - 7).to_string()),
        list(|n| format!("vec2({n}, -{n}.5)"))
    );
    let statements =
        "int n = int(p.x) * 28; c = vec4(WORDS[n] == n * 10000001 - 7, POINTS[n] * vec2(1, -1) / 255., 1);";
    let image = from_text("a.glsl", &toy(&declarations, statements)).image();
    for x in 0..8 {
        let [is_exact, first, second] = image[(x, 0)].0.map(u32::from);
        assert!(is_exact == 255 && first == 28 * x && second.abs_diff(28 * x) <= 1, "{x}");
    }
}
