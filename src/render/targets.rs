//! Render targets, and sharing them between passes whose results are not needed at once.

use glam::UVec2;

use super::mips::{self, Cube};
use super::{Format, Gpu, Keep, Pass, Storage, memory};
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
    /// The view of the full-size level, which a pass draws into.
    pub view: wgpu::TextureView,
    /// The view that later passes read: all the levels, or the cube.
    pub whole: wgpu::TextureView,
    pub cube: Option<Cube>,
}

/// What one pass draws into: `T` is a slot's number, and then the target in that slot.
#[derive(Clone, Debug)]
pub struct Attachments<T> {
    pub output: T,
    /// The samples are drawn into first, and then resolved to `output`.
    pub multisampled: Option<T>,
    pub depth: Option<T>,
}

impl Shape {
    pub fn of(pass: &Pass) -> Self {
        Self { size: pass.size, format: pass.format, samples: 1, storage: pass.storage }
    }

    /// The samples that `pass` draws into before they are resolved to an output of this shape.
    pub fn of_samples(self, pass: &Pass) -> Option<Self> {
        pass.multisampled.then_some(Self { samples: MSAA_SAMPLES, storage: Storage::default(), ..self })
    }

    /// The depth buffer that `pass` needs beside an output of this shape.
    pub fn of_depth(self, pass: &Pass) -> Option<Self> {
        let samples = if pass.multisampled { MSAA_SAMPLES } else { 1 };
        pass.has_depth().then_some(Self {
            size: self.size,
            format: Format::Depth,
            samples,
            storage: Storage::default(),
        })
    }

    pub fn bytes(self) -> u64 {
        let texels = u64::from(self.size.x) * u64::from(self.size.y) * u64::from(self.samples);
        let with_mips = if self.storage.has_mips { texels + texels / 3 } else { texels };
        // A cube is kept twice: as the strip that is drawn, and as the faces that are read.
        let copies = if self.storage.is_cube { 2 } else { 1 };
        copies * with_mips * self.format.texel_bytes() as u64
    }
}

impl Target {
    pub fn new(gpu: &Gpu, label: &str, shape: Shape) -> Self {
        use wgpu::TextureUsages as Usage;

        let mut usage = Usage::RENDER_ATTACHMENT;
        if shape.samples == 1 && shape.format != Format::Depth {
            usage |= Usage::TEXTURE_BINDING | Usage::COPY_SRC | Usage::COPY_DST;
        }
        let texture = gpu.texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { width: shape.size.x, height: shape.size.y, depth_or_array_layers: 1 },
            mip_level_count: if shape.storage.has_mips { shape.size.max_element().ilog2() + 1 } else { 1 },
            sample_count: shape.samples,
            dimension: wgpu::TextureDimension::D2,
            format: shape.format.texture_format(),
            usage,
            view_formats: &[],
        });

        let view = mips::level_view(&texture, 0);
        let cube = shape.storage.is_cube.then(|| Cube::for_strip(gpu, &texture));
        let whole = match &cube {
            Some(cube) => cube.view.clone(),
            None if shape.storage.has_mips => texture.create_view(&Default::default()),
            None => view.clone(),
        };
        Self { shape, texture, view, whole, cube }
    }
}

/// Which slot each pass draws into. A layout is worked out before anything is allocated.
#[derive(Default)]
pub struct Layout {
    slots: Vec<Slot>,
    passes: Vec<Attachments<usize>>,
}

struct Slot {
    shape: Shape,
    /// The name of the first pass that uses the slot.
    label: String,
    /// The index of the last pass that needs what the slot holds.
    busy_until: usize,
}

impl Layout {
    /// A slot is free again after the last pass that reads it, so a chain of blurs of any length
    /// ping-pongs between two.
    pub fn new(passes: &[Pass], keep: Keep<'_>, draws_float32: bool) -> Self {
        let mut layout = Self::default();
        for (index, pass) in passes.iter().enumerate() {
            let is_kept = keep.has(&pass.name);
            let is_picture = index + 1 == passes.len();
            let mut shape = Shape::of(pass);
            if is_kept && is_picture && pass.format == Format::Rgba8 {
                // An inspected picture keeps the values that it had before they became bytes.
                let takes_float32 = draws_float32 && !pass.multisampled && !pass.blends();
                shape.format = if takes_float32 { Format::Rgba32 } else { Format::Rgba16 };
            }

            let output = if is_kept || (is_picture && shape.format == Format::Rgba8) {
                // A window may show this target while the next frame is drawn, so no other pass may write it.
                layout.add_slot(shape, pass, usize::MAX)
            } else {
                let last_reader = passes.iter().rposition(|other| other.reads(&pass.name));
                layout.claim_slot(shape, pass, last_reader.unwrap_or(index))
            };
            let multisampled = shape.of_samples(pass).map(|shape| layout.claim_slot(shape, pass, index));
            let depth = shape.of_depth(pass).map(|shape| layout.claim_slot(shape, pass, index));
            layout.passes.push(Attachments { output, multisampled, depth });
        }
        layout
    }

    /// Returns a slot that is free for the pass being laid out, and keeps it until the pass at `busy_until`.
    fn claim_slot(&mut self, shape: Shape, pass: &Pass, busy_until: usize) -> usize {
        let now = self.passes.len();
        match self.slots.iter().position(|slot| slot.shape == shape && slot.busy_until < now) {
            Some(free) => {
                self.slots[free].busy_until = busy_until;
                free
            }
            None => self.add_slot(shape, pass, busy_until),
        }
    }

    fn add_slot(&mut self, shape: Shape, pass: &Pass, busy_until: usize) -> usize {
        self.slots.push(Slot { shape, label: pass.name.clone(), busy_until });
        self.slots.len() - 1
    }

    pub fn bytes(&self) -> u64 {
        self.slots.iter().map(|slot| slot.shape.bytes()).sum()
    }
}

/// Holds exactly the targets of the last layout it was given.
#[derive(Default)]
pub struct Pool {
    targets: Vec<Target>,
}

impl Pool {
    pub fn fits(&self, layout: &Layout) -> bool {
        self.targets.iter().map(|target| target.shape).eq(layout.slots.iter().map(|slot| slot.shape))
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
        let mut reused = Vec::new();
        let mut new_bytes = 0;
        for slot in &layout.slots {
            gpu.check_size(slot.shape.size)?;
            match old.iter().position(|target| target.shape == slot.shape) {
                Some(index) => reused.push(Some(old.remove(index))),
                None => {
                    reused.push(None);
                    new_bytes += slot.shape.bytes();
                }
            }
        }
        // The old targets go before the new ones come, so that a resize never holds both.
        drop(old);
        if gpu.adapter.get_info().device_type != wgpu::DeviceType::DiscreteGpu {
            memory::ensure_room(new_bytes)?;
        }

        for (slot, target) in layout.slots.iter().zip(reused) {
            self.targets.push(target.unwrap_or_else(|| Target::new(gpu, &slot.label, slot.shape)));
        }
        Ok(())
    }
}
