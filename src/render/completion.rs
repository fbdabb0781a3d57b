//! Detects submissions that did not finish, on a backend that does not report them.
//!
//! wgpu treats a Metal command buffer that failed as one that completed. So each submission ends by moving a token from
//! one buffer to another. A submission that is aborted loses the token for good, and the next readback sees that.

const TOKEN: [u8; 4] = *b"done";

pub struct CompletionToken {
    holder: wgpu::Buffer,
    next: wgpu::Buffer,
}

impl CompletionToken {
    pub const BYTES: u64 = TOKEN.len() as u64;

    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let [holder, next] = [(); 2].map(|()| {
            device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("completion token"),
                size: Self::BYTES,
                usage: wgpu::BufferUsages::COPY_SRC | wgpu::BufferUsages::COPY_DST,
                mapped_at_creation: false,
            })
        });
        queue.write_buffer(&holder, 0, &TOKEN);
        Self { holder, next }
    }

    /// Moves the token on, and copies it to `receipt` if there is one. `commands` must be the next submission.
    pub fn advance(&mut self, commands: &mut wgpu::CommandEncoder, receipt: Option<&wgpu::Buffer>) {
        commands.copy_buffer_to_buffer(&self.holder, 0, &self.next, 0, Self::BYTES);
        commands.clear_buffer(&self.holder, 0, None);
        std::mem::swap(&mut self.holder, &mut self.next);
        if let Some(receipt) = receipt {
            commands.copy_buffer_to_buffer(&self.holder, 0, receipt, 0, Self::BYTES);
        }
    }

    /// Whether a receipt shows that every submission up to its own has finished.
    pub fn is_in(receipt: &[u8]) -> bool {
        receipt == TOKEN
    }
}
