//! Regions, free cameras and plots, in both languages and on both backends, against geometry that is computed here.

use glam::{Quat, Vec2, Vec3};
use image::Rgba32FImage;
use serde_json::Value;

use crate::support::{Sandbox, fails, mean_difference, succeeds};

const SIZE: Vec2 = Vec2::new(49.0, 31.0);
const EYE: Vec3 = Vec3::new(0.5, 1.0, 6.0);
const SPHERES: [(Vec3, f32); 2] = [(Vec3::new(0.5, 1.0, 0.0), 1.0), (Vec3::new(2.5, 1.5, -0.5), 0.7)];

/// The colour is the point that the ray hits. The names give nothing away, and the origin outlives a loop of samples.
const GLSL: &str = "
float field(vec3 q, float grow) {
    return min(distance(q, vec3(0.5, 1, 0)) - 1.0, distance(q, vec3(2.5, 1.5, -0.5)) - 0.7) - grow;
}
float wave(float x) { return x * x - iTime; }
vec2 swirl(vec2 v) { return vec2(-v.y, v.x); }
float march(vec3 a, vec3 b) {
    float t = 0.0;
    for (int i = 0; i < 200 && t < 40.0; i++) t += field(a + t * b, 0.0 * t); // march
    return t;
}
void mainImage(out vec4 color, in vec2 pixel) {
    vec3 k = vec3(0.5, 1, 6); // origin
    for (int repeat = 0; repeat < 2; repeat++) {
        vec3 m = normalize(vec3((pixel - 0.5 * iResolution.xy) / iResolution.y, -1)); // direction
        float t = march(k, m);
        color = t < 40.0 ? vec4(k + t * m, 1) : vec4(0);
    }
    if (wave(pixel.x) + swirl(pixel).x > 1e9) color = vec4(0);
}";
const WGSL: &str = "
fn field(q: vec3f, grow: f32) -> f32 {
    return min(distance(q, vec3f(0.5, 1, 0)) - 1.0, distance(q, vec3f(2.5, 1.5, -0.5)) - 0.7) - grow;
}
fn wave(x: f32) -> f32 { return x * x - clock.time; }
fn swirl(v: vec2f) -> vec2f { return vec2f(-v.y, v.x); }
fn march(a: vec3f, b: vec3f) -> f32 {
    var t = 0.0;
    for (var i = 0; i < 200 && t < 40.0; i++) { t += field(a + t * b, 0.0 * t); } // march
    return t;
}
@fragment fn image(pixel: Pixel) -> @location(0) vec4f {
    let k = vec3f(0.5, 1, 6); // origin
    let m = normalize(vec3f((pixel.uv - 0.5) * vec2f(frame.aspect, -1), -1)); // direction
    let t = march(k, m);
    if wave(pixel.uv.x) + swirl(pixel.uv).x > 1e9 { return vec4f(0); }
    return select(vec4f(0), vec4f(k + t * m, 1), t < 40.0);
}";

struct Case {
    sandbox: Sandbox,
    file: &'static str,
    text: &'static str,
    backend: &'static str,
}

impl Case {
    fn all(glsl: &'static str, wgsl: &'static str) -> Vec<Self> {
        let mut cases = Vec::new();
        for (file, text) in [("a.glsl", glsl), ("a.wgsl", wgsl)].into_iter().filter(|(_, text)| !text.is_empty()) {
            for backend in ["vulkan", "gl"] {
                let sandbox = Sandbox::new();
                sandbox.write(file, text);
                cases.push(Self { sandbox, file, text, backend });
            }
        }
        cases
    }

    fn line(&self, name: &str) -> usize {
        1 + self.text.lines().position(|line| line.ends_with(&format!("// {name}"))).unwrap()
    }

    fn command(&self, verb: &str, options: &str) -> std::process::Command {
        let mut command = self.sandbox.command(&format!("{verb} {} --size 49x31 {options}", self.file));
        command.env("WGPU_BACKEND", self.backend);
        command
    }

    #[track_caller]
    fn floats(&self, options: &str) -> Rgba32FImage {
        succeeds(&mut self.command("render", &format!("{options} -o raw.exr")));
        image::open(self.sandbox.path("raw.exr")).unwrap().into_rgba32f()
    }

    fn inspect(&self) -> Value {
        serde_json::from_str(&succeeds(&mut self.command("inspect", "--json"))).unwrap()
    }

    /// `expected` takes a pixel's offset from the centre, upwards and in frame heights. It may leave a pixel out.
    #[track_caller]
    fn check(&self, options: &str, tolerance: f32, expected: impl Fn(Vec2) -> Option<Vec3>) {
        let mut checked = 0;
        for (x, y, pixel) in self.floats(options).enumerate_pixels() {
            let offset = (Vec2::new(x as f32, y as f32) + 0.5 - 0.5 * SIZE) * Vec2::new(1.0, -1.0) / SIZE.y;
            let Some(wanted) = expected(offset) else { continue };
            let drawn = Vec3::from_slice(&pixel.0);
            assert!(
                drawn.distance(wanted) <= tolerance,
                "{} on {}, {options}, at {x},{y}: {drawn} is not {wanted}",
                self.file,
                self.backend
            );
            checked += 1;
        }
        assert!(checked >= 20, "{options} shows too little");
    }
}

/// The nearest hit, unless the ray misses or grazes a sphere.
fn hit(origin: Vec3, direction: Vec3) -> Option<Vec3> {
    let mut depths = Vec::new();
    for (center, radius) in SPHERES {
        let along = (center - origin).dot(direction);
        let miss = (origin + along * direction).distance(center);
        if (miss - radius).abs() < 0.1 {
            return None;
        }
        depths.extend((miss < radius).then(|| along - (radius * radius - miss * miss).sqrt()));
    }
    Some(origin + depths.into_iter().reduce(f32::min)? * direction)
}

fn distance_at(point: Vec3) -> f32 {
    SPHERES.map(|(center, radius)| point.distance(center) - radius).into_iter().fold(f32::MAX, f32::min)
}

#[test]
fn a_region_redraws_a_part_of_the_frame_or_what_lies_outside() {
    for case in Case::all(GLSL, WGSL) {
        for (x, y, zoom) in [(0.55, 0.45, 6.0), (-0.2, 0.9, 0.5)] {
            let center = Vec2::new((x - 0.5) * SIZE.x / SIZE.y, 0.5 - y);
            let direction = |offset: Vec2| (center + offset / zoom).extend(-1.0).normalize();
            let region = format!("--region {x},{y},{zoom}");
            case.check(&format!("{region} --at {} --show m", case.line("direction")), 1e-4, |offset| {
                Some(direction(offset))
            });
            if zoom > 1.0 {
                case.check(&format!("{region} --pass image"), 0.01, |offset| hit(EYE, direction(offset)));
            }
        }
    }
}

#[test]
fn a_region_leaves_a_simulation_on_its_course() {
    let sandbox = Sandbox::new();
    sandbox.copy_folder("tests/fixtures/conversions/source");
    let frame = "ripples.glsl --size 64x36 --time 0.5";
    let zoomed = format!("{frame} --region 0.3,0.3,3");
    assert_eq!(sandbox.render(&format!("{zoomed} --pass waves")), sandbox.render(&format!("{frame} --pass waves")));
    assert!(mean_difference(&sandbox.render(&zoomed), &sandbox.render(frame)) > 5.0);
}

#[test]
fn a_still_over_the_adapters_limit_is_drawn_in_tiles() {
    let sandbox = Sandbox::new();
    sandbox.write("a.glsl", "void mainImage(out vec4 c, vec2 p) { c = vec4(mod(floor(p), 251.0), floor(255.0 * p.x / iResolution.x), 255) / 255.0; }");
    let image = sandbox.render("a.glsl --size 40000x3");
    assert_eq!(image.dimensions(), (40_000, 3));
    for (x, y, pixel) in image.enumerate_pixels() {
        assert_eq!(pixel.0[..2], [(x % 251) as u8, 2 - y as u8], "at {x},{y}");
        assert!(u32::from(pixel[2]).abs_diff(255 * x / 40_000) <= 1);
    }
}

#[test]
fn a_free_camera_orbits_the_point_that_the_centre_ray_hits() {
    let pivot = Vec3::new(0.5, 1.0, 1.0);
    for case in Case::all(GLSL, WGSL) {
        let camera = &case.inspect()["camera"];
        for (role, name) in [("origin", "k"), ("direction", "m")] {
            assert_eq!((&camera[role]["name"], &camera[role]["line"]), (&name.into(), &case.line(role).into()));
        }
        let [at_rest, own] =
            ["--free-camera auto --camera 0,0,1", ""].map(|options| case.floats(&format!("--pass image {options}")));
        assert!(at_rest.iter().zip(own.iter()).all(|(a, b)| (a - b).abs() < 1e-4));

        let flown = succeeds(&mut case.command("inspect", "--json --free-camera auto"));
        let own_cost = |report: &Value| report["functions"][0]["cost"].as_f64().unwrap();
        assert!((own_cost(&serde_json::from_str(&flown).unwrap()) - own_cost(&case.inspect())).abs() < 1e-3);

        let named = format!("{}:k,{}:m", case.line("origin"), case.line("direction"));
        for (ray, yaw, pitch, zoom, pan) in [("auto", 70.0_f32, 25.0_f32, 0.8, 0.0), (&named, -130.0, -10.0, 1.2, 0.1)]
        {
            let rotation = Quat::from_rotation_y(yaw.to_radians()) * Quat::from_rotation_x(-pitch.to_radians());
            let eye = pivot + zoom * (rotation * (EYE - pivot)) + 5.0 * pan * Vec3::X;
            let direction = |offset: Vec2| rotation * offset.extend(-1.0).normalize();
            let options = format!("--free-camera {ray} --camera {yaw},{pitch},{zoom},{pan},0,0");
            case.check(&format!("{options} --pass image"), 0.02, |offset| hit(eye, direction(offset)));
            case.check(&format!("{options} --at {} --show a", case.line("march")), 0.01, |_| Some(eye));
        }
    }
}

/// The point that the first ray hits is the colour, so a camera that moves only in part gives another.
#[test]
fn a_free_camera_moves_rays_however_they_are_set_up() {
    let aim = "vec3 m = normalize(vec3(uv, -1));";
    let hits = "color = vec4(k + march(k, m) * m, 1);";
    let bodies = [
        format!("vec3 k = EYE;\n{aim}\nk += m * (1.0 + uv.x);\n{hits}"),
        format!("vec3 k = EYE + 1e-3 * vec3(sin(1e3 * uv), 0);\n{aim}\n{hits}"),
        format!(
            "vec3 k = EYE;\nfor (int i = 0; i < 2; i++) {{
            vec3 m = normalize(vec3(uv, 0) + normalize(vec3(0.5, 1, 0) - k));\n{hits}\n}}"
        ),
        format!(
            "vec3 k = EYE;\n{aim}\nfor (float t = 12.0; t > 0.0; t -= 0.005) {{
            vec3 p = k + t * m;\nif (field(p, 0.0) < 0.0) color = vec4(p, 1);\n}}"
        ),
        format!(
            "{aim} float t = 0.0;\nfor (int i = 0; i < 200 && t < 40.0; i++) {{
            vec3 p = m * t + EYE;\nt += field(p, 0.0);\ncolor = vec4(p, 1);\n}}"
        ),
        format!(
            "vec3 k = EYE;\n{aim}\nfloat t = 1e3;\nfor (int i = 0; i < 2; i++) {{
            vec4 ball = i == 0 ? vec4(0.5, 1, 0, 1) : vec4(2.5, 1.5, -0.5, 0.7);
            float b = dot(ball.xyz - k, m), h = b * b - dot(ball.xyz - k, ball.xyz - k) + ball.w * ball.w;
            if (h > 0.0) t = min(t, b - sqrt(h));\n}}\nvec3 p = k + t * m;\ncolor = vec4(p, 1);"
        ),
        // The camera's ray has variables only in a helper, which a second ray uses too.
        "march(EYE, normalize(vec3(uv, -1)));
        color = vec4(last_hit, 1);\nmarch(vec3(-4, 1, 0), vec3(1, 0, 0));\ncolor.rgb += last_hit - vec3(-0.5, 1, 0);"
            .into(),
    ];
    let rotation = Quat::from_rotation_y(50_f32.to_radians()) * Quat::from_rotation_x(-20_f32.to_radians());
    let pivot = Vec3::new(0.5, 1.0, 1.0);
    let flown = |body: &str, expected: &dyn Fn(Vec2, Vec3) -> Option<Vec3>| {
        let helpers =
            GLSL[..GLSL.find("void mainImage").unwrap()].replace("return t;", "last_hit = a + t * b; return t;");
        let text = format!(
            "#define EYE vec3(0.5, 1, 6)\nvec3 last_hit;{helpers}void mainImage(out vec4 color, vec2 pixel) {{
            vec2 uv = (pixel - 0.5 * iResolution.xy) / iResolution.y;\ncolor = vec4(0);\n{body}\n}}"
        );
        for case in Case::all(text.leak(), "") {
            // A march with even steps has no hit to turn about, so the eye is taken from the pivot that was stored.
            succeeds(&mut case.command("render", "--free-camera auto -o rest.png"));
            let stored = String::from_utf8_lossy(&case.sandbox.read("rest.png")).into_owned();
            let distance = stored.split("distance = ").nth(1).unwrap().lines().next().unwrap().parse::<f32>().unwrap();
            assert!(body.contains("t -= ") || (distance - EYE.distance(pivot)).abs() < 0.02, "{body}: {distance}");
            let center = EYE - distance * Vec3::Z;
            let eye = center + rotation * (EYE - center);
            case.check("--free-camera auto --camera 50,20,1 --pass image", 0.03, |offset| expected(offset, eye));
        }
    };
    for body in bodies {
        flown(&body, &|offset, eye| hit(eye, rotation * offset.extend(-1.0).normalize()));
    }
    let orthographic = format!("vec3 k = EYE + vec3(5.0 * uv, 0);\nvec3 m = vec3(0, 0, -1);\n{hits}");
    flown(&orthographic, &|offset, eye| hit(eye + rotation * (5.0 * offset).extend(0.0), rotation * Vec3::NEG_Z));
}

#[test]
fn a_free_camera_moves_a_buffer_with_feedback_that_reads_a_texture() {
    let sandbox = Sandbox::new();
    let with_feedback = GLSL.replace("if (wave", "color += 1e-9 * texture(iChannel0, pixel); if (wave");
    sandbox.write("a.glsl", GLSL);
    sandbox.write("rays.glsl", format!("#iChannel0 \"self\"{with_feedback}"));
    let shows_buffer = "void mainImage(out vec4 c, vec2 p) { c = texelFetch(iChannel0, ivec2(p), 0); }";
    sandbox.write("b.glsl", format!("#iChannel0 \"file://rays.glsl\"\n{shows_buffer}"));
    let [direct, buffered] = ["a", "b"].map(|name| {
        sandbox.render(&format!("{name}.glsl --size 49x31 --time 0.1 --free-camera auto --camera 70,25,1"))
    });
    assert!(mean_difference(&direct, &buffered) < 0.1);
}

#[test]
fn a_png_keeps_its_region_and_its_free_camera() {
    let sandbox = Sandbox::new();
    sandbox.write("a.glsl", GLSL);
    sandbox.run("render a.glsl --size 49x31 --free-camera auto --camera 40,10,1 --region 0.6,0.5,2 -o flown.png");
    assert_eq!(sandbox.render("flown.png"), sandbox.image("flown.png"));
    assert_ne!(sandbox.render("a.glsl --size 49x31 --region 0.6,0.5,2"), sandbox.image("flown.png"));

    fails(&mut sandbox.command("render a.glsl --free-camera 13:k,13:color -o x.png"), 2, "cannot be moved as a ray");
    sandbox.write("flat.glsl", "void mainImage(out vec4 c, vec2 p) { c = vec4(p / iResolution.xy, 0, 1); }");
    fails(&mut sandbox.command("render flat.glsl --free-camera auto -o x.png"), 1, "no ray was found");
}

#[test]
fn a_function_is_drawn_over_its_argument() {
    for case in Case::all(GLSL, WGSL) {
        case.check("--function field", 1e-4, |offset| Some(Vec3::splat(distance_at((4.0 * offset).extend(0.0)))));
        case.check("--function field --plane y=1.25 --extent 3 --center 1,-0.5", 1e-4, |offset| {
            Some(Vec3::splat(distance_at(Vec3::new(1.0 + 6.0 * offset.x, 1.25, -0.5 + 6.0 * offset.y))))
        });
        case.check("--function swirl", 1e-4, |offset| Some(4.0 * offset.perp().extend(0.0)));
        case.check("--function wave --time 2", 1e-4, |offset| Some(Vec3::splat((4.0 * offset.x).powi(2) - 2.0)));
        fails(&mut case.command("render", "--function missing -o x.png"), 2, "calls a function `missing`");
    }
}

#[test]
fn a_plot_has_its_zero_line_and_marks_a_gradient_over_one() {
    let sandbox = Sandbox::new();
    sandbox.write("a.glsl", "float f(vec2 p) { return (length(p) - 1.0) * (p.x > 0.0 ? 3.0 : 1.0); }\nvoid mainImage(out vec4 c, vec2 p) { c = vec4(f(p)); }");
    let plot = sandbox.render("a.glsl --function f --size 400x400");
    let count = |columns: std::ops::Range<u32>| {
        plot.enumerate_pixels().filter(|(x, _, pixel)| columns.contains(x) && pixel[0] > 190 && pixel[1] < 80).count()
    };
    assert!(count(0..195) == 0 && count(205..400) > 10_000);
    // The unit circle has a radius of 100 pixels.
    assert!(plot[(129, 129)].0.iter().all(|level| *level > 230));
    assert!(plot[(160, 160)][2] > plot[(160, 160)][0] && plot[(60, 60)][0] > plot[(60, 60)][2]);
}

#[test]
fn work_is_counted_by_function_and_with_callees() {
    // A call of `leaf` takes 1 operation, and `branch` adds 1 to its two calls of that. The entry point adds 1.
    let glsl = "float leaf(float x) { return x * x; }
        float branch(float x) { return leaf(x) + leaf(x); }
        void mainImage(out vec4 c, vec2 p) {
            c = vec4(branch(p.x) * leaf(p.y)); // calls
        }";
    let wgsl = "fn leaf(x: f32) -> f32 { return x * x; }
        fn branch(x: f32) -> f32 { return leaf(x) + leaf(x); }
        @fragment fn image(pixel: Pixel) -> @location(0) vec4f {
            return vec4f(branch(pixel.uv.x) * leaf(pixel.uv.y)); // calls
        }";
    for case in Case::all(glsl, wgsl) {
        let report = case.inspect();
        let fifths =
            |own: &Value| ["cost", "inclusive_cost"].map(|key| (500.0 * own[key].as_f64().unwrap()).round() / 100.0);
        let functions = report["functions"].as_array().unwrap();
        let named = |name: &str| functions.iter().find(|function| function["name"] == name).unwrap();
        assert_eq!(functions.len(), 3, "{functions:?}");
        assert_eq!([&functions[0], named("branch"), named("leaf")].map(fifths), [[1.0, 5.0], [1.0, 3.0], [3.0, 3.0]]);
        assert_eq!((&named("leaf")["calls"], &named("branch")["line"]), (&3.0.into(), &2.into()));
        let lines = report["lines"].as_array().unwrap();
        assert_eq!(fifths(lines.iter().find(|line| line["line"] == case.line("calls")).unwrap()), [1.0, 5.0]);
    }
}

#[test]
fn a_subexpression_with_a_side_effect_is_captured_and_not_run_again() {
    let glsl = "void mainImage(out vec4 c, vec2 p) {
        float s = 1.0;
        c = vec4(2.0 * length(p.x-(s+=2.0)) + s * p.y); // golfed
        c.x = s; // after
    }";
    for case in Case::all(glsl, "") {
        let options = format!("--at {} --show", case.line("golfed"));
        case.check(&format!("{options} length(p.x-(s+=2.0))"), 1e-4, |offset| {
            Some(Vec3::splat((offset.x * SIZE.y + 0.5 * SIZE.x - 3.0).abs()))
        });
        fails(&mut case.command("render", &format!("{options} x-(s+=2.0) -o x.png")), 2, "as one value");
    }
}

#[test]
fn a_read_before_a_write_is_a_fault_at_the_pixels_that_make_it() {
    let glsl = "float total;
        void fill(out vec3 v) { v = vec3(1); }
        void mainImage(out vec4 c, vec2 p) {
            float some;
            vec3 part, whole;
            fill(whole);
            part.xy = whole.xy;
            vec2 fine = part.yx + whole.z;
            if (p.x > 10.0) some = 1.0;
            float a = some; // some
            float b = length(part); // part
            total += a; // global
            c += vec4(fine, b, total); // output
            c *= total;
        }";
    for case in Case::all(glsl, "") {
        let report = case.inspect();
        let faults = report["faults"].as_array().unwrap();
        assert!(faults.iter().all(|fault| fault["kind"] == "undefined"));
        let found: Vec<[u64; 2]> =
            faults.iter().map(|fault| ["line", "pixels"].map(|key| fault[key].as_u64().unwrap())).collect();
        let expected = [("some", 10), ("part", 49), ("global", 49), ("output", 49)];
        assert_eq!(found, expected.map(|(line, columns)| [case.line(line) as u64, 31 * columns]));
    }
}
