//! Render targets, and sharing them between passes whose results are not needed at once.

use glam::UVec2;

use super::{Format, Gpu, Keep, Pass, Storage, memory, mips};
use crate::error::Result;

pub const MSAA_SAMPLES: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub size: UVec2,
    pub format: Format,
    pub samples: u32,
    pub storage: Storage,
}

#[derive(Clone, Debug)]
pub struct Target {
    pub shape: Shape,
    pub texture: wgpu::Texture,
    /// Of its full-size level.
    pub view: wgpu::TextureView,
    /// What later passes read: all its levels, or its cube.
    pub whole: wgpu::TextureView,
    pub cube: Option<wgpu::Texture>,
}

/// What one pass draws into: `T` is a slot's number, and then the target in that slot.
#[derive(Clone, Debug)]
pub struct Attachments<T> {
    pub output: T,
    /// Drawn into first, and resolved to `output`.
    pub multisampled: Option<T>,
    pub depth: Option<T>,
}

impl Shape {
    pub fn of(pass: &Pass) -> Self {
        Self { size: pass.size, format: pass.format, samples: 1, storage: pass.storage }
    }

    /// What `pass` needs beside an output of this shape: its samples, and its depth.
    pub fn working_shapes(self, pass: &Pass) -> [Option<Self>; 2] {
        let working =
            Self { samples: if pass.multisampled { MSAA_SAMPLES } else { 1 }, storage: Storage::default(), ..self };
        [pass.multisampled.then_some(working), pass.has_depth().then_some(Self { format: Format::Depth, ..working })]
    }

    pub fn bytes(self) -> u64 {
        let texels = u64::from(self.size.x) * u64::from(self.size.y) * u64::from(self.samples);
        let with_mips = if self.storage.has_mips { texels + texels / 3 } else { texels };
        with_mips * self.format.texel_bytes() as u64 * (1 + u64::from(self.storage.is_cube))
    }
}

impl Target {
    pub fn new(gpu: &Gpu, label: &str, shape: Shape) -> Self {
        use wgpu::TextureUsages as Usage;
        let is_read = shape.samples == 1 && shape.format != Format::Depth;
        let texture = gpu.texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { width: shape.size.x, height: shape.size.y, depth_or_array_layers: 1 },
            mip_level_count: if shape.storage.has_mips { shape.size.max_element().ilog2() + 1 } else { 1 },
            sample_count: shape.samples,
            dimension: wgpu::TextureDimension::D2,
            format: shape.format.texture_format(),
            usage: Usage::RENDER_ATTACHMENT
                | if is_read { Usage::TEXTURE_BINDING | Usage::COPY_SRC | Usage::COPY_DST } else { Usage::empty() },
            view_formats: &[],
        });
        let view = mips::level_view(&texture, 0);
        let (cube, faces) = shape.storage.is_cube.then(|| mips::cube_for(gpu, &texture)).unzip();
        let levels = || if shape.storage.has_mips { texture.create_view(&Default::default()) } else { view.clone() };
        Self { shape, whole: faces.unwrap_or_else(levels), view, cube, texture }
    }
}

/// Which slot each pass draws into. Worked out before anything is allocated.
pub struct Layout {
    /// Each slot's shape, and the first pass to use it.
    slots: Vec<(Shape, String)>,
    passes: Vec<Attachments<usize>>,
}

impl Layout {
    /// A slot is free again after the last pass that reads it, so a chain of blurs of any length
    /// ping-pongs between two.
    pub fn new(passes: &[Pass], keep: Keep<'_>, draws_float32: bool) -> Self {
        let mut slots: Vec<(Shape, String)> = Vec::new();
        let mut busy_until: Vec<usize> = Vec::new();
        let mut attachments = Vec::new();
        for (index, pass) in passes.iter().enumerate() {
            let mut claim = |shape: Shape, until: usize| {
                let free = (0..slots.len()).find(|&slot| slots[slot].0 == shape && busy_until[slot] < index);
                let slot = free.unwrap_or_else(|| {
                    slots.push((shape, pass.name.clone()));
                    busy_until.push(0);
                    slots.len() - 1
                });
                busy_until[slot] = until;
                slot
            };
            let is_kept = keep.has(&pass.name);
            let last_reader = passes.iter().rposition(|other| other.reads(&pass.name)).unwrap_or(index);
            let mut shape = Shape::of(pass);
            if is_kept && index + 1 == passes.len() && pass.format == Format::Rgba8 {
                // To be inspected, the picture keeps the values it had before they became bytes.
                shape.format = if pass.multisampled || !draws_float32 { Format::Rgba16 } else { Format::Rgba32 };
            }
            let output = claim(shape, if is_kept { usize::MAX } else { last_reader });
            let [multisampled, depth] = shape.working_shapes(pass).map(|shape| shape.map(|shape| claim(shape, index)));
            attachments.push(Attachments { output, multisampled, depth });
        }
        Self { slots, passes: attachments }
    }

    /// What each pass draws in.
    pub fn formats(&self) -> impl Iterator<Item = Format> {
        self.passes.iter().map(|slots| self.slots[slots.output].0.format)
    }

    pub fn bytes(&self) -> u64 {
        self.slots.iter().map(|(shape, _)| shape.bytes()).sum()
    }
}

/// Holds exactly the targets of the last layout it was given.
#[derive(Default)]
pub struct Pool {
    targets: Vec<Target>,
}

impl Pool {
    pub fn fits(&self, layout: &Layout) -> bool {
        self.targets.iter().map(|target| target.shape).eq(layout.slots.iter().map(|(shape, _)| *shape))
    }

    pub fn provide(&mut self, gpu: &Gpu, layout: &Layout) -> Result<Vec<Attachments<Target>>> {
        if !self.fits(layout) {
            self.refit(gpu, layout)?;
        }
        let target = |slot: usize| self.targets[slot].clone();
        let attach = |slots: &Attachments<usize>| Attachments {
            output: target(slots.output),
            multisampled: slots.multisampled.map(target),
            depth: slots.depth.map(target),
        };
        Ok(layout.passes.iter().map(attach).collect())
    }

    pub fn bytes(&self) -> u64 {
        self.targets.iter().map(|target| target.shape.bytes()).sum()
    }

    fn refit(&mut self, gpu: &Gpu, layout: &Layout) -> Result<()> {
        let mut old = std::mem::take(&mut self.targets);
        let mut take = |shape: Shape| old.iter().position(|target| target.shape == shape).map(|at| old.remove(at));
        let reused: Vec<Option<Target>> = layout.slots.iter().map(|(shape, _)| take(*shape)).collect();
        // The old ones go before the new ones come, so that a resize never holds both.
        drop(old);
        layout.slots.iter().try_for_each(|(shape, _)| gpu.check_size(shape.size))?;
        if gpu.adapter.get_info().device_type != wgpu::DeviceType::DiscreteGpu {
            memory::ensure_room(
                layout.bytes() - reused.iter().flatten().map(|target| target.shape.bytes()).sum::<u64>(),
            )?;
        }
        let slots = reused.into_iter().zip(&layout.slots);
        self.targets =
            slots.map(|(target, (shape, label))| target.unwrap_or_else(|| Target::new(gpu, label, *shape))).collect();
        Ok(())
    }
}
