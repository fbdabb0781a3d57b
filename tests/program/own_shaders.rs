//! Users' shaders from the command line: checked, dated and stacked.

use serde_json::{Value, json};

use crate::support::{Sandbox, fails};

const GAIN: &str =
    "#define GAIN 1.0\nvoid mainImage(out vec4 c, vec2 p) { c = GAIN * texture(iChannel0, p / iResolution.xy); }";

#[test]
fn every_example_draws() {
    let sandbox = Sandbox::new();
    let report = crate::support::succeeds(
        sandbox.command("check").arg(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/shaders")),
    );
    assert_eq!(report.lines().filter(|line| line.contains("examples") && line.contains("ok")).count(), 13, "{report}");
}

/// No adapter finishes this, so a test that waits for its timeout passes on a machine of any speed.
fn endless_shader() -> String {
    let slow = "for (int i = 0; i < 60000; i++) for (int j = 0; j < 60000; j++) c += sin(c.yzwx + p.x);";
    format!("void mainImage(out vec4 c, vec2 p) {{ c = p.xyxy; {} }}", slow.repeat(400))
}

#[test]
fn check_goes_on_past_a_shader_that_fails_and_gives_each_diagnostic_its_range() {
    let sandbox = Sandbox::new();
    sandbox.write("a.glsl", "void mainImage(out vec4 c, vec2 p) {\n  c = nothing;\n  /* é */ c = other;\n}");
    sandbox.write(
        "b.glsl",
        "uniform mat3 TURN[2];\n/// @range(oops)\nconst float GAIN = 1.0;\n\
        void mainImage(out vec4 c, vec2 p) { c = vec4(GAIN * TURN[1][0], 1); }",
    );
    sandbox.write("c.wgsl", "@fragment fn main() -> @location(0) vec4f {\n    return missing;\n}");
    let tab = json!({ "type": "image", "name": "Image", "code": "void mainImage(out vec4 c, vec2 p) { c = gone; }" });
    sandbox.write("d.json", json!({ "renderpass": [tab] }).to_string());
    let output = sandbox.command("check . --json --timeout 3600").output().unwrap();
    assert_eq!(output.status.code(), Some(1));

    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let summary = |diagnostic: &Value| {
        let keys = ["severity", "file", "tab", "line", "column", "end_line", "end_column"];
        let values: Vec<_> = keys.iter().filter_map(|key| diagnostic.get(key)).map(Value::to_string).collect();
        values.join(" ").replace('"', "")
    };
    let diagnostics =
        |index: usize| Vec::from_iter(report["shaders"][index]["diagnostics"].as_array().unwrap().iter().map(summary));
    assert_eq!(diagnostics(0), ["error ./a.glsl 2 7 2 14", "error ./a.glsl 3 15 3 20"]);
    assert!(
        diagnostics(1).contains(&"warning".into()) && diagnostics(1).contains(&"warning ./b.glsl 2 5 2 6".into()),
        "{report:#}"
    );
    assert_eq!(diagnostics(2), ["error ./c.wgsl 2 12 2 19"]);
    assert_eq!(diagnostics(3), ["error ./d.json Image 1 42 1 46"]);
    assert_eq!(report["shaders"][0]["error"], "./a.glsl:2:7: `nothing`: undeclared identifier");
    assert!(report["shaders"][1]["ok"] == true && report["shaders"][1]["notices"][1].is_string());
}

#[test]
fn check_stops_each_shader_that_takes_too_long() {
    // There are more of them than child processes, so a stopped child has to be replaced.
    let sandbox = Sandbox::new();
    for number in 0..5 {
        sandbox.write(&format!("{number}.glsl"), endless_shader());
    }
    let report = String::from_utf8(sandbox.command("check . --timeout 2").output().unwrap().stdout).unwrap();
    assert_eq!(report.matches("stopped after 2 seconds").count(), 5, "{report}");
}

#[cfg(target_os = "linux")]
#[test]
fn check_replaces_a_child_process_that_crashes() {
    let sandbox = Sandbox::new();
    sandbox.write("a.glsl", endless_shader());
    sandbox.write("b.glsl", GAIN);
    // On one core there is one child, which stays on the endless shader until it is killed.
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let cores = status.lines().find_map(|line| line.strip_prefix("Cpus_allowed_list:")).unwrap();
    let first_core = cores.trim().split(['-', ',']).next().unwrap();
    let mut check = sandbox.start("taskset");
    check.args(["--cpu-list", first_core, env!("CARGO_BIN_EXE_shaderscope"), "check", ".", "--timeout", "3600"]);
    let check = check.stdout(std::process::Stdio::piped()).spawn().unwrap();

    let mut kill = sandbox.start("pkill");
    kill.args(["--signal", "KILL", "--parent", &check.id().to_string(), "--full", "helper draw"]);
    crate::support::eventually("a child process starts", || kill.status().unwrap().success());
    let report = String::from_utf8(check.wait_with_output().unwrap().stdout).unwrap();
    assert!(report.contains("it crashed") && report.contains("1 ok"), "{report}");
}

#[test]
fn a_dated_shader_reopens_from_its_png() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "day.glsl",
        "const float SCALE = 1.0;\nvoid mainImage(out vec4 c, vec2 p) { c = SCALE * iDate.yzzz / 255.0; }",
    );
    sandbox.run("render day.glsl --date 2031-05-17 --set SCALE=2 --size 4x4 -o day.png");
    assert_eq!([sandbox.image("day.png"), sandbox.render("day.png")].map(|image| image[(0, 0)].0), [[8, 34, 34]; 2]);
}

#[test]
fn options_belong_to_the_layer_that_they_follow() {
    let sandbox = Sandbox::new();
    sandbox.write("grey.glsl", "#define GAIN 0.1\nvoid mainImage(out vec4 c, vec2 p) { c = vec4(GAIN); }");
    sandbox.write("gain.glsl", GAIN);
    let stack = "grey.glsl --set GAIN=0.8 --then gain.glsl --set GAIN=5 --size 4x4 --then gain.glsl --set GAIN=0.1 --then gain.glsl --set GAIN=0 --amount 0.5";
    sandbox.run(&format!("render {stack} -o stack.png"));
    let shown = [
        sandbox.image("stack.png"),
        sandbox.render("stack.png"),
        sandbox.render("stack.png --pass 3/image"),
        sandbox.render("stack.png --set 2/GAIN=10"),
    ];
    assert_eq!(shown.map(|image| image[(0, 0)][0]), [51, 51, 102, 102]);
    let listed: Value = serde_json::from_str(&sandbox.run("list fog --then bloom --json")).unwrap();
    assert_eq!(
        [&listed["name"], &listed["layers"][1]["name"], &listed["layers"][1]["passes"][0]["name"]],
        ["fog", "bloom", "2/input"]
    );
    fails(&mut sandbox.command("render fog --then smoke -o a.png"), 2, "no image input");
    fails(&mut sandbox.command("render fog --then blur --set mode=exp2 -o a.png"), 2, "unknown parameter `mode`");
}

#[test]
fn a_png_that_has_left_its_shader_finds_a_pasted_one_or_says_what_it_lacks() {
    let maker = Sandbox::new();
    let sandbox = Sandbox::new();
    maker.write("grey.glsl", "void mainImage(out vec4 c, vec2 p) { c = vec4(0.4); }");
    maker.run("render grey.glsl --size 4x4 -o shot.png");
    sandbox.write("shot.png", maker.read("shot.png"));
    fails(&mut sandbox.command("render shot.png -o a.png"), 1, "grey.glsl is missing; put a copy beside this file");
    std::fs::create_dir_all(sandbox.path("config/shaders")).unwrap();
    sandbox.write("config/shaders/grey.glsl", maker.read("grey.glsl"));
    assert_eq!(sandbox.render("shot.png")[(0, 0)].0, [102; 3]);
}
