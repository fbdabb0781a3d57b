//! The storage buffer that traced programs write their results to.

use super::Gpu;
use super::readback::PendingMap;
use crate::base::error::{Error, Result};
use crate::compiler::trace::history::LOG_WORDS;

#[derive(Clone)]
pub struct TraceLog {
    gpu: Gpu,
    pub buffer: wgpu::Buffer,
}

impl TraceLog {
    pub fn new(gpu: &Gpu) -> Self {
        let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC;
        Self { gpu: gpu.clone(), buffer: gpu.buffer("trace log", bytes(LOG_WORDS), usage) }
    }

    /// Zeroes the first `words` words.
    pub fn clear(&self, words: usize) -> Result<()> {
        if words > LOG_WORDS {
            return Err(Error::Failed("the pass has too many lines to be traced".into()));
        }
        let mut commands = self.gpu.encoder("clear log");
        commands.clear_buffer(&self.buffer, 0, Some(bytes(words)));
        self.gpu.submit(commands);
        Ok(())
    }

    /// Reads back the first `words` words, and blocks until they arrive.
    pub fn read(&self, words: usize) -> Result<Vec<u32>> {
        if words == 0 {
            return Ok(Vec::new());
        }
        let copy = self.gpu.buffer("log readback", bytes(words), wgpu::BufferUsages::MAP_READ);
        let mut commands = self.gpu.encoder("read log");
        commands.copy_buffer_to_buffer(&self.buffer, 0, &copy, 0, bytes(words));
        self.gpu.count(|counts| counts.readbacks += 1);
        self.gpu.submit(commands);

        let mapping = PendingMap::start(copy);
        self.gpu.wait_until(|| mapping.is_ready())?;
        mapping.read(|bytes| bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect())
    }
}

fn bytes(words: usize) -> u64 {
    (words * size_of::<u32>()) as u64
}
