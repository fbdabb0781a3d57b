use proptest::prelude::*;

use super::format;
use crate::compiler::glsl::{expand_macros, tokens};
use crate::compiler::shader::Language::{self, Glsl, Wgsl};
use crate::compiler::shader::Library;
use crate::tests::support::seeded;

#[track_caller]
fn check(language: Language, text: &str, expected: &[&str]) {
    let formatted = format(text, language).unwrap();
    assert_eq!(formatted, expected.join("\n") + "\n");
    assert_eq!(format(&formatted, language).unwrap(), formatted);
}

#[test]
fn golfed_glsl_gets_a_line_for_each_step() {
    let golfed = "#define R(a)mat2(cos(a+vec4(0,11,33,0)))// turn\n#define N  -1\nconst int K=2;\
        void mainImage(out vec4 O,vec2 I){float i,t=.1,z=- -t;for(O*=i;i++<9.;)if(i>t)z+=i<2.?-z:z*t,O+=z;\
        else if(!b)break;else{t--;}do++t;while(t<2.);switch(K){case 1:case 2:t=1.;break;default:{}}}\
        struct S{int a;}s;float w[]={1.,2.};";
    let expected = [
        "#define R(a) mat2(cos(a + vec4(0, 11, 33, 0)))// turn",
        "#define N  -1",
        "const int K = 2;",
        "",
        "void mainImage(out vec4 O, vec2 I) {",
        "    float i, t = .1,",
        "        z = - -t;",
        "    for (O *= i; i++ < 9.;)",
        "        if (i > t)",
        "            z += i < 2. ? -z : z * t,",
        "            O += z;",
        "        else if (!b)",
        "            break;",
        "        else {",
        "            t--;",
        "        }",
        "    do",
        "        ++t;",
        "    while (t < 2.);",
        "    switch (K) {",
        "        case 1:",
        "        case 2:",
        "            t = 1.;",
        "            break;",
        "        default: {}",
        "    }",
        "}",
        "",
        "struct S {",
        "    int a;",
        "} s;",
        "",
        "float w[] = {1., 2.};",
    ];
    check(Glsl, golfed, &expected);
}

#[test]
fn wgsl_keeps_its_templates_attributes_and_nested_comments() {
    let text = "struct P{a:array<vec2<f32>,2>,b:f32}var<uniform>p:P;/*a/*b*/c*/\n@fragment\nfn f(q:ptr<function,vec2<f32>>)\
        ->@location(0)vec4f{if *q<0x1p-3{g(&a);}else{return -p.b;}}";
    let expected = [
        "struct P {",
        "    a: array<vec2<f32>, 2>,",
        "    b: f32",
        "}",
        "",
        "var<uniform> p: P; /*a/*b*/c*/",
        "@fragment",
        "fn f(q: ptr<function, vec2<f32>>) -> @location(0) vec4f {",
        "    if *q < 0x1p-3 {",
        "        g(&a);",
        "    } else {",
        "        return -p.b;",
        "    }",
        "}",
    ];
    check(Wgsl, text, &expected);
}

#[test]
fn each_branch_of_a_conditional_may_open_the_same_block() {
    let text = "#if A\nvoid f(int a){\n#else\nvoid f(){\n#endif\ng(1,\n2);// why\n\n\n/* c */\nh();}";
    let expected = [
        "#if A",
        "void f(int a) {",
        "#else",
        "void f() {",
        "#endif",
        "    g(1,",
        "        2); // why",
        "",
        "    /* c */",
        "    h();",
        "}",
    ];
    check(Glsl, text, &expected);
}

#[test]
fn a_long_line_breaks_at_its_loosest_operator() {
    let product = "first_factor * second_factor";
    let text = format!("x = {product} + {product} + f({product}, {product});");
    check(Glsl, &text, &[&format!("x = {product} + {product}"), &format!("    + f({product}, {product});")]);
}

#[test]
fn deep_nesting_is_an_error_with_a_location() {
    for opening in ["(", "{", "if(a)", "#if 1\n"] {
        assert!(format(&opening.repeat(100_000), Glsl).unwrap_err().offset.is_some());
    }
}

#[test]
fn the_built_in_shaders_format_stably() {
    for (path, bytes) in Library::embedded_files() {
        let formatted = format(std::str::from_utf8(bytes).unwrap(), Wgsl).unwrap();
        assert_eq!(format(&formatted, Wgsl).unwrap(), formatted, "{}", path.display());
    }
}

#[test]
fn any_text_keeps_its_tokens_and_formats_once() {
    let parts = "if|else|for|while|do|case|struct|vec2|a_rather_long_name_that_fills_the_line|é|1.|.5|0x1|(|)|{|}|[|]|;|,|:|?|\
        =|+|-|++|--|*|/|<|>|>>|.|@|\"|\\| |\n|\n\n|// c\n|/* c */|/*|*/|\n#if A\n|\n#else\n|\n#endif\n|\n#define A|#";
    let part = proptest::sample::select(parts.split('|').collect::<Vec<_>>());
    let words = |text: &str| Vec::from_iter(tokens::tokenize(text, 0).into_iter().map(|token| token.text));
    proptest!(seeded(3000), |(parts in proptest::collection::vec(part, 0..60), is_glsl: bool)| {
        let text = parts.concat();
        let language = if is_glsl { Glsl } else { Wgsl };
        if let Ok(formatted) = format(&text, language) {
            prop_assert_eq!(words(&formatted), words(&text));
            prop_assert_eq!(format(&formatted, language).unwrap(), formatted);
        }
    });
}

#[test]
fn only_function_like_macros_with_one_meaning_are_expanded() {
    let definitions = "#define K 2.\n#define S(x) (x*K)\n#define sin(x) sin(2.*x)\n#if A\n#define B(x) x\n#endif\n";
    let expanded = expand_macros(&format!("{definitions}a=T(S(b /* c */))+sin(a)+B(a)+S;"), "#define T(x) -S(x)");
    assert_eq!(expanded, format!("{definitions}a=/* c */ - ( ( b * K ) * K ) +sin(a)+B(a)+S;"));
}
