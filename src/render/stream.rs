//! A growable GPU buffer for per-frame data.

use super::Gpu;

/// A buffer that is rewritten for each plan, and never shrinks.
pub struct StreamBuffer {
    pub buffer: wgpu::Buffer,
    bytes: Vec<u8>,
}

impl StreamBuffer {
    const INITIAL_SIZE: u64 = 64 * 1024;
    /// Every adapter's alignment for a uniform's offset divides this.
    const ALIGNMENT: usize = 256;

    pub fn new(gpu: &Gpu, usage: wgpu::BufferUsages) -> Self {
        Self { buffer: gpu.buffer("per-frame data", Self::INITIAL_SIZE, usage), bytes: Vec::new() }
    }

    /// Adds a block to the next upload, and returns the offset that it will have.
    pub fn push(&mut self, block: &[u8]) -> u32 {
        let offset = self.bytes.len() as u32;
        self.bytes.extend_from_slice(block);
        self.bytes.resize(self.bytes.len().next_multiple_of(Self::ALIGNMENT), 0);
        offset
    }

    /// Uploads the blocks that were pushed, and returns whether the buffer had to be reallocated.
    pub fn upload(&mut self, gpu: &Gpu) -> bool {
        let must_grow = self.bytes.len() as u64 > self.buffer.size();
        if must_grow {
            let size = self.bytes.len().next_power_of_two() as u64;
            self.buffer = gpu.buffer("per-frame data", size, self.buffer.usage());
        }
        if !self.bytes.is_empty() {
            gpu.queue.write_buffer(&self.buffer, 0, &self.bytes);
        }
        self.bytes.clear();
        must_grow
    }
}
