//! Times shaderscope and three.js in turn on one driver, and prints median ratios.
//! Start it with `benches/run`, which provides Chromium, a display and the current three.js.

mod support;

use std::collections::BTreeMap;
use std::process::ExitCode;
use std::time::Duration;

use serde_json::Value;
use support::chromium::{self, Chromium};
use support::{Outcome, median, shaderscope};

const ROUNDS: usize = 5;
const SCENES: [&str; 9] = ["lava", "blur", "glow", "bloom", "fog", "foam", "smoke", "fluid", "searchlight"];
const BLOOM_ON_PICTURE: &str = "bloom on a picture";

/// Milliseconds by case.
type Round = BTreeMap<String, f64>;

fn main() -> Outcome<ExitCode> {
    let scratch = tempfile::tempdir()?;
    let picture = scratch.path().join("picture.png");
    shaderscope(&["render", "bloom", "--set", "strength=0", "-o", &picture.to_string_lossy()])?;

    let mut rounds = Vec::new();
    for number in 1..=ROUNDS {
        eprintln!("round {number} of {ROUNDS}");
        // Chromium runs only while it is being timed, so that it takes no processor time from us.
        let (three, _) = Chromium::open("three.html", &picture)?.report(Duration::from_secs(180))?;
        let (adapter, mut round) = time_ours(&picture.to_string_lossy())?;
        if number == 1 {
            println!(
                "shaderscope: {adapter}\nthree.js r{}: {}\n",
                three["revision"].as_str().unwrap_or("?"),
                three["renderer"]
            );
        }
        chromium::check_driver(&adapter, &three["renderer"])?;
        for (key, name) in [
            ("plain", "three.js, no effect"),
            ("unreal_bloom", "three.js UnrealBloomPass"),
            ("bloom_pass", "three.js BloomPass"),
        ] {
            round.insert(name.into(), three[key].as_f64().ok_or_else(|| format!("the page failed: {three}"))?);
        }
        rounds.push(round);
    }
    Ok(if print_table(&rounds) { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Says whether every bound held.
fn print_table(rounds: &[Round]) -> bool {
    let mut ratios: Vec<(String, String, f64, f64)> = vec![
        (BLOOM_ON_PICTURE.into(), "three.js UnrealBloomPass".into(), 0.5, 0.35),
        ("lava".into(), "three.js BloomPass".into(), 0.35, 0.2),
        ("blur on a picture, spread 16".into(), "blur on a picture, spread 1".into(), 1.2, 1.0),
    ];
    ratios.extend(SCENES.map(|scene| (scene.into(), "three.js UnrealBloomPass".into(), 2.5, 1.2)));
    ratios.extend(SCENES.map(|scene| (format!("{scene} at 4K"), scene.into(), 10.0, 9.0)));
    println!("| Ratio | ms | Median | Bound | Goal |\n|---|---|---|---|---|");
    let mut all_hold = true;
    for (over, under, bound, goal) in ratios {
        let of = |measure: &dyn Fn(&Round) -> f64| median(rounds.iter().map(measure).collect());
        let (ratio, ours, theirs) =
            (of(&|round| round[&over] / round[&under]), of(&|round| round[&over]), of(&|round| round[&under]));
        all_hold &= ratio <= bound;
        println!(
            "| {over} ÷ {under} | {ours:.1} ÷ {theirs:.1} | {ratio:.2}{} | {bound} | {goal} |",
            if ratio > bound { " MISSED" } else { "" }
        );
    }
    all_hold
}

fn time_ours(picture: &str) -> Outcome<(String, Round)> {
    let mut cases: Vec<(String, Vec<&str>)> = vec![
        (BLOOM_ON_PICTURE.into(), vec!["bloom", picture, "--frames", "40"]),
        ("blur on a picture, spread 1".into(), vec!["blur", picture, "--frames", "25", "--set", "spread=1"]),
        ("blur on a picture, spread 16".into(), vec!["blur", picture, "--frames", "25", "--set", "spread=16"]),
    ];
    for scene in SCENES {
        cases.push((scene.into(), vec![scene, "--frames", "15"]));
        cases.push((format!("{scene} at 4K"), vec![scene, "--frames", "3", "--size", "3840x2160"]));
    }
    let (mut adapter, mut round) = (String::new(), Round::new());
    for (name, arguments) in cases {
        let report: Value = serde_json::from_slice(&shaderscope(&[&["bench", "--json"], &arguments[..]].concat())?)?;
        adapter = report["adapter"].to_string();
        round.insert(name, report["frame_ms"].as_f64().ok_or("bench printed no frame_ms")?);
    }
    Ok((adapter, round))
}
