//! GPU time of each pass, from timestamp queries that are read back without waiting.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

use super::readback::Mapping;
use super::{Gpu, MAX_PASSES};
use crate::document::MAX_LAYERS;

/// Of each layer a simulation step and a picture, with a start and an end for each pass.
const MAX_QUERIES: u32 = (4 * MAX_PASSES * MAX_LAYERS) as u32;
/// A time is the median of this many frames.
pub const FRAMES_IN_MEDIAN: usize = 5;

/// Milliseconds by pass name, in order. A pass that could not be timed is not there.
#[derive(Clone, Debug, Default)]
pub struct Timings(pub Vec<(String, f64)>);

impl Timings {
    pub fn of(&self, pass: &str) -> Option<f64> {
        self.0.iter().find(|(name, _)| name == pass).map(|(_, milliseconds)| *milliseconds)
    }

    pub fn total(&self) -> f64 {
        self.0.iter().map(|(_, milliseconds)| milliseconds).sum()
    }

    /// For each pass of any of `frames`: a layer that has not changed is missing from the later ones. `None` if there is none.
    pub fn median(frames: &VecDeque<Self>) -> Option<Self> {
        let median = |(name, _): &(String, f64)| {
            let mut times: Vec<f64> = frames.iter().filter_map(|frame| frame.of(name)).collect();
            times.sort_by(f64::total_cmp);
            (name.clone(), times[(times.len() - 1) / 2])
        };
        let mut seen = std::collections::HashSet::new();
        let passes = frames.iter().rev().flat_map(|frame| &frame.0).filter(|(name, _)| seen.insert(name));
        Some(Self(passes.map(median).collect())).filter(|timings| !timings.0.is_empty())
    }
}

/// Frames that are drawn while one is on its way are not timed.
enum Flight {
    /// Metal gives zeros if the queries are resolved before the work has ended.
    Drawing(Arc<OnceLock<()>>),
    Reading(Mapping),
}

pub struct Timer {
    queries: wgpu::QuerySet,
    resolved: wgpu::Buffer,
    staging: wgpu::Buffer,
    names: Vec<String>,
    flight: Option<Flight>,
    /// How many pipelines and textures there were after the last frame.
    made: usize,
}

impl Timer {
    pub fn new(gpu: &Gpu) -> Self {
        let descriptor =
            wgpu::QuerySetDescriptor { label: Some("timestamps"), ty: wgpu::QueryType::Timestamp, count: MAX_QUERIES };
        let bytes = u64::from(MAX_QUERIES * wgpu::QUERY_SIZE);
        Self {
            queries: gpu.device.create_query_set(&descriptor),
            resolved: gpu.buffer("timestamps", bytes, wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC),
            staging: gpu.buffer("timestamps", bytes, wgpu::BufferUsages::MAP_READ),
            names: Vec::new(),
            flight: None,
            made: 0,
        }
    }

    pub fn is_awaited(&self) -> bool {
        self.flight.is_some()
    }

    /// Only the first drawing of a pass in a frame is timed.
    pub fn timestamps_for(&mut self, pass: String) -> Option<wgpu::RenderPassTimestampWrites<'_>> {
        let start = 2 * self.names.len() as u32;
        if self.is_awaited() || start >= MAX_QUERIES || self.names.contains(&pass) {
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
        if !self.is_awaited() {
            self.names.clear();
        }
    }

    pub fn end_frame(&mut self, gpu: &Gpu) {
        let counts = gpu.count(|_| {});
        // A driver compiles and allocates when a thing is first used.
        let is_cold = std::mem::replace(&mut self.made, counts.pipelines + counts.textures) != self.made;
        if self.is_awaited() || self.names.is_empty() {
            return;
        }
        if is_cold {
            return self.names.clear();
        }
        let done = Arc::new(OnceLock::new());
        self.flight = Some(Flight::Drawing(done.clone()));
        gpu.queue.on_submitted_work_done(move || _ = done.set(()));
    }

    pub fn take(&mut self, gpu: &Gpu) -> Option<Timings> {
        match self.flight.take()? {
            Flight::Drawing(done) if done.get().is_some() => self.flight = Some(Flight::Reading(self.resolve(gpu))),
            Flight::Reading(mapping) if mapping.has_arrived() => {
                let (names, milliseconds_per_tick) =
                    (std::mem::take(&mut self.names), f64::from(gpu.queue.get_timestamp_period()) / 1e6);
                let read = |bytes: &[u8]| {
                    let intervals = bytes.as_chunks::<16>().0.iter().map(|pair| bytemuck::pod_read_unaligned(pair));
                    let timed = names.into_iter().zip(own_ticks(intervals));
                    Timings(
                        timed.filter_map(|(name, ticks)| Some((name, ticks? as f64 * milliseconds_per_tick))).collect(),
                    )
                };
                return mapping.read(read).ok();
            }
            waiting => self.flight = Some(waiting),
        }
        None
    }

    fn resolve(&self, gpu: &Gpu) -> Mapping {
        let mut encoder = gpu.encoder("timestamps");
        encoder.resolve_query_set(&self.queries, 0..2 * self.names.len() as u32, &self.resolved, 0);
        encoder.copy_buffer_to_buffer(&self.resolved, 0, &self.staging, 0, None);
        gpu.count(|counts| counts.readbacks += 1);
        gpu.submit(encoder);
        Mapping::start(self.staging.clone())
    }
}

/// On a tiled GPU a pass starts long before those ahead of it end. Its own time begins when they do.
fn own_ticks(intervals: impl Iterator<Item = [u64; 2]>) -> impl Iterator<Item = Option<u64>> {
    intervals.scan(0, |busy_until: &mut u64, [start, end]| {
        let is_written = start > 0 && end != u64::MAX;
        let own = end.checked_sub(start.max(*busy_until)).filter(|&ticks| is_written && ticks > 0);
        *busy_until = if own.is_some() { end } else { *busy_until };
        Some(own)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlapping_passes_share_the_time_and_unwritten_ones_have_none() {
        let intervals = [[10, 20], [11, 50], [0, 0], [12, 55], [70, 70], [80, 90]];
        assert!(own_ticks(intervals.into_iter()).eq([Some(10), Some(30), None, Some(5), None, Some(10)]));
    }

    #[test]
    fn one_slow_frame_does_not_move_the_median() {
        let frames = [2.0, 3.0, 225.0].map(|time| Timings(vec![("blur".into(), time)]));
        assert_eq!(Timings::median(&frames.into()).unwrap().of("blur"), Some(3.0));
    }
}
