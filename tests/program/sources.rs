//! The files behind an image: protected from overwriting, hashed, embedded, and named if they are outside its folder.

use image::{Rgb, RgbImage};

use crate::support::{SCENES, Sandbox, fails};

const INCLUDING: &str = "#include \"lib/level.glsl\"\nvoid mainImage(out vec4 c, vec2 p) { c = vec4(level()); }";
const TEXTURED: &str = "#iChannel0 \"tex.png\"\nvoid mainImage(out vec4 c, vec2 p) { c = texture(iChannel0, p); }";

fn level(value: &str) -> String {
    format!("float level() {{ return {value}; }}")
}

impl Sandbox {
    /// Renders to `rendered.png`, and returns the first pixel and standard error.
    #[track_caller]
    fn color_and_warnings(&self, arguments: &str) -> ([u8; 3], String) {
        let output = self.command(&format!("render {arguments} -o rendered.png")).output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{stderr}");
        let warnings: Vec<&str> = stderr.lines().filter(|line| line.starts_with("warning")).collect();
        (self.image("rendered.png")[(0, 0)].0, warnings.join("\n"))
    }

    fn replace_in(&self, name: &str, old: &str, new: &str) {
        let text = String::from_utf8(self.read(name)).unwrap();
        assert!(text.contains(old), "{name} has no `{old}`");
        self.write(name, text.replace(old, new));
    }
}

#[test]
fn a_render_does_not_replace_an_image_that_its_shader_names() {
    let sandbox = Sandbox::new();
    sandbox.write("toy.glsl", TEXTURED);
    RgbImage::from_pixel(2, 2, Rgb([9, 9, 9])).save(sandbox.path("tex.png")).unwrap();
    let before = sandbox.read("tex.png");
    fails(&mut sandbox.command("render toy.glsl -o tex.png"), 2, "own inputs");
    fails(&mut sandbox.command("render blur --then toy.glsl -o tex.png"), 2, "own inputs");
    assert_eq!(sandbox.read("tex.png"), before);
}

#[test]
fn an_image_says_when_its_shader_an_include_or_a_texture_has_changed() {
    let sandbox = Sandbox::new();
    sandbox.write("toy.glsl", INCLUDING);
    sandbox.write("lib/level.glsl", level("0.2"));
    sandbox.run("render toy.glsl --size 8x8 -o shot.png");
    assert!(!String::from_utf8_lossy(&sandbox.read("shot.png")).contains("return"));
    sandbox.write("toy.glsl", INCLUDING.replace('\n', "\r\n"));
    assert_eq!(sandbox.color_and_warnings("shot.png"), ([51; 3], String::new()));

    sandbox.write("lib/level.glsl", level("0.4"));
    let (color, warnings) = sandbox.color_and_warnings("shot.png");
    assert!(color == [102; 3] && warnings.contains("level.glsl has changed"), "{warnings}");

    sandbox.write("textured.glsl", TEXTURED);
    RgbImage::from_pixel(2, 2, Rgb([9, 9, 9])).save(sandbox.path("tex.png")).unwrap();
    sandbox.run("render textured.glsl --size 8x8 -o shot.png");
    RgbImage::from_pixel(2, 2, Rgb([7, 7, 7])).save(sandbox.path("tex.png")).unwrap();
    assert!(sandbox.color_and_warnings("shot.png").1.contains("tex.png has changed"));
}

#[test]
fn an_image_with_source_reopens_alone_and_writes_no_shader() {
    let author = Sandbox::new();
    author.write("toy.glsl", INCLUDING);
    author.write("lib/level.glsl", level("0.2"));
    author.write("twice.glsl", "void mainImage(out vec4 c, vec2 p) { c = 2.0 * texture(iChannel0, p); }");
    for (name, motion) in [("shot.png", ""), ("shot.apng", "--frames 2")] {
        author.run(&format!("render toy.glsl --then twice.glsl --size 8x8 --with-source {motion} -o {name}"));
        let friend = Sandbox::new();
        friend.write(name, author.read(name));
        assert_eq!(friend.color_and_warnings(name), ([102; 3], String::new()));
        assert_eq!(friend.files(), ["rendered.png", name]);
    }

    author.write("lib/level.glsl", level("0.4"));
    let (color, warnings) = author.color_and_warnings("shot.png");
    assert!(color == [102; 3] && warnings.contains("has changed"), "{warnings}");
    fails(&mut author.command("render toy.glsl --with-source -o shot.jpg"), 2, "--with-source needs PNG");
}

#[test]
fn an_image_of_an_edited_built_in_scene_reopens_edited_or_says_why_not() {
    let sandbox = Sandbox::new();
    sandbox.run("eject mine");
    sandbox.replace_in("mine/lib/pattern.wgsl", "coverage * hsb_to_rgb(random + 1.2, 0.5, random)", "0.0, 1.0, 0.0");
    sandbox.run("render blur --shaders mine --size 64x64 -o named.png");
    sandbox.run("render blur --shaders mine --size 64x64 --with-source -o carried.png");
    let green = sandbox.image("named.png")[(0, 0)].0;
    assert!(green[0] == 0 && green[1] > 252);
    assert_eq!(sandbox.color_and_warnings("named.png"), (green, String::new()));

    std::fs::remove_dir_all(sandbox.path("mine")).unwrap();
    assert_eq!(sandbox.color_and_warnings("carried.png"), (green, String::new()));
    assert!(sandbox.color_and_warnings("named.png").1.contains("pattern.wgsl has changed"));
}

#[test]
fn an_incompatible_ejected_file_falls_back_to_the_built_in_one() {
    let sandbox = Sandbox::new();
    sandbox.run("eject old");
    // An older release's files differ from today's in just these ways.
    sandbox.replace_in("old/lava.wgsl", "radiance", "older_name");
    sandbox.replace_in("old/lib/nine_taps.wgsl", "nine_taps_y", "older_name");
    sandbox.replace_in("old/lib/gaussian.wgsl", "ratio", "older_name");
    sandbox.replace_in("old/lib/gaussian.wgsl", "struct Resample", "fn older_helper() {}\nstruct Resample");
    sandbox.replace_in("old/lib/halo.wgsl", "struct Cut", "fn older_caller() { older_helper(); }\nstruct Cut");
    // A library of that release may compile with today's scene, and mean something else by the same names.
    sandbox.replace_in("old/lib/fire.wgsl", "return ", "return 0.0 * ");
    for scene in SCENES {
        let (_, warnings) = sandbox.color_and_warnings(&format!("{scene} --shaders old --size 64x36"));
        let with_old_files = sandbox.image("rendered.png");
        assert!(with_old_files == sandbox.render(&format!("{scene} --size 64x36")), "{scene}");
        match scene {
            "lava" => {
                assert!(warnings.contains("built-in shaders are used") && warnings.contains("lava.wgsl"));
            }
            "blur" => assert!(warnings.contains("`nine_taps_y`"), "{warnings}"),
            "fog" => assert!(warnings.contains("built-in shader is used") && warnings.contains("gaussian.wgsl")),
            "smoke" => assert_eq!(warnings, ""),
            _ => {}
        }
    }

    sandbox.replace_in("old/smoke.wgsl", "return", "retrun");
    fails(&mut sandbox.command("render smoke --shaders old -o smoke.png"), 1, "smoke.wgsl:");
}

#[test]
fn each_file_from_outside_the_shaders_folder_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/level.glsl", level("0.2"));
    sandbox.write("downloads/near.glsl", "float near;");
    RgbImage::new(2, 2).save(sandbox.path("private.png")).unwrap();
    let header = "#iChannel0 \"../private.png\"\n#include \"near.glsl\"\n";
    sandbox.write(
        "downloads/toy.glsl",
        format!("{header}{}", INCLUDING.replace("level())", "level()) + texture(iChannel0, p)")),
    );
    let (_, warnings) = sandbox.color_and_warnings("downloads/toy.glsl --size 8x8");
    assert!(warnings.contains("outside its own folder"), "{warnings}");
    assert!(warnings.contains("level.glsl") && warnings.contains("private.png") && !warnings.contains("near.glsl"));
}
