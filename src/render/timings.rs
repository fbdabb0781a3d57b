//! GPU time of each pass, from timestamp queries that are read back without waiting.

use super::readback::Mapping;
use super::{Gpu, MAX_PASSES};

/// Of each layer a simulation step and a picture, with a start and an end for each pass.
const MAX_QUERIES: u32 = (4 * MAX_PASSES * crate::document::MAX_LAYERS) as u32;

/// Milliseconds by pass name, in order.
#[derive(Clone, Debug, Default)]
pub struct Timings(pub Vec<(String, f64)>);

impl Timings {
    pub fn of(&self, pass: &str) -> Option<f64> {
        self.0.iter().find(|(name, _)| name == pass).map(|(_, milliseconds)| *milliseconds)
    }

    pub fn total(&self) -> f64 {
        self.0.iter().map(|(_, milliseconds)| milliseconds).sum()
    }
}

pub struct Timer {
    queries: wgpu::QuerySet,
    resolved: wgpu::Buffer,
    staging: wgpu::Buffer,
    names: Vec<String>,
    /// Frames drawn while this is in flight are not timed.
    in_flight: Option<Mapping>,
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
            in_flight: None,
        }
    }

    pub fn is_awaited(&self) -> bool {
        self.in_flight.is_some()
    }

    pub fn timestamps_for(&mut self, pass: String) -> Option<wgpu::RenderPassTimestampWrites<'_>> {
        if self.is_awaited() || 2 * self.names.len() as u32 >= MAX_QUERIES {
            return None;
        }
        let start = 2 * self.names.len() as u32;
        self.names.push(pass);
        Some(wgpu::RenderPassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(start),
            end_of_pass_write_index: Some(start + 1),
        })
    }

    pub fn end_frame(&mut self, gpu: &Gpu) {
        if self.is_awaited() {
            return;
        }
        let mut encoder = gpu.encoder("timestamps");
        encoder.resolve_query_set(&self.queries, 0..2 * self.names.len() as u32, &self.resolved, 0);
        encoder.copy_buffer_to_buffer(&self.resolved, 0, &self.staging, 0, None);
        gpu.count(|counts| counts.readbacks += 1);
        gpu.queue.submit([encoder.finish()]);
        self.in_flight = Some(Mapping::start(self.staging.clone()));
    }

    pub fn take(&mut self, gpu: &Gpu) -> Option<Timings> {
        let arrived = self.in_flight.take_if(|mapping| mapping.has_arrived())?;
        let names = std::mem::take(&mut self.names);
        let milliseconds_per_tick = f64::from(gpu.queue.get_timestamp_period()) / 1e6;
        let read = |bytes: &[u8]| {
            let ticks = bytes.as_chunks::<16>().0.iter().map(|pair| bytemuck::pod_read_unaligned::<[u64; 2]>(pair));
            let durations = ticks.map(|[start, end]| end.saturating_sub(start) as f64 * milliseconds_per_tick);
            Timings(names.into_iter().zip(durations).collect())
        };
        arrived.read(read).ok()
    }
}
