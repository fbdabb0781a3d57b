//! Draws a folder of Shadertoy shaders here and in Chromium's WebGL 2, on one driver, and compares
//! the pixels and the times. Start it with `benches/run versus_webgl FOLDER [PICTURES]`; the pairs
//! that differ are written to PICTURES, with ours on the left.

mod support;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use image::{RgbImage, RgbaImage, imageops};
use serde_json::{Value, json};
use support::chromium::{self, Chromium};
use support::{Outcome, median, shaderscope};

/// How many to compare: without buffers, and with.
const WANTED: [usize; 2] = [160, 40];
const COMPARED_SIZE: [u32; 2] = [320, 180];
/// The frame compared, without buffers and with. With them, every frame up to it is drawn.
const COMPARED_FRAME: [u32; 2] = [120, 9];
const TOLERANCE: u8 = 8;
const MOST_PIXELS_OFF: f64 = 0.02;
const LEAST_MATCHING: f64 = 0.95;
const HEAVY: usize = 20;
const TIMED_FRAMES: u32 = 5;
const MOST_TIME: f64 = 1.25;

struct Case {
    path: PathBuf,
    passes: Vec<Value>,
}

fn main() -> Outcome<ExitCode> {
    let arguments: Vec<PathBuf> =
        std::env::args_os().skip(1).filter(|word| word != "--bench").map(PathBuf::from).collect();
    let folder = arguments.first().ok_or("name a folder of shaders: benches/run versus_webgl FOLDER")?;
    let mut paths: Vec<PathBuf> = folder.read_dir()?.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    let (mut player, mut counts, mut matching, mut by_cost) = (Player(None), [0; 2], [0; 2], Vec::new());
    for case in paths.into_iter().filter_map(Case::read) {
        let kind = usize::from(case.passes.len() > 1);
        let last = COMPARED_FRAME[kind];
        // The frame before tells how heavy it is, once it has been compiled.
        let frames: Vec<u32> = (if kind == 1 { 0 } else { last - 1 }..=last).collect();
        let Some(played) = (counts[kind] < WANTED[kind]).then(|| player.play(&case, &frames)) else { continue };
        let Ok((times, theirs)) =
            played.inspect_err(|cause| println!("{}: left out; in Chromium {cause}", case.name()))
        else {
            continue;
        };
        counts[kind] += 1;
        matching[kind] += usize::from(compare(&case, last, &theirs, arguments.get(1))?);
        by_cost.push((times[times.len() - 1], case));
    }
    by_cost.sort_by(|a, b| b.0.total_cmp(&a.0));
    let ratios =
        by_cost.iter().take(HEAVY).map(|(_, case)| time_ratio(&mut player, case)).collect::<Outcome<Vec<_>>>()?;
    if ratios.is_empty() {
        return Err("the folder has no Shadertoy shader that needs no media".into());
    }
    let share = matching.iter().sum::<usize>() as f64 / counts.iter().sum::<usize>() as f64;
    println!(
        "\n{} of {} without buffers match, and {} of {} with: {:.1}%",
        matching[0],
        counts[0],
        matching[1],
        counts[1],
        100.0 * share
    );
    let (count, ratio) = (ratios.len(), median(ratios));
    println!("Over the {count} heaviest, the median frame takes {ratio:.2} of Chromium's");
    Ok(if share >= LEAST_MATCHING && ratio <= MOST_TIME { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

impl Case {
    /// `None` unless it is the site's JSON or a file with `mainImage`, and reads nothing but buffers.
    fn read(path: PathBuf) -> Option<Self> {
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
            Some(
                json!({ "channel": input["channel"], "pass": pass, "filter": input["sampler"]["filter"], "wrap": input["sampler"]["wrap"] }),
            )
        };
        let pass = |tab: &&Value| {
            let inputs: Vec<Value> = tab["inputs"].as_array()?.iter().map(input).collect::<Option<_>>()?;
            Some(json!({ "code": format!("#line 1\n{common}\n#line 1\n{}", tab["code"].as_str()?), "inputs": inputs }))
        };
        Some(Self { path, passes: drawn.iter().map(pass).collect::<Option<_>>()? })
    }

    fn name(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into()
    }

    /// Runs a command of ours on it, at the compared size.
    fn run(&self, command: &str, more: &[&str]) -> Outcome<Vec<u8>> {
        let size = format!("{}x{}", COMPARED_SIZE[0], COMPARED_SIZE[1]);
        shaderscope(&[&[command, &self.path.to_string_lossy(), "--size", &size], more].concat())
    }
}

/// Chromium is started afresh after a shader has hung it.
struct Player(Option<(Chromium, String)>);

impl Player {
    fn play(&mut self, case: &Case, frames: &[u32]) -> Outcome<(Vec<f64>, RgbImage)> {
        let start = || {
            let ours: Value = serde_json::from_slice(&shaderscope(&["bench", "fog", "--json", "--frames", "1"])?)?;
            Outcome::Ok((Chromium::open("player.html", Path::new(""))?, ours["adapter"].to_string()))
        };
        let (chromium, adapter) = self.0.take().map_or_else(start, Ok)?;
        chromium.give(&json!({ "passes": case.passes, "size": COMPARED_SIZE, "frames": frames }))?;
        let (report, pixels) = chromium.report(Duration::from_secs(90))?;
        chromium::check_driver(&adapter, &report["renderer"])?;
        self.0 = Some((chromium, adapter));
        let times = serde_json::from_value(report["times"].clone()).map_err(|_| report["error"].to_string())?;
        let upside_down =
            RgbaImage::from_raw(COMPARED_SIZE[0], COMPARED_SIZE[1], pixels).ok_or("pixels are missing")?;
        Ok((times, image::DynamicImage::from(imageops::flip_vertical(&upside_down)).into_rgb8()))
    }
}

fn compare(case: &Case, frame: u32, theirs: &RgbImage, pictures: Option<&PathBuf>) -> Outcome<bool> {
    let scratch = tempfile::tempdir()?;
    let file = scratch.path().join("ours.png");
    if let Err(cause) =
        case.run("render", &["--time", &(f64::from(frame) / 60.0).to_string(), "-o", &file.to_string_lossy()])
    {
        println!("{}: {}", case.name(), cause.to_string().trim());
        return Ok(false);
    }
    let ours = image::open(file)?.into_rgb8();
    let is_off =
        |(a, b): &(&image::Rgb<u8>, &image::Rgb<u8>)| a.0.iter().zip(b.0).any(|(a, b)| a.abs_diff(b) > TOLERANCE);
    let off = ours.pixels().zip(theirs.pixels()).filter(is_off).count() as f64 / ours.pixels().len() as f64;
    if off > MOST_PIXELS_OFF {
        println!("{}: {:.1}% of its pixels differ", case.name(), 100.0 * off);
        let mut pair = RgbImage::new(2 * ours.width(), ours.height());
        imageops::replace(&mut pair, &ours, 0, 0);
        imageops::replace(&mut pair, theirs, ours.width().into(), 0);
        pictures.map(|folder| pair.save(folder.join(case.name() + ".png"))).transpose()?;
    }
    Ok(off <= MOST_PIXELS_OFF)
}

fn time_ratio(player: &mut Player, case: &Case) -> Outcome<f64> {
    // `bench` warms up on frames 1 to 3.
    let (times, _) = player.play(case, &(0..4 + TIMED_FRAMES).collect::<Vec<_>>())?;
    let report: Value =
        serde_json::from_slice(&case.run("bench", &["--json", "--frames", &TIMED_FRAMES.to_string()])?)?;
    let (ours, theirs) = (report["frame_ms"].as_f64().ok_or("bench printed no frame_ms")?, median(times[4..].to_vec()));
    println!("{}: {ours:.1} ms ÷ {theirs:.1} ms = {:.2}", case.name(), ours / theirs);
    Ok(ours / theirs)
}
