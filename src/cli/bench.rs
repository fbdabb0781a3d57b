//! `shaderscope bench`: wall time of whole frames, then GPU time of each pass.

use std::time::Instant;

use serde_json::json;

use super::arguments::Bench;
use crate::document::{STEPS_PER_SECOND, time_of_step};
use crate::error::Result;
use crate::loaded::LoadedDocument;
use crate::render::{Gpu, Renderer, Timings};
use crate::system::progress::Progress;

/// Enough to build every pipeline, and both bind groups of each swapping pair.
const WARM_UP_FRAMES: u32 = 3;
const MAX_PROFILED_FRAMES: u32 = 15;

pub fn run(arguments: &Bench) -> Result<()> {
    let resolved = arguments.settings.resolve()?;
    super::render::check_time(&resolved.loaded, None)?;
    let gpu = Gpu::headless()?;
    let mut loaded = resolved.load(gpu.max_side())?;
    loaded.document.supersample = 1;
    let mut renderer = Renderer::new(&gpu);
    loaded.catch_up(&mut renderer, &Progress::default())?;

    let mut wall_times = (0..WARM_UP_FRAMES + arguments.frames)
        .map(|_| time_frame(&mut renderer, &mut loaded))
        .collect::<Result<Vec<_>>>()?;
    let frame_ms = median(wall_times.split_off(WARM_UP_FRAMES as usize));
    // Timestamps cost time themselves, so they get frames of their own.
    renderer.set_timed(true);
    let mut profiles: Vec<Timings> = Vec::new();
    for _ in 0..=arguments.frames.min(MAX_PROFILED_FRAMES) {
        time_frame(&mut renderer, &mut loaded)?;
        while renderer.awaits_timings() {
            gpu.wait()?;
            profiles.extend(renderer.take_timings());
        }
    }

    let frame = renderer.draw(&loaded.job())?;
    // A pass that is drawn only to be looked at has taken no time.
    let time_of = |name: &str| {
        let skipped = frame.pass(name).is_err().then_some(0.0);
        median(profiles.iter().filter_map(|profile| profile.of(name).or(skipped)).collect())
    };
    let passes = loaded.job().passes()?;
    let passes = passes.iter().map(|pass| (&pass.name, time_of(&pass.name)));
    let size = loaded.document.size;
    if arguments.json {
        let passes: Vec<_> = passes.map(|(name, gpu_ms)| json!({ "name": name, "gpu_ms": gpu_ms })).collect();
        let report = json!({ "adapter": gpu.name(), "size": size.to_array(), "frame_ms": frame_ms, "target_bytes": frame.target_bytes, "passes": passes });
        return super::print(&format!("{report:#}"));
    }
    let shown = |milliseconds: Option<f64>| {
        milliseconds.map_or("no timestamps".into(), |milliseconds| format!("{milliseconds:8.3} ms"))
    };
    let rows =
        passes.map(|(name, gpu_ms)| [name.clone(), shown(gpu_ms)]).chain([["whole frame".into(), shown(frame_ms)]]);
    let mebibytes = frame.target_bytes as f64 / crate::system::files::MIB as f64;
    super::print(&format!(
        "{} at {}x{} on {}, {mebibytes:.1} MiB of targets\n{}",
        loaded.name(),
        size.x,
        size.y,
        gpu.name(),
        super::list::columns(rows)
    ))
}

/// Moves on by one step, draws every pass afresh and waits for the GPU. In milliseconds.
fn time_frame(renderer: &mut Renderer, loaded: &mut LoadedDocument) -> Result<f64> {
    let (is_simulation, document) = (loaded.is_simulation(), &mut loaded.document);
    document.time =
        if is_simulation { time_of_step(document.step() + 1) } else { document.time + 1.0 / STEPS_PER_SECOND };
    renderer.invalidate();
    let start = Instant::now();
    renderer.draw(&loaded.job())?;
    renderer.gpu.wait()?;
    Ok(start.elapsed().as_secs_f64() * 1000.0)
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}
