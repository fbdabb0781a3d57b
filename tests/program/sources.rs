//! The files behind a picture: protected, hashed, carried, and named when they lie far away.

use image::{Rgb, RgbImage};

use crate::support::{Place, SCENES, fails};

const INCLUDING: &str = "#include \"lib/level.glsl\"\nvoid mainImage(out vec4 c, vec2 p) { c = vec4(level()); }";
const TEXTURED: &str = "#iChannel0 \"tex.png\"\nvoid mainImage(out vec4 c, vec2 p) { c = texture(iChannel0, p); }";

fn level(value: &str) -> String {
    format!("float level() {{ return {value}; }}")
}

impl Place {
    /// Renders to `rendered.png`, and returns the first pixel and what was said.
    #[track_caller]
    fn colour_and_warnings(&self, arguments: &str) -> ([u8; 3], String) {
        let output = self.command(&format!("render {arguments} -o rendered.png")).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{said}");
        let warnings: Vec<&str> = said.lines().filter(|line| line.starts_with("warning")).collect();
        (self.image("rendered.png")[(0, 0)].0, warnings.join("\n"))
    }

    fn replace_in(&self, name: &str, old: &str, new: &str) {
        let text = String::from_utf8(self.read(name)).unwrap();
        assert!(text.contains(old), "{name} has no `{old}`");
        self.write(name, text.replace(old, new));
    }
}

#[test]
fn a_render_does_not_replace_a_picture_that_its_shader_names() {
    let place = Place::new();
    place.write("toy.glsl", TEXTURED);
    RgbImage::from_pixel(2, 2, Rgb([9, 9, 9])).save(place.path("tex.png")).unwrap();
    let before = place.read("tex.png");
    fails(&mut place.command("render toy.glsl -o tex.png"), 2, "own inputs");
    fails(&mut place.command("render blur --then toy.glsl -o tex.png"), 2, "own inputs");
    assert_eq!(place.read("tex.png"), before);
}

#[test]
fn a_picture_says_when_its_shader_an_include_or_a_texture_has_changed() {
    let place = Place::new();
    place.write("toy.glsl", INCLUDING);
    place.write("lib/level.glsl", level("0.2"));
    place.run("render toy.glsl --size 8x8 -o shot.png");
    assert!(!String::from_utf8_lossy(&place.read("shot.png")).contains("return"));
    place.write("toy.glsl", INCLUDING.replace('\n', "\r\n"));
    assert_eq!(place.colour_and_warnings("shot.png"), ([51; 3], String::new()));

    place.write("lib/level.glsl", level("0.4"));
    let (colour, warnings) = place.colour_and_warnings("shot.png");
    assert!(colour == [102; 3] && warnings.contains("level.glsl has changed"), "{warnings}");

    place.write("textured.glsl", TEXTURED);
    RgbImage::from_pixel(2, 2, Rgb([9, 9, 9])).save(place.path("tex.png")).unwrap();
    place.run("render textured.glsl --size 8x8 -o shot.png");
    RgbImage::from_pixel(2, 2, Rgb([7, 7, 7])).save(place.path("tex.png")).unwrap();
    assert!(place.colour_and_warnings("shot.png").1.contains("tex.png has changed"));
}

#[test]
fn a_picture_with_source_reopens_alone_and_writes_no_shader() {
    let author = Place::new();
    author.write("toy.glsl", INCLUDING);
    author.write("lib/level.glsl", level("0.2"));
    author.write("twice.glsl", "void mainImage(out vec4 c, vec2 p) { c = 2.0 * texture(iChannel0, p); }");
    for (name, motion) in [("shot.png", ""), ("shot.apng", "--frames 2")] {
        author.run(&format!("render toy.glsl --then twice.glsl --size 8x8 --with-source {motion} -o {name}"));
        let friend = Place::new();
        friend.write(name, author.read(name));
        assert_eq!(friend.colour_and_warnings(name), ([102; 3], String::new()));
        assert_eq!(friend.files(), ["rendered.png", name]);
    }

    author.write("lib/level.glsl", level("0.4"));
    let (colour, warnings) = author.colour_and_warnings("shot.png");
    assert!(colour == [102; 3] && warnings.contains("has changed"), "{warnings}");
    fails(&mut author.command("render toy.glsl --with-source -o shot.jpg"), 2, "--with-source needs PNG");
}

#[test]
fn a_picture_of_an_edited_built_in_scene_reopens_edited_or_says_why_not() {
    let place = Place::new();
    place.run("eject mine");
    place.replace_in("mine/lib/pattern.wgsl", "coverage * hsb_to_rgb(random + 1.2, 0.5, random)", "0.0, 1.0, 0.0");
    place.run("render blur --shaders mine --size 64x64 -o named.png");
    place.run("render blur --shaders mine --size 64x64 --with-source -o carried.png");
    let green = place.image("named.png")[(0, 0)].0;
    assert!(green[0] == 0 && green[1] > 252);
    assert_eq!(place.colour_and_warnings("named.png"), (green, String::new()));

    std::fs::remove_dir_all(place.path("mine")).unwrap();
    assert_eq!(place.colour_and_warnings("carried.png"), (green, String::new()));
    assert!(place.colour_and_warnings("named.png").1.contains("pattern.wgsl has changed"));
}

#[test]
fn an_ejected_file_that_lacks_what_its_script_needs_gives_way_to_the_built_in_one() {
    let place = Place::new();
    place.run("eject old");
    // An older release's files differ from today's in just these ways.
    place.replace_in("old/lava.wgsl", "radiance", "older_name");
    place.replace_in("old/lib/nine_taps.wgsl", "nine_taps_y", "older_name");
    place.replace_in("old/lib/gaussian.wgsl", "ratio", "older_name");
    place.replace_in("old/lib/gaussian.wgsl", "struct Resample", "fn older_helper() {}\nstruct Resample");
    place.replace_in("old/lib/halo.wgsl", "struct Cut", "fn older_caller() { older_helper(); }\nstruct Cut");
    // A library of that release may compile with today's scene, and mean something else by the same names.
    place.replace_in("old/lib/fire.wgsl", "return ", "return 0.0 * ");
    for scene in SCENES {
        let (_, warnings) = place.colour_and_warnings(&format!("{scene} --shaders old --size 64x36"));
        let with_old_files = place.image("rendered.png");
        assert!(with_old_files == place.render(&format!("{scene} --size 64x36")), "{scene}");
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

    place.replace_in("old/smoke.wgsl", "return", "retrun");
    fails(&mut place.command("render smoke --shaders old -o smoke.png"), 1, "smoke.wgsl:");
}

#[test]
fn each_file_from_outside_the_shaders_folder_is_named() {
    let place = Place::new();
    place.write("lib/level.glsl", level("0.2"));
    place.write("downloads/near.glsl", "float near;");
    RgbImage::new(2, 2).save(place.path("private.png")).unwrap();
    let header = "#iChannel0 \"../private.png\"\n#include \"near.glsl\"\n";
    place.write(
        "downloads/toy.glsl",
        format!("{header}{}", INCLUDING.replace("level())", "level()) + texture(iChannel0, p)")),
    );
    let (_, warnings) = place.colour_and_warnings("downloads/toy.glsl --size 8x8");
    assert!(warnings.contains("outside its own folder"), "{warnings}");
    assert!(warnings.contains("level.glsl") && warnings.contains("private.png") && !warnings.contains("near.glsl"));
}
