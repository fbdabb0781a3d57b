//! Per-frame data on its way to the GPU.

use super::Gpu;

/// A buffer that is written afresh for each plan, and only ever grows.
pub struct Stream {
    pub buffer: wgpu::Buffer,
    bytes: Vec<u8>,
}

impl Stream {
    const FIRST_SIZE: u64 = 64 * 1024;
    /// Every adapter's alignment for a uniform's offset divides this.
    const ALIGNMENT: usize = 256;

    pub fn new(gpu: &Gpu, usage: wgpu::BufferUsages) -> Self {
        Self { buffer: gpu.buffer("per-frame data", Self::FIRST_SIZE, usage), bytes: Vec::new() }
    }

    /// Adds a block to the next upload, and returns the offset that it will have.
    pub fn push(&mut self, block: &[u8]) -> u32 {
        let offset = self.bytes.len() as u32;
        self.bytes.extend_from_slice(block);
        self.bytes.resize(self.bytes.len().next_multiple_of(Self::ALIGNMENT), 0);
        offset
    }

    /// Uploads the blocks that were pushed. Says whether the buffer had to be replaced by a larger one.
    pub fn upload(&mut self, gpu: &Gpu) -> bool {
        let is_outgrown = self.bytes.len() as u64 > self.buffer.size();
        if is_outgrown {
            let size = self.bytes.len().next_power_of_two() as u64;
            self.buffer = gpu.buffer("per-frame data", size, self.buffer.usage());
        }
        if !self.bytes.is_empty() {
            gpu.queue.write_buffer(&self.buffer, 0, &self.bytes);
        }
        self.bytes.clear();
        is_outgrown
    }
}
