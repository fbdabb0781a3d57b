//! Tracing one pass, in both languages and on both backends, against values that are computed here.

use serde_json::{Value, json};

use crate::support::{fails, succeeds};
use crate::traced_shader::{HEIGHT, TracedShader, WIDTH, glsl_pass, wgsl_pass};

/// Column x adds up the squares of 1 to x, but goes no further than 10. Columns below 3 return early in the helper.
fn summing() -> impl Iterator<Item = TracedShader> {
    let glsl = glsl_pass(
        "float square(float n, out float twice) { // head
            twice = 2.0 * n; // twice
            if (n < 3.0) return n * n; // early
            return n * n + 0.0; // late
        }",
        "float sum = 0.0, doubled = 0.0;
        for (int i = 1; i <= 10; i++) { // loop
            if (float(i) > x) break; // leave
            sum += square(float(i), doubled); // add
        }
        c = vec4(sum, doubled, 0, 1); // end",
    );
    let wgsl = wgsl_pass(
        "fn square(n: f32, twice: ptr<function, f32>) -> f32 { // head
            *twice = 2.0 * n; // twice
            if n < 3.0 { return n * n; } // early
            return n * n + 0.0; // late
        }",
        "var sum = 0.0; var doubled = 0.0;
        for (var i = 1; i <= 10; i++) { // loop
            if f32(i) > x { break; } // leave
            sum += square(f32(i), &doubled); // add
        }
        let c = vec4f(sum, doubled, 0, 1); // end
        return c;",
    );
    TracedShader::in_both_languages(&glsl, &wgsl)
}

fn sum_of_squares(last: f32) -> f32 {
    last * (last + 1.0) * (2.0 * last + 1.0) / 6.0
}

#[test]
fn a_value_is_that_of_the_chosen_visit_in_loops_and_helpers() {
    for shader in summing() {
        shader.check("add", "--show sum", |x| sum_of_squares(x.min(10.0)));
        shader.check("add", "--show sum+doubled --visit 4", |x| if x >= 4.0 { 30.0 + 8.0 } else { 0.0 });
        shader.check("late", "--show n --visit first", |x| if x >= 3.0 { 3.0 } else { 0.0 });
        shader.check("early", "--show n", |x| x.min(2.0));
        shader.check("loop", "--show i", |x| (x + 1.0).min(10.0));
        shader.check("head", "--show n>4.5", |x| f32::from(x > 4.5));
    }
}

#[test]
fn visits_and_costs_are_those_of_the_loop() {
    for shader in summing() {
        shader.check("leave", "", |x| (x + 1.0).min(10.0));
        shader.check("late", "", |x| (x.min(10.0) - 2.0).max(0.0));

        let report = shader.inspect("");
        let lines = report["lines"].as_array().unwrap();
        let of = |name: &str, field: &str| {
            lines.iter().find(|line| line["line"] == shader.line(name)).unwrap()[field].as_f64().unwrap()
        };
        let calls: u32 = (0..WIDTH).map(|x| x.min(10)).sum();
        let late_calls: u32 = (0..WIDTH).map(|x| x.min(10).saturating_sub(2)).sum();
        assert_eq!(of("twice", "visits"), f64::from(calls) / f64::from(WIDTH));
        assert_eq!(of("end", "visits"), 1.0);
        // One line has a product, and the other a product and a sum.
        assert!((of("late", "cost") / of("twice", "cost") - f64::from(2 * late_calls) / f64::from(calls)).abs() < 1e-9);
        assert!((lines.iter().map(|line| line["cost"].as_f64().unwrap()).sum::<f64>() - 1.0).abs() < 1e-9);
        assert_eq!(report["faults"], json!([]));
    }
}

#[test]
fn a_pixels_operations_are_counted_per_component() {
    let glsl =
        glsl_pass("", "vec3 p = vec3(x);\nfor (float i = 0.; i < x; i += 1.) p = p * 2. + dot(p, p);\nc = vec4(p, 1);");
    let wgsl = wgsl_pass(
        "",
        "var p = vec3f(x);\nfor (var i = 0.; i < x; i += 1.) { p = p * 2. + dot(p, p); }\nreturn vec4f(p, 1);",
    );
    for shader in TracedShader::in_both_languages(&glsl, &wgsl) {
        // An iteration has a test, an increment, 3 products, 5 for the dot and 3 sums. `floor` and the last test are
        // extra.
        for (x, _, pixel) in shader.floats("--cost").enumerate_pixels() {
            assert_eq!(pixel[0], 2.0 + 13.0 * x as f32, "{} on {}", shader.file, shader.backend);
        }
    }
}

#[test]
fn a_history_has_each_write_in_order_and_ends_in_the_color() {
    for shader in summing() {
        let history = shader.inspect("--pixel 3,1");
        assert_eq!(history["color"], json!([14.0, 6.0, 0.0, 1.0]));
        assert_eq!(history["truncated"], false);
        assert_eq!(shader.writes(&history, "loop"), json!([["i", [1]], ["i", [2]], ["i", [3]], ["i", [4]]]));
        assert_eq!(shader.writes(&history, "twice"), json!([["twice", [2.0]], ["twice", [4.0]], ["twice", [6.0]]]));
        assert_eq!(shader.writes(&history, "end"), json!([["c", [14.0, 6.0, 0.0, 1.0]]]));
        let sums: Vec<&Value> = history["steps"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|step| step["name"] == "sum")
            .map(|step| &step["value"][0])
            .collect();
        assert_eq!(sums, [0.0, 1.0, 5.0, 14.0]);
    }
}

#[test]
fn parts_of_variables_are_named_and_rows_count_from_the_top() {
    let declarations = "struct Hit { float d; vec2 at; };\nfloat param = iResolution.y; // global";
    let statements = "Hit hit; // bare
        hit.at.yx = pixel; // swizzle
        float w[3]; w[int(x)] = param; // element
        mat2 m = mat2(1, 2, 3, 4); // matrix
        bool is = x > 1.0 && x < 3.0; // branches";
    let shader = TracedShader::new("a.glsl", &glsl_pass(declarations, statements));
    let history = shader.inspect("--pixel 2,0");
    assert_eq!(shader.writes(&history, "global"), json!([["param", [4.0]]]));
    assert_eq!(shader.writes(&history, "bare"), json!([]));
    assert_eq!(shader.writes(&history, "swizzle"), json!([["hit.at", [3.5, 2.5]]]));
    assert_eq!(shader.writes(&history, "element"), json!([["w[2]", [4.0]]]));
    assert_eq!(shader.writes(&history, "matrix"), json!([["m", [1.0, 2.0, 3.0, 4.0]]]));
    assert_eq!(shader.writes(&history, "branches"), json!([["is", [1]]]));
    shader.check("global", "--show param", |_| 4.0);
}

#[test]
fn macros_and_golfed_loops_keep_the_authors_lines() {
    let text = "#define L(n) for (int k = 0; k < n; k++)
        #define GROW(v) v += 2.
        #define R iResolution
        void mainImage(out vec4 c, vec2 p) {
            float x = floor(p.x), // first
                  s; // second
            L(3) GROW(s); // macro
            for (float i; // start
                 i++ < x; // test
                 s += i, // step
                 c.r = x > 2. ? s++, s : 0.) // choice
                c.g = i; // body
            do s *= 2.; while (s < 40.); // again
            switch (int(x)) { case 1: case 2: s = -1.; default: s--; } // cases
        }";
    for shader in TracedShader::on_both_backends("a.glsl", text) {
        let after_loop = |x: f32| 6.0 + x * (x + 1.0) / 2.0 + if x > 2.0 { x } else { 0.0 };
        shader.check("macro", "--show s+R.y --visit 2", |_| 8.0);
        shader.check("test", "", |x| x + 1.0);
        shader.check("step", "--show s --visit first", |x| if x > 0.0 { 7.0 } else { 0.0 });
        shader.check("choice", "--show c.r", |x| if x > 2.0 { after_loop(x) } else { 0.0 });

        let history = shader.inspect("--pixel 2,0");
        assert_eq!(shader.writes(&history, "first"), json!([["x", [2.0]]]));
        assert_eq!(shader.writes(&history, "test"), json!([["i", [1.0]], ["i", [2.0]], ["i", [3.0]]]));
        assert_eq!(shader.writes(&history, "step"), json!([["s", [7.0]], ["s", [9.0]]]));
        assert_eq!(shader.writes(&history, "again"), json!([["s", [18.0]], ["s", [36.0]], ["s", [72.0]]]));
        assert_eq!(shader.writes(&history, "cases"), json!([["s", [-1.0]], ["s", [-2.0]]]));
    }
}

#[test]
fn a_discard_ends_the_history_and_keeps_the_neighbours_derivatives() {
    let glsl = glsl_pass(
        "void cut(float x) {\nif (mod(x, 2.) > .5) discard; // cut\n}",
        "float slope = dFdx(x * x); // slope\ncut(x);\nc = vec4(dFdx(3. * x)); // after",
    );
    let wgsl = wgsl_pass(
        "fn cut(x: f32) {\nif x % 2. > .5 { discard; } // cut\n}",
        "let slope = dpdxFine(x * x); // slope\ncut(x);\nlet c = vec4f(dpdx(3. * x)); // after\nreturn c;",
    );
    for shader in TracedShader::in_both_languages(&glsl, &wgsl) {
        shader.check("slope", "--show slope", |x| 2.0 * (x - x % 2.0) + 1.0);
        shader.check("cut", "--show x", |x| x * (x % 2.0));
        shader.check("after", "--show c.r", |x| 3.0 * (1.0 - x % 2.0));

        let kept = shader.inspect("--pixel 4,1");
        assert_eq!(shader.writes(&kept, "slope"), json!([["slope", [9.0]]]));
        assert_eq!(kept["color"][0], 3.0);
        let discarded = shader.inspect("--pixel 5,1");
        assert_eq!(shader.writes(&discarded, "after"), json!([]));
        assert_eq!(discarded["color"], Value::Null);
    }
}

#[test]
fn a_fault_is_blamed_on_the_line_whose_nan_reached_the_color() {
    let glsl = glsl_pass(
        "void root(float x, out vec2 r) {\nr.y = sqrt(x - 3.); // nan\n}",
        "float harmless = log(-1. - x);
        float steep = 1. / (x - 9.); // infinity
        vec2 r; root(x, r);
        c = vec4(r.y * 2., steep + 1., harmless > 0. ? 1. : 0., 1);",
    );
    let wgsl = wgsl_pass(
        "fn root(x: f32, r: ptr<function, vec2f>) {\n(*r).y = sqrt(x - 3.); // nan\n}",
        "let harmless = log(-1. - x);
        let steep = 1. / (x - 9.); // infinity
        var r: vec2f; root(x, &r);
        return vec4f(r.y * 2., steep + 1., f32(harmless > 0.), 1);",
    );
    for shader in TracedShader::in_both_languages(&glsl, &wgsl) {
        assert_eq!(
            shader.faults(),
            json!([[shader.line("nan"), "nan", 3 * HEIGHT], [shader.line("infinity"), "infinity", HEIGHT]])
        );
        assert_eq!(shader.inspect("")["faults"][1]["example"], json!([9, 0]));
    }
}

#[test]
fn undefined_arguments_are_counted_on_their_lines() {
    let calls = |atan: &str, int: &str| {
        format!(
            "s += clamp(pow(x - 2., 2.), 0., 1.); // pow
            s += smoothstep(x, 12., 1.); // smoothstep
            s += clamp(1., x, 14.); // clamp
            s += {atan}(x - 7., 0.); // atan
            s += list[{int}(x) - 5]; // index
            s += pow(x + 1., 2.) + smoothstep(0., 1., x) + list[2];"
        )
    };
    let declarations = "float s = 0., list[9] = float[](0., 0., 0., 0., 0., 0., 0., 0., 0.);";
    let glsl = glsl_pass("", &format!("{declarations}\n{}\nc = vec4(s > 0.);", calls("atan", "int")));
    let wgsl = wgsl_pass(
        "",
        &format!("var s = 0.; var list: array<f32, 9>;\n{}\nreturn vec4f(f32(s > 0.));", calls("atan2", "i32")),
    );
    for shader in TracedShader::in_both_languages(&glsl, &wgsl) {
        let columns = [("pow", 2), ("smoothstep", 4), ("clamp", 1), ("atan", 1), ("index", 5 + 2)];
        let expected = columns.map(|(line, count)| json!([shader.line(line), "undefined", count * HEIGHT]));
        assert_eq!(shader.faults(), json!(expected));
    }
}

#[test]
fn a_long_history_is_complete_up_to_its_limit_and_reports_truncation() {
    let counting = |rounds: u32| {
        let statements = format!(
            "for (int i = 0; i < {rounds}; i++) {{ c += 1.; c += 1.; c += 1.; c += 1.; c += 1.; c += 1.; c += 1.; c += 1.; c += 1.; }}"
        );
        TracedShader::new("a.glsl", &glsl_pass("", &statements)).inspect("--pixel 0,0")
    };
    let whole = counting(12_000);
    assert_eq!(whole["truncated"], false);
    assert_eq!(whole["steps"].as_array().unwrap().len(), 2 + 10 * 12_000);

    let cut = counting(60_000);
    assert_eq!(cut["truncated"], true);
    assert_eq!(cut["color"][0], 540_000.0);
}

#[test]
fn an_invalid_probe_lists_what_can_be_probed() {
    let glsl = glsl_pass(
        "struct Hit { float d; vec2 at; };\nvoid unused() { float u; } // unused",
        "Hit hit; // here\nfloat later;",
    );
    let wgsl = wgsl_pass(
        "struct Hit { d: f32, at: vec2f }\nfn unused() { var u = 1; } // unused",
        "var hit: Hit; // here\nvar later = 1.;\nreturn vec4f();",
    );
    for shader in [TracedShader::new("a.glsl", &glsl), TracedShader::new("a.wgsl", &wgsl)] {
        let here = shader.line("here");
        for (options, message) in [
            (format!("--at {here} --show later"), "pixel, x, hit, uniforms and globals"),
            (format!("--at {here} --show hit"), "members: hit.d, hit.at"),
            (format!("--at {here} --show x=1"), "it would change a variable"),
            (format!("--at {here} --show x)+(x"), "brackets do not match"),
            (format!("--at {} --show u", shader.line("unused")), "no pixel runs"),
            ("--at 99".into(), "there is no line 99"),
            ("--at other.glsl:1".into(), "unknown file `other.glsl`"),
            (format!("--at {here} --show x --visit 0"), "a number from 1"),
        ] {
            fails(&mut shader.command("render", &format!("{options} -o a.png")), 2, message);
        }
        fails(&mut shader.command("inspect", "--pixel 16,0"), 2, "outside the pass, which is 16x4");
    }
}

#[test]
fn a_png_has_the_range_fitted_and_hatches_and_reopens_to_the_same_view() {
    let shader = TracedShader::new("a.glsl", &glsl_pass("", "if (x < 11.) {\nfloat far = 100. + x; // far\n}"));
    succeeds(&mut shader.command("render", &format!("--at {} --show far -o far.png", shader.line("far"))));
    let image = shader.sandbox.image("far.png");
    assert_eq!([0, 4, 10].map(|x| image[(x, 0)].0), [[0; 3], [102; 3], [255; 3]]);
    let [red, _, blue] = image[(13, 0)].0;
    assert!(blue > red && (11..WIDTH).any(|x| image[(x, 0)] != image[(x, 3)]));
    assert_eq!(shader.sandbox.render("far.png"), image);
}

#[test]
fn a_nan_that_is_masked_is_not_blamed_for_another_fault() {
    for (color, kind) in [("x > 99. ? masked : 0., real", "infinity"), ("vec2(masked, 0).y, nan", "nan")] {
        let statements = format!(
            "float real = 1. / iTime; // real\nfloat nan = sqrt(-p.y); // nan\nfloat masked = sqrt(-p.x), x = p.x;
            o = vec4({color}, 0, 1);"
        );
        let shader = TracedShader::new("a.glsl", &format!("void mainImage(out vec4 o, vec2 p) {{\n{statements}\n}}"));
        let line = shader.line(if kind == "nan" { "nan" } else { "real" });
        assert_eq!(shader.faults(), json!([[line, kind, WIDTH * HEIGHT]]));
    }
}

#[test]
fn a_probe_does_not_change_a_local_a_global_or_a_pointer() {
    let glsl = "float calls = 0.;
        float next(inout float seed) { calls += 1.; seed += 1.; return seed; }
        float twice(inout float seed) {
            float sum = 0.;
            for (int i = 0; i < 3; i++)
                sum += next(seed) + 10. * calls; // pointer
            return sum;
        }
        void mainImage(out vec4 o, vec2 p) {
            float seed = 0., sum = 0.;
            for (int i = 0; i < 2; i++)
                sum += twice(seed); // local
            o = vec4(sum);
        }";
    let wgsl = "var<private> calls: f32;
        fn next(seed: ptr<function, f32>) -> f32 { calls += 1.0; *seed += 1.0; return *seed; }
        fn twice(seed: ptr<function, f32>) -> f32 {
            var sum = 0.0;
            for (var i = 0; i < 3; i++) {
                let value = next(seed);
                sum += value + 10.0 * calls; // pointer
            }
            return sum;
        }
        @fragment fn draw(pixel: Pixel) -> @location(0) vec4f {
            var seed = 0.0;
            var sum = 0.0;
            for (var i = 0; i < 2; i++) {
                sum += twice(&seed); // local
            }
            return vec4f(sum);
        }";
    for shader in TracedShader::in_both_languages(glsl, wgsl) {
        let local = if shader.file == "a.wgsl" { "&seed" } else { "seed" };
        // The six calls add 11 times 1 to 6, and the probe's own call gives 7.
        shader.check("pointer", "--show sum+next(seed)", |_| 11.0 * 15.0 + 7.0);
        shader.check("local", &format!("--show sum+next({local})"), |_| 11.0 * 21.0 + 7.0);
    }
}

#[test]
fn a_discarded_pixel_names_its_line() {
    let text = "void mainImage(out vec4 o, vec2 p) {
        if (p.y < 0.) discard;
        if (p.x < 8.) discard; // here
        if (p.x > 99.) discard;
        o = vec4(1);\n}";
    let shader = TracedShader::new("a.glsl", text);
    assert_eq!(shader.inspect("--pixel 2,2")["discarded_at"]["line"], shader.line("here"));
    assert!(shader.inspect("--pixel 12,2")["discarded_at"].is_null());
}

#[test]
fn a_loop_that_the_driver_cuts_short_gets_a_warning() {
    for count in [60_000, 100_000] {
        let text =
            format!("void mainImage(out vec4 o, vec2 p) {{ o *= 0.; for (int i = 0; i < {count}; i++) o.r += 1.; }}");
        let shader = TracedShader::new("a.glsl", &text);
        let is_cut_short = shader.floats("--at 1 --show o.r")[(0, 0)][0] < count as f32;
        for options in ["", "--pixel 1,1"] {
            let stderr = shader.command("inspect", options).output().unwrap().stderr;
            assert_eq!(String::from_utf8_lossy(&stderr).contains("65,535"), is_cut_short, "{count} {options}");
        }
    }
}

#[test]
fn each_of_many_lines_has_its_own_count_and_its_own_fault() {
    let lines: String = (0..40).map(|n| format!("if (p.x < {n}.)\no.r += pow(p.y - 9., 2.); // line{n}\n")).collect();
    let shader = TracedShader::new("a.glsl", &format!("void mainImage(out vec4 o, vec2 p) {{\n{lines}o.r = 0.;\n}}"));
    let report = shader.inspect("");
    for n in [1, 7, 39] {
        let of_line = |key: &str| {
            report[key].as_array().unwrap().iter().find(|entry| entry["line"] == shader.line(&format!("line{n}")))
        };
        assert_eq!(of_line("lines").unwrap()["visits"], f64::from(n.min(WIDTH)) / f64::from(WIDTH));
        assert_eq!(of_line("faults").unwrap()["pixels"], n.min(WIDTH) * HEIGHT);
    }
}
