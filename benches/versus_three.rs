//! Times shaderscope and three.js in turn on one driver, and prints median ratios.
//! Start it with `benches/run`, which provides Chromium, a display and the current three.js.

mod support;

use std::process::ExitCode;
use std::time::Duration;

use serde_json::{Value, json};
use support::chromium::{self, Chromium};
use support::{Outcome, median, shaderscope};

const SCENES: [&str; 9] = ["lava", "blur", "glow", "bloom", "fog", "foam", "smoke", "fluid", "searchlight"];
const TIMEOUT: Duration = Duration::from_secs(180);
const ROUNDS: usize = 5;
const HEADLINE_ROUNDS: usize = 15;

enum Case {
    /// The name of a pass in `web/three.js`.
    Three(&'static str),
    /// Arguments for `shaderscope bench`, where PICTURE represents the image's path.
    Ours(String),
}

struct Ratio {
    title: String,
    cases: [Case; 2],
    rounds: usize,
    bound: f64,
    goal: f64,
}

fn ratios() -> Vec<Ratio> {
    let ratio = |title: &str, cases, rounds, bound, goal| Ratio { title: title.into(), cases, rounds, bound, goal };
    let unreal = || Case::Three("UnrealBloomPass");
    let scene = |name: &str| Case::Ours(format!("{name} --frames 15"));
    let at_4k = |name: &str| Case::Ours(format!("{name} --frames 3 --size 3840x2160"));
    let blur = |spread: u32| Case::Ours(format!("blur PICTURE --frames 25 --set spread={spread}"));
    let bloom = Case::Ours("bloom PICTURE --frames 40".into());
    let mut ratios = vec![
        ratio("bloom on an image ÷ UnrealBloomPass", [bloom, unreal()], HEADLINE_ROUNDS, 0.6, 0.35),
        ratio("lava ÷ BloomPass", [scene("lava"), Case::Three("BloomPass")], HEADLINE_ROUNDS, 0.35, 0.2),
        ratio("blur on an image, spread 16 ÷ spread 1", [blur(16), blur(1)], ROUNDS, 1.2, 1.0),
    ];
    for name in SCENES {
        ratios.push(ratio(&format!("{name} ÷ UnrealBloomPass"), [scene(name), unreal()], ROUNDS, 2.5, 1.2));
        ratios.push(ratio(&format!("{name} at 4K ÷ {name}"), [at_4k(name), scene(name)], ROUNDS, 10.0, 9.0));
    }
    ratios
}

fn main() -> Outcome<ExitCode> {
    let scratch = tempfile::tempdir()?;
    let image = scratch.path().join("picture.png").to_string_lossy().into_owned();
    shaderscope(&["render", "bloom", "--set", "strength=0", "-o", &image])?;
    let contenders = Contenders { chromium: Chromium::open("three.html", image.as_ref())?, image };
    let three = contenders.chromium.report(TIMEOUT)?.json;
    let adapter = contenders.ours("blur --frames 1")?["adapter"].to_string();
    if let Some(error) = three.get("error") {
        return Err(format!("the page failed: {error}").into());
    }
    chromium::check_driver(&adapter, &three["renderer"])?;
    println!(
        "shaderscope: {adapter}\nthree.js r{}: {}\n",
        three["revision"].as_str().unwrap_or("?"),
        three["renderer"]
    );

    println!("| Ratio | ms | Median | Range | Bound | Goal |\n|---|---|---|---|---|---|");
    let mut is_within_bounds = true;
    for ratio in ratios() {
        is_within_bounds &= contenders.print_row(&ratio)?;
    }
    Ok(if is_within_bounds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

struct Contenders {
    chromium: Chromium,
    image: String,
}

impl Contenders {
    /// Returns whether the bound held. The two cases alternate, since a shared machine's speed drifts within seconds.
    fn print_row(&self, Ratio { title, cases: [over, under], rounds, bound, goal }: &Ratio) -> Outcome<bool> {
        let mut overs = Vec::new();
        let mut unders = Vec::new();
        for _ in 0..*rounds {
            overs.push(self.milliseconds(over)?);
            unders.push(self.milliseconds(under)?);
        }
        let mut ratios: Vec<f64> = overs.iter().zip(&unders).map(|(over, under)| over / under).collect();
        ratios.sort_by(f64::total_cmp);
        let min = ratios[0];
        let max = ratios[rounds - 1];
        let [over, under, ratio] = [overs, unders, ratios].map(median);
        let verdict = if ratio > *bound { " MISSED" } else { "" };
        println!(
            "| {title} | {over:.1} ÷ {under:.1} | {ratio:.2}{verdict} | {min:.2} to {max:.2} | {bound} | {goal} |"
        );
        Ok(ratio <= *bound)
    }

    fn milliseconds(&self, case: &Case) -> Outcome<f64> {
        let report = match case {
            Case::Ours(arguments) => self.ours(arguments)?,
            Case::Three(pass) => {
                self.chromium.send_job(&json!(pass))?;
                self.chromium.report(TIMEOUT)?.json
            }
        };
        Ok(report["frame_ms"].as_f64().ok_or_else(|| format!("no frame was timed: {report}"))?)
    }

    fn ours(&self, arguments: &str) -> Outcome<Value> {
        let words = arguments.split(' ').map(|word| if word == "PICTURE" { &self.image } else { word });
        let mut command = vec!["bench", "--json"];
        command.extend(words);
        Ok(serde_json::from_slice(&shaderscope(&command)?)?)
    }
}
