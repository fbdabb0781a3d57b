//! Wraps the adapter and the device, converts their errors to ours, and counts allocations.

use std::cell::Cell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock};
use std::time::{Duration, Instant};

use glam::UVec2;

use super::adapters;
use super::completion::CompletionToken;
use crate::base::error::{Error, Result};
use crate::base::system::panics;

const MIN_REAL_TIMEOUT: Duration = Duration::from_millis(500);

thread_local! {
    static HAS_EXCLUSIVE_USE: Cell<bool> = const { Cell::new(false) };
}

/// Running totals of the work that a steady-state frame must not do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct GpuCounters {
    pub textures: usize,
    pub buffers: usize,
    pub pipelines: usize,
    pub bind_groups: usize,
    /// Copies out of a texture or a query set, each of which is read back.
    pub readbacks: usize,
    pub passes: usize,
    /// The submissions of passes that were drawn a tile at a time.
    pub tiles: usize,
}

/// What all clones of a `Gpu` share with wgpu's callbacks.
#[derive(Default)]
struct CallbackState {
    counts: GpuCounters,
    /// Why the device was lost.
    loss: Option<String>,
    uncaptured_error: Option<String>,
    #[cfg(test)]
    encoders_until_loss: Option<usize>,
}

#[derive(Clone)]
pub struct Gpu {
    pub adapter: wgpu::Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// Whether the window uses the same queue, in which case no submission may keep it busy for long.
    pub is_shared_with_window: bool,
    /// Whether shaders may go to FXC, so that what it rejects must be rewritten first.
    pub rewrites_for_fxc: bool,
    shared: Arc<Mutex<CallbackState>>,
    /// Only a backend that hides failed submissions has this.
    completion_token: Option<Arc<Mutex<CompletionToken>>>,
    /// Slow calls hold a read lock on this, so that one thread can take the write lock to exclude all others.
    exclusive_lock: Arc<RwLock<()>>,
    /// While a test holds this, no background compile finishes.
    #[cfg(test)]
    pub background_compile_lock: Arc<Mutex<()>>,
}

/// Opening a device.
impl Gpu {
    pub(super) fn open(adapter: wgpu::Adapter) -> Result<Self> {
        let optional_features = wgpu::Features::TIMESTAMP_QUERY | wgpu::Features::FLOAT32_FILTERABLE;
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("shaderscope"),
            required_features: adapter.features() & optional_features,
            required_limits: adapter.limits(),
            ..Default::default()
        };
        let opened = pollster::block_on(adapter.request_device(&descriptor));
        let (device, queue) = opened.map_err(|cause| Error::Failed(cause.to_string()))?;

        let shared = Arc::<Mutex<CallbackState>>::default();
        let on_loss = shared.clone();
        device.set_device_lost_callback(move |reason, message| {
            lock(&on_loss).loss = Some(if message.is_empty() { format!("{reason:?}") } else { message });
        });
        // wgpu's own handler would panic.
        let on_error = shared.clone();
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            lock(&on_error).uncaptured_error.get_or_insert(error.to_string());
        }));

        let rewrites_for_fxc = adapter.get_info().backend == wgpu::Backend::Dx12;
        let hides_failures = adapter.get_info().backend == wgpu::Backend::Metal;
        let completion_token = hides_failures.then(|| Arc::new(Mutex::new(CompletionToken::new(&device, &queue))));
        Ok(Self {
            completion_token,
            adapter,
            device,
            queue,
            is_shared_with_window: false,
            rewrites_for_fxc,
            shared,
            exclusive_lock: Arc::default(),
            #[cfg(test)]
            background_compile_lock: Arc::default(),
        })
    }
}

/// Capabilities.
impl Gpu {
    pub fn name(&self) -> String {
        adapters::name(&self.adapter)
    }

    pub fn max_side(&self) -> u32 {
        self.device.limits().max_texture_dimension_2d
    }

    pub fn check_size(&self, size: UVec2) -> Result<()> {
        let limit = self.max_side();
        if size.min_element() == 0 || size.max_element() > limit {
            let cause = format!("{}x{} is outside this adapter's limit of 1 to {limit} pixels a side", size.x, size.y);
            return Err(Error::Failed(cause));
        }
        Ok(())
    }

    pub fn has_timestamps(&self) -> bool {
        self.device.features().contains(wgpu::Features::TIMESTAMP_QUERY)
    }

    /// Some OpenGL drivers cannot draw into 32-bit floats.
    pub fn renders_float32(&self) -> bool {
        let features = self.adapter.get_texture_format_features(wgpu::TextureFormat::Rgba32Float);
        features.allowed_usages.contains(wgpu::TextureUsages::RENDER_ATTACHMENT)
    }

    /// Older OpenGL has no storage buffers.
    pub fn has_storage_buffers(&self) -> bool {
        // A driver may list the extension, but naga writes storage buffers only from GLSL 4.30.
        if adapters::opengl_version(&self.adapter.get_info()).is_some_and(|version| version < (4, 3)) {
            return false;
        }
        let flags = self.adapter.get_downlevel_capabilities().flags;
        flags.contains(wgpu::DownlevelFlags::FRAGMENT_WRITABLE_STORAGE)
            && self.device.limits().max_storage_buffers_per_shader_stage > 0
    }

    pub fn filters_float32(&self) -> bool {
        self.device.features().contains(wgpu::Features::FLOAT32_FILTERABLE)
    }

    /// Whether a call on one thread blocks every other thread that uses the device, as in OpenGL.
    pub fn is_single_threaded(&self) -> bool {
        self.adapter.get_info().backend == wgpu::Backend::Gl
    }

    /// Whether all other work on the device waits while a shader compiles. A software driver compiles in its queue.
    pub fn stalls_while_compiling(&self) -> bool {
        self.is_single_threaded() || self.adapter.get_info().device_type == wgpu::DeviceType::Cpu
    }
}

/// Errors.
impl Gpu {
    /// Why the device was lost, if it was.
    pub fn loss(&self) -> Option<String> {
        lock(&self.shared).loss.clone()
    }

    /// The first error since the last call that no [`Self::checked`] caught.
    pub fn take_uncaptured_error(&self) -> Option<String> {
        lock(&self.shared).uncaptured_error.take()
    }

    /// Runs `work`, and fails if the device reported an error meanwhile.
    pub fn checked<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};

        let scopes = [Internal, Validation, OutOfMemory].map(|filter| self.device.push_error_scope(filter));
        let outcome = panics::catch(work).unwrap_or_else(|cause| {
            // wgpu panics in several places once the device is lost. Polling makes it report the loss.
            self.poll();
            Err(Error::Failed(format!("the graphics library failed: {cause}")))
        });

        // The out-of-memory scope is popped first, because that error also causes validation errors in later calls.
        let mut first_error = None;
        for scope in scopes.into_iter().rev() {
            first_error = first_error.or(pollster::block_on(scope.pop()));
        }
        if let Some(wgpu::Error::OutOfMemory { .. }) = first_error {
            return Err(Error::Failed("not enough graphics memory; try a smaller size".into()));
        }
        self.check_not_lost()?;
        match first_error {
            Some(error) => Err(Error::Failed(format!("the graphics device refused the frame: {error}"))),
            None => outcome,
        }
    }

    fn check_not_lost(&self) -> Result<()> {
        let Some(cause) = self.loss() else { return Ok(()) };
        let cause = cause.trim();
        Err(Error::Failed(format!("the graphics device was lost ({cause}); a loop that never ends can do that")))
    }
}

/// Submitting and waiting.
impl Gpu {
    pub fn encoder(&self, label: &str) -> wgpu::CommandEncoder {
        #[cfg(test)]
        self.count_down_to_loss();
        self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some(label) })
    }

    pub fn submit(&self, commands: wgpu::CommandEncoder) -> wgpu::SubmissionIndex {
        self.submit_with_receipt(commands, None)
    }

    /// A buffer for [`Self::submit_with_receipt`], if this backend needs one to detect a failed submission.
    pub fn new_receipt(&self) -> Option<wgpu::Buffer> {
        self.completion_token.as_ref()?;
        Some(self.buffer("receipt", CompletionToken::BYTES, wgpu::BufferUsages::MAP_READ))
    }

    /// Afterwards, pass the contents of `receipt` to [`Self::check_receipt`].
    pub fn submit_with_receipt(
        &self,
        mut commands: wgpu::CommandEncoder,
        receipt: Option<&wgpu::Buffer>,
    ) -> wgpu::SubmissionIndex {
        self.with_shared_access(|| {
            // The lock keeps the submissions in the order in which they move the token.
            let mut token = self.completion_token.as_deref().map(lock);
            if let Some(token) = &mut token {
                token.advance(&mut commands, receipt);
            }
            self.queue.submit([commands.finish()])
        })
    }

    /// Fails, and counts the device as lost, if a submission before the receipt did not finish.
    pub fn check_receipt(&self, receipt: &[u8]) -> Result<()> {
        if !CompletionToken::is_in(receipt) {
            lock(&self.shared).loss.get_or_insert("a frame did not finish".into());
        }
        self.check_not_lost()
    }

    /// Blocks until all submitted work is done.
    pub fn wait(&self) -> Result<()> {
        self.poll_until(wgpu::PollType::wait_indefinitely());
        self.check_not_lost()
    }

    /// Blocks until a callback has run. One wait may not be enough, because another thread's poll may be what runs it.
    pub fn wait_until(&self, has_run: impl Fn() -> bool) -> Result<()> {
        while !has_run() {
            self.wait()?;
            std::thread::yield_now();
        }
        Ok(())
    }

    /// Blocks until one submission is done, whatever other threads have queued since.
    pub fn wait_for(&self, submission: wgpu::SubmissionIndex) -> Result<()> {
        self.poll_until(wgpu::PollType::Wait { submission_index: Some(submission), timeout: None });
        self.check_not_lost()
    }

    /// Runs the callbacks of finished work, without blocking.
    pub fn poll(&self) {
        self.poll_until(wgpu::PollType::Poll);
    }

    fn poll_until(&self, goal: wgpu::PollType) {
        // wgpu panics here if the device has been lost.
        let poll = || self.with_shared_access(|| self.device.poll(goal.clone()));
        let failure = match panics::catch(|| retry_timeouts(poll, MIN_REAL_TIMEOUT)) {
            Ok(Ok(_)) => return,
            Ok(Err(error)) => error.to_string(),
            Err(panic) => panic,
        };
        lock(&self.shared).loss.get_or_insert(failure);
    }

    /// Runs `work` while no other thread can submit, wait or compile.
    pub fn exclusively<T>(&self, work: impl FnOnce() -> T) -> T {
        if HAS_EXCLUSIVE_USE.get() {
            return work();
        }
        let _guard = self.exclusive_lock.write();
        HAS_EXCLUSIVE_USE.set(true);
        let outcome = panics::catch(work);
        HAS_EXCLUSIVE_USE.set(false);
        outcome.unwrap_or_else(|cause| std::panic::resume_unwind(Box::new(cause)))
    }

    /// Runs a call that may keep the driver busy, once no other thread has exclusive use.
    fn with_shared_access<T>(&self, work: impl FnOnce() -> T) -> T {
        if HAS_EXCLUSIVE_USE.get() {
            return work();
        }
        let _guard = self.exclusive_lock.read();
        work()
    }
}

/// Resource creation, with counting.
impl Gpu {
    pub fn buffer(&self, label: &str, size: u64, mut usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.count(|counts| counts.buffers += 1);
        // Every buffer is filled by a copy, except the one that queries are resolved into.
        usage.set(wgpu::BufferUsages::COPY_DST, !usage.contains(wgpu::BufferUsages::QUERY_RESOLVE));
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    pub fn texture(&self, descriptor: &wgpu::TextureDescriptor<'_>) -> wgpu::Texture {
        self.count(|counts| counts.textures += 1);
        self.device.create_texture(descriptor)
    }

    pub fn pipeline(&self, descriptor: &wgpu::RenderPipelineDescriptor<'_>) -> wgpu::RenderPipeline {
        self.count(|counts| counts.pipelines += 1);
        let create = || self.device.create_render_pipeline(descriptor);
        if self.is_single_threaded() { self.with_shared_access(create) } else { create() }
    }

    pub fn count(&self, update: impl FnOnce(&mut GpuCounters)) {
        update(&mut lock(&self.shared).counts);
    }

    pub fn counts(&self) -> GpuCounters {
        lock(&self.shared).counts
    }
}

#[cfg(test)]
impl Gpu {
    /// Destroys the device after this many more command encoders have been made.
    pub fn lose_after(&self, encoders: usize) {
        lock(&self.shared).encoders_until_loss = Some(encoders);
    }

    /// Makes this device detect failed submissions as Metal's does.
    pub fn use_completion_token(&mut self) {
        self.completion_token = Some(Arc::new(Mutex::new(CompletionToken::new(&self.device, &self.queue))));
    }

    /// Records a submission that never runs, like one that the system has aborted.
    pub fn abort_a_submission(&self) {
        if let Some(token) = &self.completion_token {
            lock(token).advance(&mut self.encoder("aborted"), None);
        }
    }

    fn count_down_to_loss(&self) {
        let Some(left) = lock(&self.shared).encoders_until_loss.take() else { return };
        match left {
            0 => self.device.destroy(),
            _ => self.lose_after(left - 1),
        }
    }
}

/// Repeats a wait that has timed out. On OpenGL wgpu waits 2.1 seconds at most, even when it is asked to wait for ever.
/// It also reports a failed wait as a timeout, which then comes in less than `min_duration`.
fn retry_timeouts<T>(
    mut wait: impl FnMut() -> Result<T, wgpu::PollError>,
    min_duration: Duration,
) -> Result<T, wgpu::PollError> {
    loop {
        let started = Instant::now();
        match wait() {
            Err(wgpu::PollError::Timeout) if started.elapsed() >= min_duration => {}
            outcome => return outcome,
        }
    }
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wait_is_repeated_after_a_timeout_but_not_after_a_failure() {
        let outcome = |min_duration| {
            let mut results = [Err(wgpu::PollError::Timeout), Err(wgpu::PollError::Timeout), Ok(7)].into_iter();
            retry_timeouts(|| results.next().unwrap(), min_duration).ok()
        };
        assert_eq!([Duration::ZERO, Duration::MAX].map(outcome), [Some(7), None]);
    }
}
