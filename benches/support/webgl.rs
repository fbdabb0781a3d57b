//! Shadertoy shaders, drawn by Chromium's WebGL 2.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Duration;

use image::{Rgb, RgbImage, RgbaImage, imageops};
use serde_json::{Value, json};

use super::chromium::{self, Chromium, Report};
use super::{Outcome, shaderscope};

pub struct Case {
    pub path: PathBuf,
    pub passes: Vec<Value>,
}

impl Case {
    /// `None` unless it is the site's JSON or a file with `mainImage`, and reads nothing but buffers.
    pub fn read(path: PathBuf) -> Option<Self> {
        let text = std::fs::read_to_string(&path).ok()?;
        let Ok(json) = serde_json::from_str::<Value>(&text) else {
            let is_plain = text.contains("mainImage") && !text.contains("iChannel") && !text.contains("#i");
            return is_plain
                .then(|| Self { path, passes: vec![json!({ "code": format!("#line 1\n{text}"), "inputs": [] })] });
        };
        let tabs = json.get("Shader").unwrap_or(&json)["renderpass"].as_array()?;
        let of_type = |wanted: &'static str| tabs.iter().filter(move |tab| tab["type"] == wanted);
        let common: String = of_type("common").filter_map(|tab| tab["code"].as_str()).collect();
        let drawn: Vec<&Value> = of_type("buffer").chain(of_type("image")).collect();
        let input = |input: &Value| {
            let is_buffer = input["ctype"] == "buffer" || input["type"] == "buffer";
            let pass = drawn.iter().position(|tab| is_buffer && tab["outputs"][0]["id"] == input["id"])?;
            let sampler = &input["sampler"];
            Some(
                json!({ "channel": input["channel"], "pass": pass, "filter": sampler["filter"], "wrap": sampler["wrap"] }),
            )
        };
        let pass = |tab: &&Value| {
            let inputs: Vec<Value> = tab["inputs"].as_array()?.iter().map(input).collect::<Option<_>>()?;
            Some(json!({ "code": format!("#line 1\n{common}\n#line 1\n{}", tab["code"].as_str()?), "inputs": inputs }))
        };
        Some(Self { path, passes: drawn.iter().map(pass).collect::<Option<_>>()? })
    }

    pub fn name(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into()
    }
}

/// Chromium is started from scratch after a shader has hung it.
#[derive(Default)]
pub struct Player(Option<Running>);

struct Running {
    chromium: Chromium,
    /// Our own adapter, which Chromium's must match.
    adapter: String,
}

pub struct Played {
    /// The milliseconds that each frame took.
    pub times: Vec<f64>,
    pub image: RgbImage,
}

pub fn own_adapter() -> Outcome<String> {
    let report: Value = serde_json::from_slice(&shaderscope(&["bench", "fog", "--json", "--frames", "1"])?)?;
    Ok(report["adapter"].to_string())
}

impl Running {
    fn start() -> Outcome<Self> {
        Ok(Self { chromium: Chromium::open("player.html", Path::new(""))?, adapter: own_adapter()? })
    }
}

impl Player {
    pub fn play(&mut self, passes: &[Value], size: [u32; 2], frames: RangeInclusive<u32>) -> Outcome<Played> {
        let running = self.0.take().map_or_else(Running::start, Ok)?;
        let job = json!({ "passes": passes, "size": size, "frames": Vec::from_iter(frames) });
        running.chromium.send_job(&job)?;
        let Report { json, body } = running.chromium.report(Duration::from_secs(90))?;
        chromium::check_driver(&running.adapter, &json["renderer"])?;
        self.0 = Some(running);

        let times = serde_json::from_value(json["times"].clone()).map_err(|_| json["error"].to_string())?;
        Ok(Played { times, image: upright_image(body, size)? })
    }
}

/// `bytes` are RGBA, bottom row first.
pub fn upright_image(bytes: Vec<u8>, [width, height]: [u32; 2]) -> Outcome<RgbImage> {
    let upside_down = RgbaImage::from_raw(width, height, bytes).ok_or("pixels are missing")?;
    Ok(image::DynamicImage::from(imageops::flip_vertical(&upside_down)).into_rgb8())
}

/// The fraction of the pixels in which some channel differs by more than the tolerance.
pub fn differing_fraction(ours: &RgbImage, theirs: &RgbImage) -> f64 {
    const TOLERANCE: u8 = 8;
    let is_off = |(a, b): &(&Rgb<u8>, &Rgb<u8>)| a.0.iter().zip(b.0).any(|(a, b)| a.abs_diff(b) > TOLERANCE);
    ours.pixels().zip(theirs.pixels()).filter(is_off).count() as f64 / ours.pixels().len() as f64
}

pub fn save_pair(left: &RgbImage, right: &RgbImage, path: &Path) -> Outcome<()> {
    let mut pair = RgbImage::new(2 * left.width(), left.height());
    imageops::replace(&mut pair, left, 0, 0);
    imageops::replace(&mut pair, right, left.width().into(), 0);
    Ok(pair.save(path)?)
}
