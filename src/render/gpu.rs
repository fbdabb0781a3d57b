//! The adapter and device, with their errors turned into ours and their allocations counted.

use std::cell::Cell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock};

use glam::UVec2;

use super::adapters;
use crate::error::{Error, Result};
use crate::system::panics;

thread_local! {
 static HAS_EXCLUSIVE_USE: Cell<bool> = const { Cell::new(false) };
}

/// Running totals of the work that a steady frame must not do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub textures: usize,
    pub buffers: usize,
    pub pipelines: usize,
    pub bind_groups: usize,
    /// Copies out of a texture or a query set, each of which is read back.
    pub readbacks: usize,
    pub passes: usize,
    /// The submissions of passes that were drawn a piece at a time.
    pub pieces: usize,
}

#[derive(Default)]
struct Shared {
    counts: Counts,
    lost: Option<String>,
    stray_error: Option<String>,
    #[cfg(test)]
    uses_until_loss: Option<usize>,
}

#[derive(Clone)]
pub struct Gpu {
    pub adapter: wgpu::Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// A window is drawn through the same queue, so no submission may keep that busy for long.
    pub serves_window: bool,
    shared: Arc<Mutex<Shared>>,
    /// Slow calls hold this for reading, so that one thread can stop all the others.
    gate: Arc<RwLock<()>>,
}

impl Gpu {
    pub fn headless() -> Result<Self> {
        Self::first_that_draws(adapters::candidates(&adapters::headless_instance(), None)?, |_| Ok(()))
    }

    /// `check` may refuse one for reasons of its own.
    pub fn first_that_draws(
        candidates: Vec<wgpu::Adapter>,
        mut check: impl FnMut(&Self) -> Result<()>,
    ) -> Result<Self> {
        let mut failures = String::new();
        for adapter in candidates {
            let name = adapters::name(&adapter.get_info());
            let opened = panics::catch(|| {
                Self::open(adapter).and_then(|gpu| gpu.try_drawing().and_then(|()| check(&gpu)).map(|()| gpu))
            });
            match opened.unwrap_or_else(|cause| Err(Error::Failed(cause))) {
                Ok(gpu) => return Ok(gpu),
                Err(cause) => failures += &format!("\n  {name}: {cause}"),
            }
        }
        Err(Error::Failed(format!("no graphics adapter can draw; a newer driver may help{failures}")))
    }

    fn try_drawing(&self) -> Result<()> {
        self.checked(|| {
            let texture = self.device.create_texture(&wgpu::TextureDescriptor {
                label: Some("trial"),
                size: Default::default(),
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format: wgpu::TextureFormat::Rgba16Float,
                usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
                view_formats: &[],
            });
            let mut encoder = self.encoder("trial");
            drop(begin_cleared(&mut encoder, "trial", &texture.create_view(&Default::default())));
            self.submit(encoder);
            self.wait()
        })
    }

    fn open(adapter: wgpu::Adapter) -> Result<Self> {
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("shaderscope"),
            required_features: adapter.features()
                & (wgpu::Features::TIMESTAMP_QUERY | wgpu::Features::FLOAT32_FILTERABLE),
            required_limits: adapter.limits(),
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|cause| Error::Failed(cause.to_string()))?;

        let shared = Arc::<Mutex<Shared>>::default();
        let (on_loss, on_error) = (shared.clone(), shared.clone());
        device.set_device_lost_callback(move |reason, message| {
            lock(&on_loss).lost = Some(if message.is_empty() { format!("{reason:?}") } else { message })
        });
        // wgpu's own handler would panic.
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            lock(&on_error).stray_error.get_or_insert(error.to_string());
        }));
        Ok(Self { adapter, device, queue, serves_window: false, shared, gate: Arc::default() })
    }

    pub fn name(&self) -> String {
        let info = self.adapter.get_info();
        adapters::name(&info)
    }

    pub fn max_side(&self) -> u32 {
        self.device.limits().max_texture_dimension_2d
    }

    pub fn check_size(&self, size: UVec2) -> Result<()> {
        if size.min_element() == 0 || size.max_element() > self.max_side() {
            let limit = self.max_side();
            return Err(Error::Failed(format!(
                "{}x{} is outside this adapter's limit of 1 to {limit} pixels a side",
                size.x, size.y
            )));
        }
        Ok(())
    }

    pub fn has_timestamps(&self) -> bool {
        self.device.features().contains(wgpu::Features::TIMESTAMP_QUERY)
    }

    /// Some OpenGL drivers cannot draw into 32-bit floats.
    pub fn draws_float32(&self) -> bool {
        let features = self.adapter.get_texture_format_features(wgpu::TextureFormat::Rgba32Float);
        features.allowed_usages.contains(wgpu::TextureUsages::RENDER_ATTACHMENT)
    }

    pub fn filters_float32(&self) -> bool {
        self.device.features().contains(wgpu::Features::FLOAT32_FILTERABLE)
    }

    /// Why the device was lost, if it was.
    pub fn loss(&self) -> Option<String> {
        lock(&self.shared).lost.clone()
    }

    /// The first error since the last call that no [`Self::checked`] caught.
    pub fn take_stray_error(&self) -> Option<String> {
        lock(&self.shared).stray_error.take()
    }

    /// Runs `work`, and fails if the device reported an error meanwhile.
    pub fn checked<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
        let scopes = [Internal, Validation, OutOfMemory].map(|filter| self.device.push_error_scope(filter));
        let outcome = panics::catch(work).unwrap_or_else(|cause| {
            self.poll();
            Err(Error::Failed(format!("the graphics library failed: {cause}")))
        });
        // Memory is asked first: running out makes later calls invalid as well.
        let errors: Vec<wgpu::Error> =
            scopes.into_iter().rev().filter_map(|scope| pollster::block_on(scope.pop())).collect();
        match (errors.first(), self.loss()) {
            (Some(wgpu::Error::OutOfMemory { .. }), _) => {
                Err(Error::Failed("not enough graphics memory; try a smaller size".into()))
            }
            (_, Some(cause)) => Err(lost(&cause)),
            (Some(error), None) => Err(Error::Failed(format!("the graphics device refused the frame: {error}"))),
            (None, None) => outcome,
        }
    }

    /// Blocks until all submitted work is done.
    pub fn wait(&self) -> Result<()> {
        self.poll_until(wgpu::PollType::wait_indefinitely());
        self.loss().map_or(Ok(()), |cause| Err(lost(&cause)))
    }

    /// Blocks until one submission is done, whatever other threads have queued since.
    pub fn wait_for(&self, submission: wgpu::SubmissionIndex) -> Result<()> {
        self.poll_until(wgpu::PollType::Wait { submission_index: Some(submission), timeout: None });
        self.loss().map_or(Ok(()), |cause| Err(lost(&cause)))
    }

    pub fn submit(&self, commands: wgpu::CommandEncoder) -> wgpu::SubmissionIndex {
        let commands = commands.finish();
        self.in_turn(|| self.queue.submit([commands]))
    }

    /// Whether a call on one thread holds up every other thread that uses the device, as in OpenGL.
    pub fn serves_one_thread(&self) -> bool {
        self.adapter.get_info().backend == wgpu::Backend::Gl
    }

    /// Runs `work` while no other thread can submit, wait or compile.
    pub fn exclusively<T>(&self, work: impl FnOnce() -> T) -> T {
        if HAS_EXCLUSIVE_USE.get() {
            return work();
        }
        let _gate = self.gate.write();
        HAS_EXCLUSIVE_USE.set(true);
        let outcome = panics::catch(work);
        HAS_EXCLUSIVE_USE.set(false);
        outcome.unwrap_or_else(|cause| std::panic::resume_unwind(Box::new(cause)))
    }

    /// Runs a call that may keep the driver busy, at a time when no other thread has exclusive use.
    pub fn in_turn<T>(&self, work: impl FnOnce() -> T) -> T {
        let _gate = (!HAS_EXCLUSIVE_USE.get()).then(|| self.gate.read());
        work()
    }

    /// Runs the callbacks of finished work, without blocking.
    pub fn poll(&self) {
        self.poll_until(wgpu::PollType::Poll);
    }

    /// wgpu panics here if the device has been lost.
    fn poll_until(&self, goal: wgpu::PollType) {
        if let Err(cause) = panics::catch(|| self.in_turn(|| self.device.poll(goal)))
            .and_then(|status| status.map_err(|cause| cause.to_string()))
        {
            lock(&self.shared).lost.get_or_insert(cause);
        }
    }

    pub fn encoder(&self, label: &str) -> wgpu::CommandEncoder {
        #[cfg(test)]
        self.count_use();
        self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some(label) })
    }

    pub fn buffer(&self, label: &str, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.count(|counts| counts.buffers += 1);
        let usage = if usage.contains(wgpu::BufferUsages::QUERY_RESOLVE) {
            usage
        } else {
            usage | wgpu::BufferUsages::COPY_DST
        };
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
        if self.serves_one_thread() { self.in_turn(create) } else { create() }
    }

    /// The layouts of a pipeline whose bindings are all in group 0.
    pub fn layouts(
        &self,
        label: wgpu::Label<'_>,
        entries: &[wgpu::BindGroupLayoutEntry],
    ) -> (wgpu::BindGroupLayout, wgpu::PipelineLayout) {
        let group = self.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries });
        let groups = wgpu::PipelineLayoutDescriptor { label, bind_group_layouts: &[Some(&group)], immediate_size: 0 };
        let pipeline = self.device.create_pipeline_layout(&groups);
        (group, pipeline)
    }

    /// A pipeline of the engine's own: `module`'s vertex function `cover`, and `entry` with these bindings.
    pub fn full_frame_pipeline(
        &self,
        module: &wgpu::ShaderModule,
        entry: &str,
        format: wgpu::TextureFormat,
        bindings: &[wgpu::BindingType],
    ) -> (wgpu::RenderPipeline, wgpu::BindGroupLayout) {
        let (label, visibility) = (Some(entry), wgpu::ShaderStages::FRAGMENT);
        let numbered = |(&ty, binding)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
        let (layout, pipeline_layout) =
            self.layouts(label, &bindings.iter().zip(0..).map(numbered).collect::<Vec<_>>());
        let pipeline = self.pipeline(&wgpu::RenderPipelineDescriptor {
            label,
            layout: Some(&pipeline_layout),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some("cover"),
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: label,
                compilation_options: Default::default(),
                targets: &[Some(format.into())],
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        (pipeline, layout)
    }

    /// Binds `resources` from number 0 on.
    pub fn bind_group<'a>(
        &self,
        label: &str,
        layout: &wgpu::BindGroupLayout,
        resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
    ) -> wgpu::BindGroup {
        let numbered =
            resources.into_iter().zip(0..).map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource });
        let entries: Vec<_> = numbered.collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: Some(label), layout, entries: &entries })
    }

    /// Updates the totals, and returns them.
    pub fn count(&self, update: impl FnOnce(&mut Counts)) -> Counts {
        let counts = &mut lock(&self.shared).counts;
        update(counts);
        *counts
    }

    /// Destroys the device just before its `uses`th command encoder from now.
    #[cfg(test)]
    pub fn lose_after(&self, uses: usize) {
        lock(&self.shared).uses_until_loss = Some(uses);
    }

    #[cfg(test)]
    fn count_use(&self) {
        let left = lock(&self.shared).uses_until_loss.take();
        match left {
            Some(0) => self.device.destroy(),
            left => lock(&self.shared).uses_until_loss = left.map(|left| left - 1),
        }
    }
}

pub fn flat_texture(filterable: bool) -> wgpu::BindingType {
    wgpu::BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable },
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: false,
    }
}

/// Begins a pass that draws over black.
pub fn begin_cleared<'e>(
    encoder: &'e mut wgpu::CommandEncoder,
    label: &str,
    view: &wgpu::TextureView,
) -> wgpu::RenderPass<'e> {
    let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::BLACK), store: wgpu::StoreOp::Store };
    let attachment = wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops };
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        label: Some(label),
        color_attachments: &[Some(attachment)],
        ..Default::default()
    })
}

fn lost(cause: &str) -> Error {
    Error::Failed(format!("the graphics device was lost ({}); a loop that never ends can do that", cause.trim()))
}

fn lock(shared: &Mutex<Shared>) -> MutexGuard<'_, Shared> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
