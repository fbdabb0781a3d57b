//! Writing small shaders, and reading what the program makes of them.

use image::{Rgb, RgbImage};
use serde_json::{Value as Json, json};

use crate::support::Sandbox;

pub const BLUE: [u8; 3] = [51, 102, 153];
pub const GREEN: [u8; 3] = [0, 255, 0];
pub const SQUARE: &str = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\n";
pub const PROJECTED: &str = "gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1);";

/// A folder with these files, and with `blue.png`, `green.png` and `square.obj`.
pub fn with(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, text) in files {
        sandbox.write(name, text);
    }
    sandbox.paint("blue.png", BLUE);
    sandbox.paint("green.png", GREEN);
    sandbox.write("square.obj", SQUARE);
    sandbox
}

pub fn toy(before: &str, statements: &str) -> String {
    format!("{before}\nvoid mainImage(out vec4 c, in vec2 p) {{ {statements} }}\n")
}

/// A shader with a `main`, whose colour is the `vec3` expression `color`.
pub fn plain(before: &str, color: &str) -> String {
    format!("{before}\nvoid main() {{ gl_FragColor = vec4({color}, 1); }}\n")
}

pub fn shadertoy(tabs: &[Json]) -> String {
    json!({ "Shader": { "info": { "id": "t" }, "renderpass": tabs } }).to_string()
}

impl Sandbox {
    pub fn paint(&self, name: &str, color: [u8; 3]) {
        self.write(name, "");
        RgbImage::from_pixel(4, 4, Rgb(color)).save(self.path(name)).unwrap();
    }

    pub fn small(&self, arguments: &str) -> RgbImage {
        self.render(&format!("{arguments} --size 64x32"))
    }

    #[track_caller]
    pub fn assert_center(&self, arguments: &str, expected: [u8; 3]) {
        assert_color(self.small(arguments)[(32, 16)], expected);
    }

    pub fn listed(&self, arguments: &str) -> Json {
        serde_json::from_str(&self.run(&format!("list {arguments} --json"))).unwrap()
    }

    /// The warnings that a render prints.
    pub fn warnings(&self, arguments: &str) -> String {
        let output = self.command(&format!("render {arguments} --size 8x4 -o warned.png")).output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{stderr}");
        stderr.lines().filter(|line| line.starts_with("warning")).collect::<Vec<_>>().join("\n")
    }
}

#[track_caller]
pub fn assert_color(actual: Rgb<u8>, expected: [u8; 3]) {
    assert!(actual.0.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 1), "{actual:?} is not {expected:?}");
}
