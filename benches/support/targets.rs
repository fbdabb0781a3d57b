//! Runs a converted shader in its target.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use image::RgbImage;
use serde_json::{Value, json};

use super::chromium::{Chromium, Report};
use super::webgl::upright_image;
use super::{Outcome, PROGRAM, hlsl, shaderscope, sorted_files, wait_or_kill};

pub const TARGETS: [&str; 7] = ["html", "three", "godot", "unity", "isf", "isf elsewhere", "shadertoy"];
pub const SIZE: [u32; 2] = [160, 90];
const TIMEOUT: Duration = Duration::from_secs(60);

/// Why a shader was not converted, or did not load.
pub struct Failure(pub String);

impl<E: Into<Box<dyn std::error::Error>>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self(error.into().to_string())
    }
}

pub struct Shader {
    pub path: PathBuf,
    pub json: Value,
}

impl Shader {
    pub fn read(path: PathBuf) -> Outcome<Self> {
        let json: Value = serde_json::from_slice(&std::fs::read(&path)?)?;
        Ok(Self { path, json: json.get("Shader").unwrap_or(&json).clone() })
    }

    pub fn name(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into()
    }

    fn tabs(&self) -> impl Iterator<Item = &Value> {
        self.json["renderpass"].as_array().into_iter().flatten()
    }

    pub fn has_buffers(&self) -> bool {
        self.tabs().any(|tab| tab["type"] == "buffer")
    }

    fn has_media(&self) -> bool {
        self.tabs()
            .flat_map(|tab| tab["inputs"].as_array())
            .flatten()
            .any(|input| input["ctype"] != "buffer" && input["type"] != "buffer")
    }

    /// No target plays sound or video, and only Shadertoy has a pass that draws a cubemap.
    fn can_be_carried(&self) -> bool {
        let mut inputs = self.tabs().flat_map(|tab| tab["inputs"].as_array()).flatten();
        let is_played = |input: &Value| {
            ["music", "musicstream", "mic", "video"]
                .iter()
                .any(|kind| input["ctype"] == *kind || input["type"] == *kind)
        };
        !inputs.any(is_played) && !self.tabs().any(|tab| tab["type"] == "cubemap")
    }

    pub fn group(&self) -> &'static str {
        match (self.has_buffers(), self.has_media()) {
            (false, false) => "plain",
            (false, true) => "textures",
            (true, false) => "buffers",
            (true, true) => "buffers and textures",
        }
    }

    pub fn line_count(&self) -> usize {
        self.tabs().filter_map(|tab| tab["code"].as_str()).map(|code| code.lines().count()).sum()
    }

    /// The last of these is compared.
    pub fn frames(&self) -> RangeInclusive<u32> {
        if self.has_buffers() { 0..=9 } else { 120..=120 }
    }

    pub fn time(&self) -> f64 {
        f64::from(*self.frames().end()) / 60.0
    }
}

/// Our own frame of any file.
pub fn render(path: &Path, time: f64, max_seconds: f64) -> Outcome<RgbImage> {
    let scratch = tempfile::tempdir()?;
    render_with(path, &["--time", &time.to_string()], &scratch.path().join("frame.png"), max_seconds)
}

pub fn render_with(path: &Path, options: &[&str], output: &Path, max_seconds: f64) -> Outcome<RgbImage> {
    let mut command = Command::new(PROGRAM);
    command
        .arg("render")
        .arg(path)
        .args(options)
        .args(["--size", &format!("{}x{}", SIZE[0], SIZE[1]), "-o"])
        .arg(output);
    run_until_written(&mut command, output, max_seconds)
}

fn run_until_written(command: &mut Command, output: &Path, max_seconds: f64) -> Outcome<RgbImage> {
    let log = output.with_extension("log");
    let mut child = command.stdout(Stdio::null()).stderr(std::fs::File::create(&log)?).spawn()?;
    wait_or_kill(&mut child, Duration::from_secs_f64(max_seconds))?;
    let last_line = std::fs::read_to_string(log)?.lines().last().unwrap_or("it took too long").to_owned();
    Ok(image::open(output).map_err(|_| last_line)?.into_rgb8())
}

/// A browser is started from scratch after a shader has hung it.
pub struct Runner {
    folder: tempfile::TempDir,
    pages: Option<Chromium>,
    godot: Option<Chromium>,
    conversions: usize,
}

impl Runner {
    pub fn new() -> Outcome<Self> {
        Ok(Self { folder: tempfile::tempdir()?, pages: None, godot: None, conversions: 0 })
    }

    /// Returns `None` for a shader that needs what the target says it cannot carry.
    pub fn run(&mut self, target: &str, shader: &Shader) -> Option<Result<RgbImage, Failure>> {
        let player = std::env::var("ISF_PLAYER").ok();
        let is_comparable = match target {
            "shadertoy" => true,
            "isf" => !shader.has_media(),
            // The other player's date cannot be set.
            "isf elsewhere" => {
                shader.group() == "plain" && player.is_some() && !shader.json.to_string().contains("iDate")
            }
            _ => shader.can_be_carried(),
        };
        is_comparable.then(|| self.draw(target, shader, &player.unwrap_or_default()))
    }

    fn convert(&mut self, target: &str, shader: &Shader) -> Result<(String, PathBuf), Failure> {
        self.conversions += 1;
        let target = target.trim_end_matches(" elsewhere");
        let extension = match target {
            "html" => ".html",
            "isf" => ".fs",
            "shadertoy" => ".json",
            _ => "",
        };
        let name = format!("{}{extension}", self.conversions);
        let output = self.folder.path().join(&name);
        shaderscope(&["convert", &shader.path.to_string_lossy(), "--to", target, "-o", &output.to_string_lossy()])?;
        Ok((name, output))
    }

    fn draw(&mut self, target: &str, shader: &Shader, isf_player: &str) -> Result<RgbImage, Failure> {
        let (name, output) = self.convert(target, shader)?;
        let limit = TIMEOUT.as_secs_f64();
        let body = match target {
            "html" => self.open_page(&name, SIZE, vec![shader.time()])?.body,
            "three" => {
                let page = std::fs::read_to_string(output.join("index.html"))?;
                let url =
                    page.split('"').find(|part| part.ends_with("three.module.js")).ok_or("it has no import map")?;
                std::fs::write(
                    output.join("index.html"),
                    page.replace(url, "/node_modules/three/build/three.module.js"),
                )?;
                self.open_page(&format!("{name}/index.html"), SIZE, vec![shader.time()])?.body
            }
            "godot" => self.open_scene(&output, shader)?.body,
            "unity" => {
                return Ok(render(&hlsl::as_shadertoy(&output, &shader.json, &shader.name())?, shader.time(), limit)?);
            }
            "isf elsewhere" => {
                let png = output.with_extension("png");
                let mut command = Command::new(isf_player);
                command
                    .arg(&output)
                    .args([shader.time().to_string(), SIZE[0].to_string(), SIZE[1].to_string()])
                    .arg(&png);
                return Ok(run_until_written(&mut command, &png, limit)?);
            }
            _ => return Ok(render(&output, shader.time(), limit)?),
        };
        Ok(upright_image(body, SIZE)?)
    }

    /// The milliseconds of each frame.
    pub fn time_page(
        &mut self,
        shader: &Shader,
        size: [u32; 2],
        frames: RangeInclusive<u32>,
    ) -> Result<Vec<f64>, Failure> {
        let (name, _) = self.convert("html", shader)?;
        let report = self.open_page(&name, size, frames.map(|frame| f64::from(frame) / 60.0).collect())?;
        Ok(serde_json::from_value(report.json["times"].clone())?)
    }

    fn open_page(&mut self, name: &str, [width, height]: [u32; 2], times: Vec<f64>) -> Result<Report, Failure> {
        let job = json!({ "url": format!("given/{name}?size={width}x{height}&paused"), "times": times });
        request(&mut self.pages, "converted.html", self.folder.path(), &job)
    }

    /// The time and the date are replaced, since nothing can set Godot's own.
    fn open_scene(&mut self, folder: &Path, shader: &Shader) -> Result<Report, Failure> {
        let mut files = serde_json::Map::new();
        let path_of = |name: &str| format!("/tmp/{}/{name}", self.conversions);
        for path in sorted_files(folder)? {
            let text = std::fs::read_to_string(&path)?
                .replace("iTime TIME", "iTime given_time")
                .replace("int(TIME", "int(given_time");
            let text = text
                .replace(" TIME\n", " given_time\n")
                .replace("shader_type canvas_item;", "shader_type canvas_item; global uniform float given_time;");
            let date =
                format!("Vector4(2026, 0, 1, 36630 + {} + _frame / 60.0))", f64::from(*shader.frames().start()) / 60.0);
            files.insert(
                path_of(&path.file_name().unwrap_or_default().to_string_lossy()),
                text.replace("_date())", &date).into(),
            );
        }
        let times: Vec<f64> = shader.frames().map(|frame| f64::from(frame) / 60.0).collect();
        let job = json!({ "files": files, "scene": path_of(&format!("{}.tscn", shader.name())), "size": SIZE, "times": times });
        request(&mut self.godot, "godot.html", self.folder.path(), &job)
    }
}

fn request(browser: &mut Option<Chromium>, page: &str, folder: &Path, job: &Value) -> Result<Report, Failure> {
    let chromium = browser.take().map_or_else(|| Chromium::open(page, folder), Ok)?;
    chromium.send_job(job)?;
    let report = chromium.report(TIMEOUT)?;
    *browser = Some(chromium);
    match report.json["error"].as_str() {
        Some(error) => Err(error.into()),
        None => Ok(report),
    }
}
