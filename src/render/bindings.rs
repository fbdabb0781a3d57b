//! Caches of bind groups and samplers.

use std::collections::HashMap;
use std::num::NonZeroU64;
use std::sync::Arc;

use glam::UVec2;

use super::plan::{Binding, Draw, TextureSource};
use super::targets::TargetDesc;
use super::trace_log::TraceLog;
use super::uploads::Uploads;
use super::{Format, Gpu, Mesh, RowOrder, StorageOptions, Target};
use crate::assets::Image;
use crate::assets::model::WrapMode;
use crate::base::error::Result;
use crate::compiler::shader::{Filter, SamplerDesc, Wrap};

/// Finds the target of a named pass. If there is none, the shader reads zeros.
pub type TargetLookup<'a> = &'a dyn Fn(&TextureSource) -> Option<wgpu::TextureView>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct GroupKey {
    layout: wgpu::BindGroupLayout,
    views: Vec<wgpu::TextureView>,
    samplers: Vec<SamplerKey>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct SamplerKey {
    filter: Filter,
    /// The address mode for u, and the one for v and w.
    address_modes: [wgpu::AddressMode; 2],
}

pub struct BindGroupCache {
    gpu: Gpu,
    pub uploads: Uploads,
    groups: HashMap<GroupKey, wgpu::BindGroup>,
    samplers: HashMap<SamplerKey, wgpu::Sampler>,
    /// Zero-filled textures, by size.
    cleared_targets: HashMap<UVec2, Target>,
    /// The trace log, which is created when it is first bound.
    log: Option<TraceLog>,
    zeros: Arc<Image>,
    white: Arc<Image>,
}

impl BindGroupCache {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            uploads: Uploads::new(),
            groups: HashMap::new(),
            samplers: HashMap::new(),
            cleared_targets: HashMap::new(),
            log: None,
            zeros: Arc::new(Image::solid([0; 4])),
            white: Arc::new(Image::solid([255; 4])),
        }
    }

    pub fn log(&mut self) -> TraceLog {
        self.log.get_or_insert_with(|| TraceLog::new(&self.gpu)).clone()
    }

    pub fn clear_groups(&mut self) {
        self.groups.clear();
        self.cleared_targets.clear();
    }

    /// The bind group of `draw`. Its uniforms are in the buffer `uniforms`, at dynamic offsets.
    pub fn group(
        &mut self,
        draw: &Draw,
        mesh: Option<&Mesh>,
        layout: &wgpu::BindGroupLayout,
        uniforms: &wgpu::Buffer,
        lookup: TargetLookup<'_>,
    ) -> Result<wgpu::BindGroup> {
        let mut views = Vec::new();
        let mut samplers = Vec::new();
        for (_, binding) in &draw.bindings {
            views.extend(self.view(binding, draw, mesh, lookup)?);
            if let Binding::Sampler(sampling) = binding {
                samplers.push(SamplerKey::of(*sampling, mesh));
            }
        }
        let key = GroupKey { layout: layout.clone(), views, samplers };
        if let Some(group) = self.groups.get(&key) {
            return Ok(group.clone());
        }

        let group = self.create_group(draw, &key, uniforms);
        self.groups.insert(key, group.clone());
        Ok(group)
    }

    /// Returns `None` for a binding that is not a texture.
    fn view(
        &mut self,
        binding: &Binding,
        draw: &Draw,
        mesh: Option<&Mesh>,
        lookup: TargetLookup<'_>,
    ) -> Result<Option<wgpu::TextureView>> {
        let view = match binding {
            Binding::Uniform(_) | Binding::Sampler(_) | Binding::Log => return Ok(None),
            Binding::Texture(TextureSource::Image(image, rows)) => self.uploads.image(&self.gpu, &image.0, *rows)?,
            Binding::Texture(TextureSource::Live(kind, contents)) => {
                self.uploads.dynamic.live(&self.gpu, *kind, contents)
            }
            Binding::Texture(TextureSource::Video(video, index, rows)) => {
                let Uploads { dynamic, mips, .. } = &mut self.uploads;
                dynamic.video(&self.gpu, mips, &video.0, *index, *rows, draw.may_read_mips())?
            }
            Binding::Texture(TextureSource::Zeros(size)) => {
                self.gpu.check_size(*size)?;
                let shape =
                    TargetDesc { size: *size, format: Format::Rgba8, samples: 1, storage: StorageOptions::default() };
                self.cleared_targets
                    .entry(*size)
                    .or_insert_with(|| Target::new(&self.gpu, "zeros", shape))
                    .sampled_view
                    .clone()
            }
            Binding::Texture(origin) => match lookup(origin) {
                Some(view) => view,
                None => self.uploads.image(&self.gpu, &self.zeros, RowOrder::TopFirst)?,
            },
            Binding::MaterialTexture { is_emission } => {
                let own = match mesh {
                    Some(mesh) if *is_emission => mesh.part.material.emission.as_ref(),
                    Some(mesh) => mesh.part.material.texture.as_ref(),
                    None => None,
                };
                self.uploads.image(&self.gpu, own.unwrap_or(&self.white), RowOrder::TopFirst)?
            }
        };
        Ok(Some(view))
    }

    fn create_group(&mut self, draw: &Draw, key: &GroupKey, uniforms: &wgpu::Buffer) -> wgpu::BindGroup {
        for &sampler in &key.samplers {
            self.samplers.entry(sampler).or_insert_with(|| create_sampler(&self.gpu, sampler));
        }

        let has_log = draw.bindings.iter().any(|(_, binding)| *binding == Binding::Log);
        let log = if has_log { self.log().buffer } else { uniforms.clone() };
        let mut entries = Vec::new();
        let mut next_view = 0;
        let mut next_sampler = 0;
        for (number, binding) in &draw.bindings {
            let resource = match binding {
                Binding::Uniform(words) => {
                    let size = NonZeroU64::new(size_of_val(words.as_slice()) as u64);
                    wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer: uniforms, offset: 0, size })
                }
                Binding::Log => log.as_entire_binding(),
                Binding::Sampler(_) => {
                    next_sampler += 1;
                    wgpu::BindingResource::Sampler(&self.samplers[&key.samplers[next_sampler - 1]])
                }
                Binding::Texture(_) | Binding::MaterialTexture { .. } => {
                    next_view += 1;
                    wgpu::BindingResource::TextureView(&key.views[next_view - 1])
                }
            };
            entries.push(wgpu::BindGroupEntry { binding: *number as u32, resource });
        }

        self.gpu.count(|counts| counts.bind_groups += 1);
        let label = Some(draw.program.entries[draw.fragment].name.as_str());
        self.gpu.device.create_bind_group(&wgpu::BindGroupDescriptor { label, layout: &key.layout, entries: &entries })
    }
}

impl SamplerKey {
    fn of(SamplerDesc { filter, wrap }: SamplerDesc, mesh: Option<&Mesh>) -> Self {
        let wrap_modes = match wrap {
            Wrap::Clamp => [WrapMode::Clamp; 2],
            Wrap::Repeat => [WrapMode::Repeat; 2],
            Wrap::Mirror => [WrapMode::Mirror; 2],
            Wrap::FromMaterial => mesh.map_or([WrapMode::Repeat; 2], |mesh| mesh.part.material.wrap_modes),
        };
        let address_modes = wrap_modes.map(|wrap_mode| match wrap_mode {
            WrapMode::Clamp => wgpu::AddressMode::ClampToEdge,
            WrapMode::Repeat => wgpu::AddressMode::Repeat,
            WrapMode::Mirror => wgpu::AddressMode::MirrorRepeat,
        });
        Self { filter, address_modes }
    }
}

fn create_sampler(gpu: &Gpu, SamplerKey { filter, address_modes: [along_u, along_v] }: SamplerKey) -> wgpu::Sampler {
    use wgpu::{FilterMode, MipmapFilterMode};

    let min_filter = match filter {
        Filter::Nearest | Filter::NearestTexelAndLevel => FilterMode::Nearest,
        _ => FilterMode::Linear,
    };
    let mipmap_filter = match filter {
        Filter::Trilinear | Filter::SharpTexels => MipmapFilterMode::Linear,
        _ => MipmapFilterMode::Nearest,
    };

    let default = wgpu::SamplerDescriptor::default();
    gpu.device.create_sampler(&wgpu::SamplerDescriptor {
        label: Some("scene"),
        address_mode_u: along_u,
        address_mode_v: along_v,
        address_mode_w: along_v,
        mag_filter: if filter == Filter::SharpTexels { FilterMode::Nearest } else { min_filter },
        min_filter,
        mipmap_filter,
        lod_max_clamp: if filter.uses_mips() { default.lod_max_clamp } else { 0.0 },
        ..default
    })
}
