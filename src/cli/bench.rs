//! `shaderscope bench`: wall time of whole frames, then GPU time of each pass.

use std::time::Instant;

use serde::Serialize;
use serde_json::json;

use super::arguments::Bench;
use crate::base::error::Result;
use crate::base::system::files::MIB;
use crate::base::system::progress::Progress;
use crate::document::{STEPS_PER_SECOND, time_of_step};
use crate::render::{Gpu, PassChoice, RenderJob, Renderer, Timings, TraceRenderer};
use crate::scene::loaded::LoadedDocument;

/// This many frames build every pipeline, and both bind groups of each pass that feeds back.
const WARM_UP_FRAMES: u32 = 3;
const MAX_PROFILED_FRAMES: u32 = 15;

#[derive(Serialize)]
struct BenchReport {
    adapter: String,
    size: [u32; 2],
    frame_ms: Option<f64>,
    target_bytes: u64,
    passes: Vec<PassReport>,
}

#[derive(Serialize)]
struct PassReport {
    name: String,
    /// `None` where the adapter has no timestamps.
    gpu_ms: Option<f64>,
}

pub fn run(arguments: &Bench) -> Result<()> {
    let resolved = arguments.settings.resolve()?;
    super::render::check_time(&resolved.loaded, None)?;
    let gpu = Gpu::headless()?;
    let mut loaded = resolved.load(gpu.max_side())?;
    loaded.document.supersample = 1;
    let mut renderer = Renderer::new(&gpu);
    loaded.catch_up(&mut renderer, &Progress::default())?;

    let view = arguments.trace_view.trace_view();
    let mut trace_renderer = TraceRenderer::default();
    let draw = |renderer: &mut Renderer, job: &RenderJob<'_>| match (&view, arguments.pixel) {
        (Some(view), _) => trace_renderer.image(renderer, job, PassChoice::of(None), view, "bench").map(drop),
        (None, Some(pixel)) => trace_renderer
            .history(renderer, job, PassChoice::of(None), |size| super::inspect::within(pixel, size))
            .map(drop),
        (None, None) => draw_image(renderer, job),
    };
    let frame_ms = time_frames(&mut renderer, &mut loaded, arguments.frames, draw)?;
    // Timestamps cost time themselves, so they get frames of their own.
    let passes = time_passes(&mut renderer, &mut loaded, arguments.frames.min(MAX_PROFILED_FRAMES))?;
    let report = BenchReport {
        adapter: gpu.name(),
        size: loaded.document.size.to_array(),
        frame_ms,
        target_bytes: renderer.draw(&loaded.job())?.target_bytes,
        passes,
    };
    if arguments.json {
        super::print(&format!("{:#}", json!(report)))
    } else {
        super::print(&report.table(&loaded.name()))
    }
}

impl BenchReport {
    fn table(&self, scene: &str) -> String {
        let shown = |milliseconds: Option<f64>| match milliseconds {
            Some(milliseconds) => format!("{milliseconds:8.3} ms"),
            None => "no timestamps".into(),
        };
        let mut rows = Vec::new();
        for pass in &self.passes {
            rows.push([pass.name.clone(), shown(pass.gpu_ms)]);
        }
        rows.push(["whole frame".into(), shown(self.frame_ms)]);

        let [width, height] = self.size;
        let mebibytes = self.target_bytes as f64 / MIB as f64;
        let heading = format!("{scene} at {width}x{height} on {}, {mebibytes:.1} MiB of targets", self.adapter);
        format!("{heading}\n{}", super::list::columns(rows))
    }
}

fn draw_image(renderer: &mut Renderer, job: &RenderJob<'_>) -> Result<()> {
    renderer.draw(job).map(drop)
}

/// The median wall time of a frame, in milliseconds.
fn time_frames(
    renderer: &mut Renderer,
    loaded: &mut LoadedDocument,
    frames: u32,
    mut draw: impl FnMut(&mut Renderer, &RenderJob<'_>) -> Result<()>,
) -> Result<Option<f64>> {
    for _ in 0..WARM_UP_FRAMES {
        time_frame(renderer, loaded, &mut draw)?;
    }
    let mut times = Vec::new();
    for _ in 0..frames {
        times.push(time_frame(renderer, loaded, &mut draw)?);
    }
    Ok(median(times))
}

fn time_passes(renderer: &mut Renderer, loaded: &mut LoadedDocument, frames: u32) -> Result<Vec<PassReport>> {
    renderer.set_timed(true);
    let mut profiles: Vec<Timings> = Vec::new();
    for _ in 0..=frames {
        time_frame(renderer, loaded, draw_image)?;
        while renderer.has_pending_timings() {
            renderer.gpu.wait()?;
            profiles.extend(renderer.take_timings());
        }
    }

    let frame = renderer.draw(&loaded.job())?;
    let mut reports = Vec::new();
    for pass in loaded.job().passes()? {
        // A pass that the image does not use was not drawn, and so took no time.
        let time_if_skipped = frame.pass(&pass.name).is_err().then_some(0.0);
        let times = profiles.iter().filter_map(|profile| profile.of(&pass.name).or(time_if_skipped));
        reports.push(PassReport { gpu_ms: median(times.collect()), name: pass.name });
    }
    Ok(reports)
}

/// Advances one step, redraws every pass and waits for the GPU. Returns the time that took, in milliseconds.
fn time_frame(
    renderer: &mut Renderer,
    loaded: &mut LoadedDocument,
    mut draw: impl FnMut(&mut Renderer, &RenderJob<'_>) -> Result<()>,
) -> Result<f64> {
    if loaded.is_simulation() {
        loaded.document.set_time(time_of_step(loaded.document.step() + 1));
    } else {
        loaded.document.set_time(loaded.document.time + 1.0 / STEPS_PER_SECOND);
    }
    renderer.invalidate();
    let start = Instant::now();
    draw(renderer, &loaded.job())?;
    renderer.gpu.wait()?;
    Ok(start.elapsed().as_secs_f64() * 1000.0)
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}
