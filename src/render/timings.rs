//! The GPU time of each pass, from timestamp queries that are read back without waiting.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::readback::PendingMap;
use super::{Gpu, MAX_PASSES};
use crate::document::MAX_LAYERS;

/// Each layer may have a simulation step and an image, and each pass has a start and an end.
const MAX_QUERIES: u32 = (4 * MAX_PASSES * MAX_LAYERS) as u32;
/// A time is the median of this many frames.
pub const FRAMES_IN_MEDIAN: usize = 5;

#[derive(Clone, Debug)]
pub struct PassTime {
    pub pass: String,
    pub milliseconds: f64,
}

/// The passes in order. A pass that could not be timed is not there.
#[derive(Clone, Debug, Default)]
pub struct Timings(pub Vec<PassTime>);

impl Timings {
    pub fn of(&self, pass: &str) -> Option<f64> {
        self.0.iter().find(|time| time.pass == pass).map(|time| time.milliseconds)
    }

    pub fn total(&self) -> f64 {
        self.0.iter().map(|time| time.milliseconds).sum()
    }

    /// The median time of each pass that any of `frames` has. A layer that has not changed is missing from later frames.
    pub fn median(frames: &VecDeque<Self>) -> Option<Self> {
        let mut medians = Self::default();
        for PassTime { pass, .. } in frames.iter().rev().flat_map(|frame| &frame.0) {
            if medians.of(pass).is_some() {
                continue;
            }
            let mut times: Vec<f64> = frames.iter().filter_map(|frame| frame.of(pass)).collect();
            times.sort_by(f64::total_cmp);
            medians.0.push(PassTime { pass: pass.clone(), milliseconds: times[(times.len() - 1) / 2] });
        }
        if medians.0.is_empty() { None } else { Some(medians) }
    }
}

/// The state of the frame whose timestamps are being read back. Frames that are drawn meanwhile are not timed.
enum InFlight {
    /// The flag is set when the frame is done. Metal gives zeros if the queries are resolved before that.
    Drawing(Arc<AtomicBool>),
    Reading(PendingMap),
}

pub struct GpuTimer {
    queries: wgpu::QuerySet,
    resolved: wgpu::Buffer,
    readable: wgpu::Buffer,
    /// The passes of the frame that is being timed.
    names: Vec<String>,
    in_flight: Option<InFlight>,
    /// How many pipelines and textures had been created by the end of the last frame.
    objects_created: usize,
}

impl GpuTimer {
    pub fn new(gpu: &Gpu) -> Self {
        let descriptor =
            wgpu::QuerySetDescriptor { label: Some("timestamps"), ty: wgpu::QueryType::Timestamp, count: MAX_QUERIES };
        let bytes = u64::from(MAX_QUERIES * wgpu::QUERY_SIZE);
        Self {
            queries: gpu.device.create_query_set(&descriptor),
            resolved: gpu.buffer("timestamps", bytes, wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC),
            readable: gpu.buffer("timestamps", bytes, wgpu::BufferUsages::MAP_READ),
            names: Vec::new(),
            in_flight: None,
            objects_created: 0,
        }
    }

    pub fn is_pending(&self) -> bool {
        self.in_flight.is_some()
    }

    /// A pass is timed only the first time that it is drawn in a frame.
    pub fn timestamps_for(&mut self, pass: String) -> Option<wgpu::RenderPassTimestampWrites<'_>> {
        let start = 2 * self.names.len() as u32;
        if self.is_pending() || start >= MAX_QUERIES || self.names.contains(&pass) {
            return None;
        }
        self.names.push(pass);
        Some(wgpu::RenderPassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(start),
            end_of_pass_write_index: Some(start + 1),
        })
    }

    /// Call when a frame stops early, since some of its timestamps will never be written.
    pub fn abandon_frame(&mut self) {
        if !self.is_pending() {
            self.names.clear();
        }
    }

    pub fn end_frame(&mut self, gpu: &Gpu) {
        // A driver compiles and allocates on first use, so a frame that created an object is not timed.
        let counts = gpu.counts();
        let is_cold = self.objects_created != counts.pipelines + counts.textures;
        self.objects_created = counts.pipelines + counts.textures;
        if is_cold {
            return self.abandon_frame();
        }
        if self.is_pending() || self.names.is_empty() {
            return;
        }

        let is_done = Arc::new(AtomicBool::new(false));
        self.in_flight = Some(InFlight::Drawing(is_done.clone()));
        gpu.queue.on_submitted_work_done(move || is_done.store(true, Relaxed));
    }

    /// Advances the readback by one stage, and returns the times once they have arrived.
    pub fn take(&mut self, gpu: &Gpu) -> Option<Timings> {
        match self.in_flight.take()? {
            InFlight::Drawing(is_done) if is_done.load(Relaxed) => {
                self.in_flight = Some(InFlight::Reading(self.resolve(gpu)));
                None
            }
            InFlight::Reading(mapping) if mapping.is_ready() => {
                let names = std::mem::take(&mut self.names);
                let milliseconds_per_tick = f64::from(gpu.queue.get_timestamp_period()) / 1e6;
                mapping.read(|bytes| timings_in(bytes, names, milliseconds_per_tick)).ok()
            }
            unfinished => {
                self.in_flight = Some(unfinished);
                None
            }
        }
    }

    fn resolve(&self, gpu: &Gpu) -> PendingMap {
        let mut commands = gpu.encoder("timestamps");
        commands.resolve_query_set(&self.queries, 0..2 * self.names.len() as u32, &self.resolved, 0);
        commands.copy_buffer_to_buffer(&self.resolved, 0, &self.readable, 0, None);
        gpu.count(|counts| counts.readbacks += 1);
        gpu.submit(commands);
        PendingMap::start(self.readable.clone())
    }
}

fn timings_in(bytes: &[u8], names: Vec<String>, milliseconds_per_tick: f64) -> Timings {
    let pairs = bytes.chunks_exact(size_of::<[u64; 2]>()).take(names.len());
    let intervals: Vec<[u64; 2]> = pairs.map(bytemuck::pod_read_unaligned).collect();
    let mut timings = Timings::default();
    for (pass, ticks) in names.into_iter().zip(exclusive_ticks(&intervals)) {
        if let Some(ticks) = ticks {
            timings.0.push(PassTime { pass, milliseconds: ticks as f64 * milliseconds_per_tick });
        }
    }
    timings
}

/// On a tiled GPU a pass starts long before the passes ahead of it end. Its own time begins when they have ended.
fn exclusive_ticks(intervals: &[[u64; 2]]) -> Vec<Option<u64>> {
    let mut all = Vec::new();
    let mut busy_until = 0;
    for &[start, end] in intervals {
        let is_written = start > 0 && end != u64::MAX;
        let own_start = start.max(busy_until);
        if is_written && end > own_start {
            all.push(Some(end - own_start));
            busy_until = end;
        } else {
            all.push(None);
        }
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlapping_passes_share_the_time_and_unwritten_ones_have_none() {
        let intervals = [[10, 20], [11, 50], [0, 0], [12, 55], [70, 70], [80, 90]];
        assert_eq!(exclusive_ticks(&intervals), [Some(10), Some(30), None, Some(5), None, Some(10)]);
    }

    #[test]
    fn one_slow_frame_does_not_move_the_median() {
        let frames =
            [2.0, 3.0, 225.0].map(|milliseconds| Timings(vec![PassTime { pass: "blur".into(), milliseconds }]));
        assert_eq!(Timings::median(&frames.into()).unwrap().of("blur"), Some(3.0));
    }
}
