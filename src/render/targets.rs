//! Render targets, and their reuse by passes whose lifetimes do not overlap.

use glam::UVec2;

use super::mips::{self, Cube};
use super::{Format, Gpu, Keep, Pass, StorageOptions, memory};
use crate::base::error::Result;

pub const MSAA_SAMPLES: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TargetDesc {
    pub size: UVec2,
    pub format: Format,
    pub samples: u32,
    pub storage: StorageOptions,
}

#[derive(Clone, Debug)]
pub struct Target {
    pub desc: TargetDesc,
    pub texture: wgpu::Texture,
    /// The view of the base level, which a pass draws into.
    pub view: wgpu::TextureView,
    /// The view that later passes sample: all mip levels, or the cubemap.
    pub sampled_view: wgpu::TextureView,
    pub cube: Option<Cube>,
}

/// The attachments of one pass. `T` is first a slot index, and later the target in that slot.
#[derive(Clone, Debug)]
pub struct Attachments<T> {
    pub output: T,
    /// The multisampled attachment, which is resolved into `output`.
    pub multisampled: Option<T>,
    pub depth: Option<T>,
}

impl TargetDesc {
    pub fn of(pass: &Pass) -> Self {
        Self { size: pass.size, format: pass.format, samples: 1, storage: pass.storage }
    }

    /// The multisampled attachment that `pass` needs for an output like this one.
    pub fn for_multisampling(self, pass: &Pass) -> Option<Self> {
        pass.multisampled.then_some(Self { samples: MSAA_SAMPLES, storage: StorageOptions::default(), ..self })
    }

    /// The depth attachment that `pass` needs for an output like this one.
    pub fn for_depth(self, pass: &Pass) -> Option<Self> {
        let samples = if pass.multisampled { MSAA_SAMPLES } else { 1 };
        pass.has_depth().then_some(Self {
            size: self.size,
            format: Format::Depth,
            samples,
            storage: StorageOptions::default(),
        })
    }

    pub fn bytes(self) -> u64 {
        let texels = u64::from(self.size.x) * u64::from(self.size.y) * u64::from(self.samples);
        let with_mips = if self.storage.has_mips { texels + texels / 3 } else { texels };
        // A cubemap is stored twice: as the strip that is drawn, and as the faces that are sampled.
        let copies = if self.storage.is_cube { 2 } else { 1 };
        copies * with_mips * self.format.texel_bytes() as u64
    }
}

impl Target {
    pub fn new(gpu: &Gpu, label: &str, desc: TargetDesc) -> Self {
        use wgpu::TextureUsages as Usage;

        let mut usage = Usage::RENDER_ATTACHMENT;
        if desc.samples == 1 && desc.format != Format::Depth {
            usage |= Usage::TEXTURE_BINDING | Usage::COPY_SRC | Usage::COPY_DST;
        }
        let texture = gpu.texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { width: desc.size.x, height: desc.size.y, depth_or_array_layers: 1 },
            mip_level_count: if desc.storage.has_mips { desc.size.max_element().ilog2() + 1 } else { 1 },
            sample_count: desc.samples,
            dimension: wgpu::TextureDimension::D2,
            format: desc.format.texture_format(),
            usage,
            view_formats: &[],
        });

        let view = mips::level_view(&texture, 0);
        let cube = desc.storage.is_cube.then(|| Cube::for_strip(gpu, &texture));
        let sampled_view = match &cube {
            Some(cube) => cube.view.clone(),
            None if desc.storage.has_mips => texture.create_view(&Default::default()),
            None => view.clone(),
        };
        Self { desc, texture, view, sampled_view, cube }
    }
}

/// The assignment of passes to slots, which is computed before anything is allocated.
#[derive(Default)]
pub struct TargetLayout {
    slots: Vec<TargetSlot>,
    passes: Vec<Attachments<usize>>,
}

struct TargetSlot {
    desc: TargetDesc,
    /// The name of the first pass that uses the slot.
    label: String,
    /// The index of the last pass that needs what the slot holds.
    last_use: usize,
}

impl TargetLayout {
    /// A slot is free again after the last pass that reads it, so a chain of blurs of any length
    /// ping-pongs between two.
    pub fn new(passes: &[Pass], keep: Keep<'_>, draws_float32: bool) -> Self {
        let mut layout = Self::default();
        for (index, pass) in passes.iter().enumerate() {
            let is_kept = keep.has(&pass.name);
            let is_image = index + 1 == passes.len();
            let mut desc = TargetDesc::of(pass);
            if is_kept && is_image && pass.format == Format::Rgba8 {
                // An inspected image keeps its values from before they are quantized to 8 bits.
                let takes_float32 = draws_float32 && !pass.multisampled && !pass.blends();
                desc.format = if takes_float32 { Format::Rgba32 } else { Format::Rgba16 };
            }

            let output = if is_kept || (is_image && desc.format == Format::Rgba8) {
                // A window may show this target while the next frame is drawn, so no other pass may write it.
                layout.add_slot(desc, pass, usize::MAX)
            } else {
                let last_reader = passes.iter().rposition(|other| other.reads(&pass.name));
                layout.acquire_slot(desc, pass, last_reader.unwrap_or(index))
            };
            let multisampled = desc.for_multisampling(pass).map(|desc| layout.acquire_slot(desc, pass, index));
            let depth = desc.for_depth(pass).map(|desc| layout.acquire_slot(desc, pass, index));
            layout.passes.push(Attachments { output, multisampled, depth });
        }
        layout
    }

    /// Returns a slot that is free for the current pass, and reserves it until the pass at `last_use`.
    fn acquire_slot(&mut self, desc: TargetDesc, pass: &Pass, last_use: usize) -> usize {
        let now = self.passes.len();
        match self.slots.iter().position(|slot| slot.desc == desc && slot.last_use < now) {
            Some(free) => {
                self.slots[free].last_use = last_use;
                free
            }
            None => self.add_slot(desc, pass, last_use),
        }
    }

    fn add_slot(&mut self, desc: TargetDesc, pass: &Pass, last_use: usize) -> usize {
        self.slots.push(TargetSlot { desc, label: pass.name.clone(), last_use });
        self.slots.len() - 1
    }

    pub fn bytes(&self) -> u64 {
        self.slots.iter().map(|slot| slot.desc.bytes()).sum()
    }
}

/// Holds exactly the targets of the last layout it was given.
#[derive(Default)]
pub struct TargetPool {
    targets: Vec<Target>,
}

impl TargetPool {
    pub fn fits(&self, layout: &TargetLayout) -> bool {
        self.targets.iter().map(|target| target.desc).eq(layout.slots.iter().map(|slot| slot.desc))
    }

    pub fn allocate(&mut self, gpu: &Gpu, layout: &TargetLayout) -> Result<Vec<Attachments<Target>>> {
        if !self.fits(layout) {
            self.reallocate(gpu, layout)?;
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
        self.targets.iter().map(|target| target.desc.bytes()).sum()
    }

    fn reallocate(&mut self, gpu: &Gpu, layout: &TargetLayout) -> Result<()> {
        let mut old = std::mem::take(&mut self.targets);
        let mut reused = Vec::new();
        let mut new_bytes = 0;
        for slot in &layout.slots {
            gpu.check_size(slot.desc.size)?;
            match old.iter().position(|target| target.desc == slot.desc) {
                Some(index) => reused.push(Some(old.remove(index))),
                None => {
                    reused.push(None);
                    new_bytes += slot.desc.bytes();
                }
            }
        }
        // The old targets are dropped before the new ones are created, so that a resize never holds both.
        drop(old);
        if gpu.adapter.get_info().device_type != wgpu::DeviceType::DiscreteGpu {
            memory::ensure_available(new_bytes)?;
        }

        for (slot, target) in layout.slots.iter().zip(reused) {
            self.targets.push(target.unwrap_or_else(|| Target::new(gpu, &slot.label, slot.desc)));
        }
        Ok(())
    }
}
