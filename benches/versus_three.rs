//! Times shaderscope and three.js in turn on one driver, and prints median ratios.
//! Start it with `benches/run`, which provides Chromium, a display and the current three.js.

mod support;

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use serde_json::Value;
use support::{Outcome, median};

const ROUNDS: usize = 5;
const SCENES: [&str; 9] = ["lava", "blur", "glow", "bloom", "fog", "foam", "smoke", "fluid", "searchlight"];
const BLOOM_ON_PICTURE: &str = "bloom on a picture";

/// Milliseconds by case.
type Round = BTreeMap<String, f64>;

fn main() -> Outcome<ExitCode> {
    let scratch = tempfile::tempdir()?;
    let picture = scratch.path().join("picture.png");
    shaderscope(&["render", "bloom", "--set", "strength=0", "-o", &picture.to_string_lossy()])?;
    let (port, reports) = serve(&picture)?;

    let mut rounds = Vec::new();
    for number in 1..=ROUNDS {
        eprintln!("round {number} of {ROUNDS}");
        let three = time_three(port, &reports)?;
        let (adapter, mut round) = time_ours(&picture.to_string_lossy())?;
        if number == 1 {
            println!(
                "shaderscope: {adapter}\nthree.js r{}: {}\n",
                three["revision"].as_str().unwrap_or("?"),
                three["renderer"]
            );
        }
        if three["renderer"].to_string().contains("SwiftShader")
            || adapter.contains("llvmpipe") != three["renderer"].to_string().contains("llvmpipe")
        {
            return Err("Chromium is not on the same driver, so the times cannot be compared".into());
        }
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
        (BLOOM_ON_PICTURE.into(), "three.js UnrealBloomPass".into(), 0.6, 0.35),
        ("lava".into(), "three.js BloomPass".into(), 0.35, 0.2),
        ("blur on a picture, spread 16".into(), "blur on a picture, spread 1".into(), 1.2, 1.0),
    ];
    ratios.extend(SCENES.map(|scene| (scene.into(), BLOOM_ON_PICTURE.into(), 4.0, 2.0)));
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

fn shaderscope(arguments: &[&str]) -> Outcome<Vec<u8>> {
    let output = Command::new(env!("CARGO_BIN_EXE_shaderscope")).args(arguments).output()?;
    if output.status.success() { Ok(output.stdout) } else { Err(String::from_utf8_lossy(&output.stderr).into()) }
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

/// Chromium runs only while it is being timed, so that it takes no processor time from us.
fn time_three(port: u16, reports: &Receiver<String>) -> Outcome<Value> {
    const FLAGS: &str = "--use-angle=gl --ignore-gpu-blocklist --no-first-run --disable-background-networking \
        --disable-component-update --disable-sync --disable-quic";
    let profile = tempfile::tempdir()?;
    // Chromium refuses to run its sandbox as root.
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout.trim_ascii() == b"0");
    let mut chromium = (Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()))
        .args(FLAGS.split_whitespace()))
    .args(is_root.then_some("--no-sandbox"))
    .arg(format!("--user-data-dir={}", profile.path().display()))
    .arg(format!("http://127.0.0.1:{port}/index.html"))
    .stdout(Stdio::null())
    .stderr(Stdio::null())
    .spawn()?;
    let report = reports.recv_timeout(Duration::from_secs(180));
    chromium.kill()?;
    chromium.wait()?;
    // Its helper processes take a moment to follow.
    std::thread::sleep(Duration::from_secs(2));
    Ok(serde_json::from_str(&report?)?)
}

/// Serves `benches/three` and the picture on the loopback address, and passes on the page's reports.
fn serve(picture: &Path) -> Outcome<(u16, Receiver<String>)> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let (port, picture) = (listener.local_addr()?.port(), picture.to_owned());
    let (sender, reports) = channel();
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let (picture, sender) = (picture.clone(), sender.clone());
            std::thread::spawn(move || answer(&stream, &picture, &sender).is_ok());
        }
    });
    Ok((port, reports))
}

fn answer(mut stream: &std::net::TcpStream, picture: &Path, reports: &Sender<String>) -> Outcome<()> {
    let head: Vec<String> =
        BufReader::new(stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    if let Some(report) = head.iter().find_map(|line| line.strip_prefix("report: ")) {
        return Ok(reports.send(report.into())?);
    }
    let name = head
        .first()
        .and_then(|line| line.split(' ').nth(1))
        .filter(|name| !name.contains(".."))
        .ok_or("not a request")?;
    let name = name.trim_start_matches('/');
    let body = std::fs::read(if name == "picture.png" {
        picture.into()
    } else {
        Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/three").join(name)
    })?;
    let kind = match name.rsplit('.').next() {
        Some("js") => "text/javascript",
        Some("png") => "image/png",
        _ => "text/html",
    };
    write!(stream, "HTTP/1.0 200 OK\r\nContent-Type: {kind}\r\nContent-Length: {}\r\n\r\n", body.len())?;
    Ok(stream.write_all(&body)?)
}
