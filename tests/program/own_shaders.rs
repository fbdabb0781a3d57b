//! Users' shaders from the command line: checked, dated and stacked.

use serde_json::Value;

use crate::support::{Place, fails};

const GAIN: &str =
    "#define GAIN 1.0\nvoid mainImage(out vec4 c, vec2 p) { c = GAIN * texture(iChannel0, p / iResolution.xy); }";

#[test]
fn every_example_draws() {
    let place = Place::new();
    let report =
        crate::support::succeeds(place.command("check").arg(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/shaders")));
    assert_eq!(report.lines().filter(|line| line.contains("examples") && line.contains("ok")).count(), 13, "{report}");
}

#[test]
fn check_goes_on_past_a_shader_that_fails_or_takes_too_long() {
    let place = Place::new();
    place.write("a.glsl", "void mainImage(out vec4 c, vec2 p) { c = nothing; }");
    let slow = "for (int i = 0; i < 60000; i++) for (int j = 0; j < 60000; j++) c += sin(c.yzwx + p.x);";
    place.write("b.glsl", format!("void mainImage(out vec4 c, vec2 p) {{ c = p.xyxy; {} }}", slow.repeat(400)));
    place.write("c.glsl", GAIN);
    let output = place.command("check . --timeout 8").output().unwrap();
    let report = String::from_utf8(output.stdout).unwrap();
    let line = |name| report.lines().find(|line| line.contains(name)).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(line("a.glsl").contains("nothing"), "{report}");
    assert!(line("b.glsl").starts_with("FAILED") && line("b.glsl").contains("stopped after 8 seconds"), "{report}");
    assert!(line("c.glsl").starts_with("ok"), "{report}");
}

#[cfg(target_os = "linux")]
#[test]
fn check_replaces_a_child_process_that_crashes_or_hangs() {
    for (signal, said) in [("KILL", "it crashed"), ("STOP", "it was stopped after 10 seconds")] {
        let place = Place::new();
        for number in 0..12 {
            place.write(&format!("{number}.glsl"), GAIN);
        }
        let check = place.command("check . --timeout 10").stdout(std::process::Stdio::piped()).spawn().unwrap();
        let mut send = place.start("pkill");
        send.args(["--signal", signal, "--oldest", "--parent", &check.id().to_string(), "--full", "helper draw"]);
        crate::support::eventually("a child process starts", || send.status().unwrap().success());
        let report = String::from_utf8(check.wait_with_output().unwrap().stdout).unwrap();
        assert!(report.contains(said) && report.contains("11 ok"), "{report}");
    }
}

#[test]
fn a_dated_shader_reopens_from_its_png() {
    let place = Place::new();
    place.write(
        "day.glsl",
        "const float SCALE = 1.0;\nvoid mainImage(out vec4 c, vec2 p) { c = SCALE * iDate.yzzz / 255.0; }",
    );
    place.run("render day.glsl --date 2031-05-17 --set SCALE=2 --size 4x4 -o day.png");
    assert_eq!([place.image("day.png"), place.render("day.png")].map(|image| image[(0, 0)].0), [[8, 34, 34]; 2]);
}

#[test]
fn options_belong_to_the_layer_that_they_follow() {
    let place = Place::new();
    place.write("grey.glsl", "#define GAIN 0.1\nvoid mainImage(out vec4 c, vec2 p) { c = vec4(GAIN); }");
    place.write("gain.glsl", GAIN);
    let stack = "grey.glsl --set GAIN=0.8 --then gain.glsl --set GAIN=5 --size 4x4 --then gain.glsl --set GAIN=0.1 --then gain.glsl --set GAIN=0 --amount 0.5";
    place.run(&format!("render {stack} -o stack.png"));
    let shown = [
        place.image("stack.png"),
        place.render("stack.png"),
        place.render("stack.png --pass 3/image"),
        place.render("stack.png --set 2/GAIN=10"),
    ];
    assert_eq!(shown.map(|image| image[(0, 0)][0]), [51, 51, 102, 102]);
    let listed: Value = serde_json::from_str(&place.run("list fog --then bloom --json")).unwrap();
    assert_eq!(
        [&listed["name"], &listed["layers"][1]["name"], &listed["layers"][1]["passes"][0]["name"]],
        ["fog", "bloom", "2/input"]
    );
    fails(&mut place.command("render fog --then smoke -o a.png"), 2, "no picture input");
    fails(&mut place.command("render fog --then blur --set mode=exp2 -o a.png"), 2, "unknown parameter `mode`");
}

#[test]
fn a_png_that_has_left_its_shader_finds_a_pasted_one_or_says_what_it_lacks() {
    let maker = Place::new();
    let place = Place::new();
    maker.write("grey.glsl", "void mainImage(out vec4 c, vec2 p) { c = vec4(0.4); }");
    maker.run("render grey.glsl --size 4x4 -o shot.png");
    place.write("shot.png", maker.read("shot.png"));
    fails(&mut place.command("render shot.png -o a.png"), 1, "grey.glsl is missing; put a copy beside this file");
    std::fs::create_dir_all(place.path("config/shaders")).unwrap();
    place.write("config/shaders/grey.glsl", maker.read("grey.glsl"));
    assert_eq!(place.render("shot.png")[(0, 0)].0, [102; 3]);
}
