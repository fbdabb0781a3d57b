//! The real window, on a display of its own, driven by xdotool.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use image::{GenericImageView, Rgb, RgbImage};

use crate::support::{SCENES, Sandbox, eventually, succeeds};

/// Where the scene lies in a window of 1024 × 600 points: left, top, width, height.
const VIEWPORT: [u32; 4] = [156, 42, 552, 520];

struct Desktop {
    sandbox: Sandbox,
    display: String,
    xvfb: Child,
    viewer: Option<Child>,
    window: String,
}

impl Desktop {
    fn new() -> Self {
        let sandbox = Sandbox::new();
        let mut xvfb = sandbox.start("Xvfb");
        xvfb.args(["-displayfd", "1", "-noreset", "-screen", "0", "2100x1300x24"])
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut xvfb = xvfb.spawn().unwrap();
        let mut number = String::new();
        BufReader::new(xvfb.stdout.take().unwrap()).read_line(&mut number).unwrap();
        Self { sandbox, display: format!(":{}", number.trim()), xvfb, viewer: None, window: String::new() }
    }

    fn tool(&self, program: &str) -> Command {
        let mut command = self.sandbox.start(program);
        command.env("DISPLAY", &self.display).env("LC_ALL", "C.UTF-8");
        command
    }

    fn open(&mut self, arguments: &str, environment: &[(&str, &str)]) {
        let mut viewer = self.sandbox.command(arguments);
        viewer.env("DISPLAY", &self.display).env("WINIT_X11_SCALE_FACTOR", "1").envs(environment.iter().copied());
        self.viewer = Some(viewer.stderr(std::fs::File::create(self.sandbox.path("log")).unwrap()).spawn().unwrap());
        let search =
            || self.tool("xdotool").args(["search", "--onlyvisible", "--name", "shaderscope"]).output().unwrap().stdout;
        eventually("the window opens", || !search().is_empty());
        self.window = String::from_utf8(search()).unwrap().trim().into();
        self.xdotool("windowfocus --sync WINDOW");
        eventually("the first frame is drawn", || self.screen().iter().any(|byte| *byte > 100));
    }

    fn xdotool(&self, script: &str) -> String {
        succeeds(self.tool("xdotool").args(script.replace("WINDOW", &self.window).split(' ')))
    }

    fn log(&self) -> String {
        String::from_utf8(self.sandbox.read("log")).unwrap()
    }

    /// The window's pixels, from an X window dump of 32-bit BGRX.
    fn screen(&self) -> RgbImage {
        let dump = self.tool("xwd").args(["-silent", "-id", &self.window]).output().unwrap().stdout;
        let field = |index: usize| u32::from_be_bytes(dump[4 * index..][..4].try_into().unwrap());
        let start = field(0) + 12 * field(19);
        let stride = field(12);
        RgbImage::from_fn(field(4), field(5), |x, y| {
            Rgb([2, 1, 0].map(|byte| dump[(start + y * stride + 4 * x + byte) as usize]))
        })
    }

    fn viewport(&self) -> RgbImage {
        let [x, y, width, height] = VIEWPORT;
        self.screen().view(x, y, width, height).to_image()
    }

    fn show(&self, key: usize) {
        self.xdotool(&format!("key {key}"));
        eventually("the title changes", || {
            self.xdotool("getwindowname WINDOW").trim().to_lowercase() == format!("{} – shaderscope", SCENES[key - 1])
        });
    }

    fn drag(&self, path: &[[u32; 2]]) {
        for (index, [x, y]) in path.iter().enumerate() {
            self.xdotool(&format!("mousemove --window WINDOW {x} {y}{}", if index == 0 { " mousedown 1" } else { "" }));
        }
        self.xdotool("mouseup 1");
    }

    /// Presses F12, and returns the file that the viewer says it saved.
    fn screenshot(&self) -> String {
        let saved =
            || self.log().lines().filter_map(|line| line.strip_prefix("Saved ")).map(String::from).collect::<Vec<_>>();
        let before = saved().len();
        self.xdotool("key F12");
        eventually("a screenshot is saved", || saved().len() > before);
        saved().pop().unwrap()
    }

    /// Waits for a second in which the viewer uses no processor time at all.
    fn wait_until_idle(&self) {
        let stat = format!("/proc/{}/stat", self.viewer.as_ref().unwrap().id());
        let ticks =
            || std::fs::read_to_string(&stat).unwrap().split(' ').skip(13).take(2).collect::<Vec<_>>().join(" ");
        let is_idle = || {
            let before = ticks();
            std::thread::sleep(Duration::from_secs(1));
            ticks() == before
        };
        assert!((0..120).any(|_| is_idle()), "the window never rests");
    }

    /// Runs `script` while the viewer is stopped, so that all of its input arrives in one frame.
    fn within_one_frame(&self, script: &str) {
        let id = self.viewer.as_ref().unwrap().id().to_string();
        succeeds(self.tool("kill").args(["-STOP", &id]));
        self.xdotool(script);
        succeeds(self.tool("kill").args(["-CONT", &id]));
    }

    fn quit(&mut self) {
        self.xdotool("key ctrl+q");
        assert!(self.viewer.take().unwrap().wait().unwrap().success(), "{}", self.log());
    }
}

impl Drop for Desktop {
    fn drop(&mut self) {
        for child in self.viewer.iter_mut().chain([&mut self.xvfb]) {
            let _ = child.kill().and_then(|()| child.wait());
        }
    }
}

#[test]
fn a_tour_of_every_scene_with_a_slider_smoke_resizes_and_screenshots() {
    let mut desktop = Desktop::new();
    desktop.open("lava --size 1024x600", &[]);
    desktop.xdotool("mousemove --window WINDOW 60 20 key space");
    for (key, scene) in (1..).zip(SCENES) {
        desktop.show(key);
        let shot = desktop.screenshot();
        assert!(shot.ends_with(&format!("screenshots/{scene}.png")));
        let saved = desktop.sandbox.image(&shot);
        assert!(saved == desktop.sandbox.render(&shot), "{scene} does not reopen to the same pixels");
        // This region is above the notices.
        let top = |image: &RgbImage| image.view(0, 0, VIEWPORT[2], 200).to_image();
        eventually("the window shows what was saved", || top(&desktop.viewport()) == top(&saved));
    }

    desktop.show(2);
    desktop.wait_until_idle();
    let screen = desktop.screen();
    // The first filled rail in the parameter panel is that of `spread`.
    let is_rail = |&(left, y): &(u32, u32)| {
        (left..left + 20).all(|x| matches!(screen[(x, y)].0, [190..=230, 130..=160, 60..=100]))
    };
    let mut panel = (60..600).flat_map(|y| (VIEWPORT[0] + VIEWPORT[2]..1000).map(move |x| (x, y)));
    let (x, y) = panel.find(is_rail).unwrap();
    desktop.drag(&[[x + 30, y], [x + 60, y], [1000, y]]);
    let shot = desktop.screenshot();
    assert!(
        shot.ends_with("blur-2.png")
            && desktop.sandbox.image(&shot) == desktop.sandbox.render("blur --size 552x520 --set spread=16")
    );

    desktop.show(7);
    desktop.drag(&[[500, 120], [560, 110], [640, 130]]);
    let drawn = desktop.sandbox.image(&desktop.screenshot());
    assert!(
        drawn[(640 - VIEWPORT[0], 130 - VIEWPORT[1])][1] > 60 && drawn[(40, 40)][1] == 0,
        "the stroke is not where it was drawn"
    );

    for size in ["1 1", "4096 1", "30000 20", "300 200", "1500 900", "700 500", "1473 700"] {
        desktop.xdotool(&format!("windowsize WINDOW {size} sleep 0.3"));
    }
    desktop.xdotool("windowunmap --sync WINDOW sleep 0.3 windowmap --sync WINDOW windowfocus --sync WINDOW");
    desktop.drag(&[[300, 400], [900, 300]]);
    let shot = desktop.screenshot();
    assert_eq!(desktop.sandbox.image(&shot).dimensions(), (1001, 620));
    assert!(
        desktop.sandbox.image(&shot) == desktop.sandbox.render(&shot),
        "drawn smoke does not reopen to the same pixels"
    );
    desktop.wait_until_idle();
    desktop.quit();
    assert!(desktop.log().lines().all(|line| line.starts_with("Saved ")), "{}", desktop.log());

    desktop.open("", &[]);
    assert_eq!(desktop.screen().dimensions(), (1473, 700));
    assert_eq!(desktop.xdotool("getwindowname WINDOW").trim(), "Smoke – shaderscope");
    desktop.show(2);
    assert!(
        desktop.sandbox.image(&desktop.screenshot()) == desktop.sandbox.render("blur --size 1001x620 --set spread=16")
    );
}

#[test]
fn a_title_with_control_characters_names_the_window() {
    let image = serde_json::json!({ "type": "image", "code": "void mainImage(out vec4 c, vec2 p) { c = vec4(1); }" });
    let shader = serde_json::json!({ "info": { "name": "Two\0lines\nlong" }, "renderpass": [image] });
    let mut desktop = Desktop::new();
    desktop.sandbox.write("odd.json", shader.to_string());
    desktop.open("odd.json", &[]);
    assert_eq!(desktop.xdotool("getwindowname WINDOW").trim(), "Two lines long – shaderscope");
    desktop.quit();
}

#[test]
fn colors_and_the_pointer_are_right_on_both_backends_and_at_high_scale_factors() {
    const SHADER: &str = "@fragment fn main(pixel: Pixel) -> @location(0) vec4f {
        let is_pointer = all(floor(pixel.position.xy) == round(pointer.uv * frame.size));
        return select(select(vec4f(128.0 / 255.0), vec4f(1.0, 0.0, 0.2, 1.0), pixel.uv.y > 0.5), vec4f(1.0), is_pointer);
    }";
    let mut desktop = Desktop::new();
    desktop.sandbox.write("flag.wgsl", SHADER);
    for (backend, scale) in [("vulkan", 1.5_f32), ("gl", 2.0)] {
        desktop.open(
            "flag.wgsl --size 1024x600",
            &[("WGPU_BACKEND", backend), ("WINIT_X11_SCALE_FACTOR", &scale.to_string())],
        );
        desktop.xdotool("mousemove --window WINDOW 650 200 mousemove --window WINDOW 701 233");
        eventually("the mark is under the pointer", || desktop.screen()[(701, 233)].0 == [255; 3]);
        let screen = desktop.screen();
        let saved = desktop.sandbox.image(&desktop.screenshot());
        assert_eq!([screen[(600, 150)].0, screen[(600, 700)].0], [[128; 3], [255, 0, 51]]);
        assert_eq!(saved.width(), (552.0 * scale) as u32);
        assert_eq!(saved[(0, 0)].0, [128; 3]);
        desktop.quit();
    }
}

#[test]
fn a_shader_is_edited_broken_and_fixed_under_the_running_window() {
    let shader =
        |color: &str| format!("@fragment\nfn main() -> @location(0) vec4f {{\n    return vec4f({color}, 1.0);\n}}\n");
    let mut desktop = Desktop::new();
    desktop.sandbox.write("live.wgsl", shader("1.0, 0.0, 0.0"));
    desktop.open("live.wgsl --size 1024x600", &[]);
    let shows = |color: [u8; 3]| eventually("the colour changes", || desktop.viewport()[(250, 250)].0 == color);
    let has_banner = || desktop.viewport()[(250, 30)] != desktop.viewport()[(250, 250)];
    shows([255, 0, 0]);
    desktop.sandbox.write("live.wgsl", shader("0.0, 1.0, 0.0"));
    shows([0, 255, 0]);

    desktop.sandbox.write("live.wgsl", shader("0.0, oops, 0.0"));
    eventually("the error is reported", || desktop.log().contains("live.wgsl:3:23") && has_banner());
    shows([0, 255, 0]);

    desktop.sandbox.write("live.tmp", shader("0.0, 0.0, 1.0"));
    std::fs::rename(desktop.sandbox.path("live.tmp"), desktop.sandbox.path("live.wgsl")).unwrap();
    shows([0, 0, 255]);
    assert!(!has_banner());
    desktop.quit();
}

#[test]
fn an_ejected_built_in_shader_is_live_too() {
    let mut desktop = Desktop::new();
    desktop.sandbox.run("eject mine");
    desktop.open("blur --shaders mine --size 1024x600", &[]);
    let pattern = String::from_utf8(desktop.sandbox.read("mine/lib/pattern.wgsl")).unwrap();
    desktop.sandbox.write(
        "mine/lib/pattern.wgsl",
        pattern.replace("coverage * hsb_to_rgb(random + 1.2, 0.5, random)", "0.0, 1.0, 0.0"),
    );
    eventually("the pattern turns green", || desktop.viewport().pixels().all(|pixel| pixel[0] == 0 && pixel[1] > 252));
}

/// With no desktop portal the dialog is zenity's, which a script replaces here.
#[cfg(target_os = "linux")]
#[test]
fn the_open_dialog_offers_upper_case_names_and_its_answer_is_loaded() {
    use std::os::unix::fs::PermissionsExt;
    let mut desktop = Desktop::new();
    let sandbox = &desktop.sandbox;
    RgbImage::from_pixel(8, 8, Rgb([0, 255, 0])).save(sandbox.path("GREEN.PNG")).unwrap();
    sandbox.write("zenity", "#!/bin/sh\necho \"$@\" >asked\necho GREEN.PNG\n");
    std::fs::set_permissions(sandbox.path("zenity"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let folder = sandbox.path("").display().to_string();
    let no_bus = format!("unix:path={folder}no-bus");
    desktop.open("blur --size 1024x600", &[("PATH", &folder), ("DBUS_SESSION_BUS_ADDRESS", &no_bus)]);
    desktop.xdotool("key ctrl+o");
    eventually("the image is shown", || desktop.viewport()[(276, 260)].0 == [0, 255, 0]);
    let asked = String::from_utf8(desktop.sandbox.read("asked")).unwrap();
    assert!(asked.contains("*.png") && asked.contains("*.PNG"), "{asked}");
}

#[cfg(unix)]
#[test]
fn edit_hands_a_copy_to_the_editor_and_reports_one_that_fails() {
    let mut desktop = Desktop::new();
    desktop.sandbox.write("editor.sh", "cp \"$1\" received.wgsl\nexit 3\n");
    desktop.open("blur --size 1024x600", &[("VISUAL", "sh editor.sh")]);
    desktop.xdotool("key e");
    eventually("the failure is reported", || {
        desktop.log().contains("blur.wgsl: the editor `sh` failed: exit status: 3")
    });
    assert_eq!(desktop.sandbox.read("received.wgsl"), include_bytes!("../../shaders/blur.wgsl"));
}

#[test]
fn typed_code_is_drawn_survives_a_kill_and_reaches_its_file_only_on_save() {
    let original = "void mainImage(out vec4 c, vec2 p) {\r\nc = vec4(1, 0, 0, 1);\r\n}\r\n";
    let mut desktop = Desktop::new();
    desktop.sandbox.write("a.glsl", original);
    let shows = |desktop: &Desktop, color: [u8; 3]| {
        eventually("the colour changes", || desktop.screen()[(600, 300)].0 == color);
    };
    desktop.open("a.glsl --edit --size 1024x600", &[]);
    shows(&desktop, [255, 0, 0]);
    desktop.xdotool("key Down End type c.b++;");
    shows(&desktop, [255, 0, 255]);

    desktop.xdotool("key Escape space");
    desktop.wait_until_idle();
    let mut killed = desktop.viewer.take().unwrap();
    killed.kill().unwrap();
    killed.wait().unwrap();
    assert_eq!(desktop.sandbox.read("a.glsl"), original.as_bytes());

    desktop.open("a.glsl --size 1024x600", &[]);
    shows(&desktop, [255, 0, 255]);
    desktop.xdotool("mousemove --window WINDOW 200 400 click 1 key ctrl+s");
    eventually("the file is saved", || desktop.sandbox.read("a.glsl") == original.replace(");", ");c.b++;").as_bytes());
    desktop.quit();
}

#[test]
fn input_that_arrives_in_one_frame_is_handled_in_order() {
    let mut desktop = Desktop::new();
    desktop.sandbox.write("a.glsl", "void mainImage(out vec4 c, vec2 p) { c = vec4(0.25); }");
    desktop.open("a.glsl --size 1024x600", &[]);
    desktop.within_one_frame("key c ctrl+f 2 5 Escape 5 ctrl+s ctrl+q");
    assert!(desktop.viewer.take().unwrap().wait().unwrap().success());
    assert_eq!(desktop.sandbox.read("a.glsl"), b"void mainImage(out vec4 c, vec2 p) { c = vec4(0.5); }");
}

#[test]
fn a_digit_key_chooses_a_scene_on_a_french_layout_and_not_with_alt_graph_on_a_german_one() {
    const SEVEN_KEYCODE: u8 = 16;
    for (layout, keys, scene) in [("de", "braceleft".into(), "blur"), ("fr", SEVEN_KEYCODE.to_string(), "smoke")] {
        let mut desktop = Desktop::new();
        // The layout is set on the device that xdotool types with, which exists once it has typed.
        desktop.xdotool("key shift");
        succeeds(desktop.tool("setxkbmap").arg(layout));
        desktop.open("blur --size 1024x600", &[]);
        desktop.xdotool(&format!("key {keys}"));
        assert!(desktop.screenshot().ends_with(&format!("{scene}.png")), "{layout}");
    }
}
