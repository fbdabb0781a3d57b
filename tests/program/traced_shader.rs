//! Writes a small shader, and runs the commands that trace it.

use image::Rgba32FImage;
use serde_json::{Value, json};

use crate::support::{Sandbox, succeeds};

pub const WIDTH: u32 = 16;
pub const HEIGHT: u32 = 4;

/// A shader on one backend. A line is named by the word in its comment.
pub struct TracedShader {
    pub sandbox: Sandbox,
    pub file: &'static str,
    pub text: String,
    pub backend: &'static str,
}

impl TracedShader {
    pub fn new(file: &'static str, text: &str) -> Self {
        let sandbox = Sandbox::new();
        sandbox.write(file, text);
        Self { sandbox, file, text: text.into(), backend: "vulkan" }
    }

    pub fn on_both_backends(file: &'static str, text: &str) -> [Self; 2] {
        ["vulkan", "gl"].map(|backend| Self { backend, ..Self::new(file, text) })
    }

    pub fn in_both_languages(glsl: &str, wgsl: &str) -> impl Iterator<Item = Self> + use<> {
        Self::on_both_backends("a.glsl", glsl).into_iter().chain(Self::on_both_backends("a.wgsl", wgsl))
    }

    pub fn line(&self, name: &str) -> usize {
        1 + self.text.lines().position(|line| line.ends_with(&format!("// {name}"))).unwrap()
    }

    pub fn command(&self, verb: &str, options: &str) -> std::process::Command {
        let mut command = self.sandbox.command(&format!("{verb} {} --size {WIDTH}x{HEIGHT} {options}", self.file));
        command.env("WGPU_BACKEND", self.backend);
        command
    }

    #[track_caller]
    pub fn floats(&self, options: &str) -> Rgba32FImage {
        succeeds(&mut self.command("render", &format!("{options} -o raw.exr")));
        image::open(self.sandbox.path("raw.exr")).unwrap().into_rgba32f()
    }

    /// Checks the first channel of each pixel against what `expected` gives for its column.
    #[track_caller]
    pub fn check(&self, line: &str, options: &str, expected: impl Fn(f32) -> f32) {
        for (x, y, pixel) in self.floats(&format!("--at {} {options}", self.line(line))).enumerate_pixels() {
            let wanted = expected(x as f32);
            let case = format!("{} on {}, {line} {options}, at {x},{y}", self.file, self.backend);
            assert!((pixel[0] - wanted).abs() <= 1e-4 * wanted.abs(), "{case}: {} is not {wanted}", pixel[0]);
        }
    }

    #[track_caller]
    pub fn inspect(&self, options: &str) -> Value {
        serde_json::from_str(&succeeds(&mut self.command("inspect", &format!("{options} --json")))).unwrap()
    }

    /// The name and the value of each write on a line, in order.
    pub fn writes(&self, history: &Value, line: &str) -> Value {
        let steps = history["steps"].as_array().unwrap().iter().filter(|step| step["line"] == self.line(line));
        steps.map(|step| json!([step["name"], step["value"]])).collect()
    }

    /// The line, kind and number of pixels of each fault.
    pub fn faults(&self) -> Value {
        let report = self.inspect("");
        let faults = report["faults"].as_array().unwrap();
        faults.iter().map(|fault| json!([fault["line"], fault["kind"], fault["pixels"]])).collect()
    }
}

pub fn wgsl_pass(declarations: &str, statements: &str) -> String {
    format!(
        "{declarations}\n@fragment\nfn draw(pixel: Pixel) -> @location(0) vec4f {{\nlet x = floor(pixel.position.x);\n{statements}\n}}"
    )
}

pub fn glsl_pass(declarations: &str, statements: &str) -> String {
    format!("{declarations}\nvoid mainImage(out vec4 c, vec2 pixel) {{\nfloat x = floor(pixel.x);\n{statements}\n}}")
}
