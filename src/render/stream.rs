//! Per-frame data on its way to the GPU.

use super::Gpu;

/// A buffer that is written afresh for each submission, and only ever grows.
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

    /// Uploads `blocks` and returns their offsets, and whether the buffer had to be replaced.
    pub fn write<'a>(&mut self, gpu: &Gpu, blocks: impl Iterator<Item = &'a [u8]>) -> (std::vec::IntoIter<u32>, bool) {
        self.bytes.clear();
        let mut offsets = Vec::new();
        for block in blocks {
            offsets.push(self.bytes.len() as u32);
            self.bytes.extend_from_slice(block);
            self.bytes.resize(self.bytes.len().next_multiple_of(Self::ALIGNMENT), 0);
        }
        let outgrown = self.bytes.len() as u64 > self.buffer.size();
        if outgrown {
            self.buffer =
                gpu.buffer("per-frame data", self.bytes.len().next_power_of_two() as u64, self.buffer.usage());
        }
        if !self.bytes.is_empty() {
            gpu.queue.write_buffer(&self.buffer, 0, &self.bytes);
        }
        (offsets.into_iter(), outgrown)
    }
}
