//! Bind groups and samplers, each made once and then used again.

use std::collections::HashMap;
use std::num::NonZeroU64;
use std::sync::Arc;

use glam::UVec2;

use super::log::Log;
use super::plan::{Bound, Draw, Origin};
use super::targets::Shape;
use super::uploads::Uploads;
use super::{Format, Gpu, Mesh, Rows, Storage, Target};
use crate::assets::Picture;
use crate::assets::model::Tiling;
use crate::error::Result;
use crate::shader::{Filter, Sampling, Wrap};

/// Finds the target behind a pass's name. Where there is none, the shader reads zeros.
pub type Lookup<'a> = &'a dyn Fn(&Origin) -> Option<wgpu::TextureView>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct GroupKey {
    layout: wgpu::BindGroupLayout,
    views: Vec<wgpu::TextureView>,
    samplers: Vec<SamplerKey>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct SamplerKey {
    filter: Filter,
    /// The way of wrapping along u, and that along v and w.
    address_modes: [wgpu::AddressMode; 2],
}

pub struct Bindings {
    gpu: Gpu,
    pub uploads: Uploads,
    groups: HashMap<GroupKey, wgpu::BindGroup>,
    samplers: HashMap<SamplerKey, wgpu::Sampler>,
    /// The clear textures that have been asked for, by their sizes.
    sized_zeros: HashMap<UVec2, Target>,
    /// The log is made when it is first bound.
    log: Option<Log>,
    zeros: Arc<Picture>,
    white: Arc<Picture>,
}

impl Bindings {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            uploads: Uploads::new(),
            groups: HashMap::new(),
            samplers: HashMap::new(),
            sized_zeros: HashMap::new(),
            log: None,
            zeros: Arc::new(Picture::solid([0; 4])),
            white: Arc::new(Picture::solid([255; 4])),
        }
    }

    pub fn log(&mut self) -> Log {
        self.log.get_or_insert_with(|| Log::new(&self.gpu)).clone()
    }

    pub fn forget_groups(&mut self) {
        self.groups.clear();
        self.sized_zeros.clear();
    }

    /// The bind group of `draw`. Its uniforms lie in `uniforms`, at offsets that are given when it is bound.
    pub fn group(
        &mut self,
        draw: &Draw,
        mesh: Option<&Mesh>,
        layout: &wgpu::BindGroupLayout,
        uniforms: &wgpu::Buffer,
        lookup: Lookup<'_>,
    ) -> Result<wgpu::BindGroup> {
        let mut views = Vec::new();
        let mut samplers = Vec::new();
        for (_, bound) in &draw.bindings {
            views.extend(self.view(bound, draw, mesh, lookup)?);
            if let Bound::Sampler(sampling) = bound {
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

    /// Returns `None` for a binding that is no texture.
    fn view(
        &mut self,
        bound: &Bound,
        draw: &Draw,
        mesh: Option<&Mesh>,
        lookup: Lookup<'_>,
    ) -> Result<Option<wgpu::TextureView>> {
        let view = match bound {
            Bound::Uniform(_) | Bound::Sampler(_) | Bound::Log => return Ok(None),
            Bound::Texture(Origin::Picture(picture, rows)) => self.uploads.picture(&self.gpu, &picture.0, *rows)?,
            Bound::Texture(Origin::Live(kind, contents)) => self.uploads.moving.live(&self.gpu, *kind, contents),
            Bound::Texture(Origin::Video(video, index, rows)) => {
                let Uploads { moving, mips, .. } = &mut self.uploads;
                moving.video(&self.gpu, mips, &video.0, *index, *rows, draw.may_read_mips())?
            }
            Bound::Texture(Origin::Zeros(size)) => {
                self.gpu.check_size(*size)?;
                let shape = Shape { size: *size, format: Format::Rgba8, samples: 1, storage: Storage::default() };
                self.sized_zeros.entry(*size).or_insert_with(|| Target::new(&self.gpu, "zeros", shape)).whole.clone()
            }
            Bound::Texture(origin) => match lookup(origin) {
                Some(view) => view,
                None => self.uploads.picture(&self.gpu, &self.zeros, Rows::TopFirst)?,
            },
            Bound::MaterialTexture { is_emission } => {
                let own = match mesh {
                    Some(mesh) if *is_emission => mesh.part.material.emission.as_ref(),
                    Some(mesh) => mesh.part.material.texture.as_ref(),
                    None => None,
                };
                self.uploads.picture(&self.gpu, own.unwrap_or(&self.white), Rows::TopFirst)?
            }
        };
        Ok(Some(view))
    }

    fn create_group(&mut self, draw: &Draw, key: &GroupKey, uniforms: &wgpu::Buffer) -> wgpu::BindGroup {
        for &sampler in &key.samplers {
            self.samplers.entry(sampler).or_insert_with(|| create_sampler(&self.gpu, sampler));
        }

        let has_log = draw.bindings.iter().any(|(_, bound)| *bound == Bound::Log);
        let log = if has_log { self.log().buffer } else { uniforms.clone() };
        let mut entries = Vec::new();
        let mut next_view = 0;
        let mut next_sampler = 0;
        for (binding, bound) in &draw.bindings {
            let resource = match bound {
                Bound::Uniform(words) => {
                    let size = NonZeroU64::new(size_of_val(words.as_slice()) as u64);
                    wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer: uniforms, offset: 0, size })
                }
                Bound::Log => log.as_entire_binding(),
                Bound::Sampler(_) => {
                    next_sampler += 1;
                    wgpu::BindingResource::Sampler(&self.samplers[&key.samplers[next_sampler - 1]])
                }
                Bound::Texture(_) | Bound::MaterialTexture { .. } => {
                    next_view += 1;
                    wgpu::BindingResource::TextureView(&key.views[next_view - 1])
                }
            };
            entries.push(wgpu::BindGroupEntry { binding: *binding as u32, resource });
        }

        self.gpu.count(|counts| counts.bind_groups += 1);
        let label = Some(draw.program.entries[draw.fragment].name.as_str());
        self.gpu.device.create_bind_group(&wgpu::BindGroupDescriptor { label, layout: &key.layout, entries: &entries })
    }
}

impl SamplerKey {
    fn of(Sampling { filter, wrap }: Sampling, mesh: Option<&Mesh>) -> Self {
        let tilings = match wrap {
            Wrap::Clamp => [Tiling::Clamp; 2],
            Wrap::Repeat => [Tiling::Repeat; 2],
            Wrap::Mirror => [Tiling::Mirror; 2],
            Wrap::OfMaterial => mesh.map_or([Tiling::Repeat; 2], |mesh| mesh.part.material.tilings),
        };
        let address_modes = tilings.map(|tiling| match tiling {
            Tiling::Clamp => wgpu::AddressMode::ClampToEdge,
            Tiling::Repeat => wgpu::AddressMode::Repeat,
            Tiling::Mirror => wgpu::AddressMode::MirrorRepeat,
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

    let usual = wgpu::SamplerDescriptor::default();
    gpu.device.create_sampler(&wgpu::SamplerDescriptor {
        label: Some("scene"),
        address_mode_u: along_u,
        address_mode_v: along_v,
        address_mode_w: along_v,
        mag_filter: if filter == Filter::SharpTexels { FilterMode::Nearest } else { min_filter },
        min_filter,
        mipmap_filter,
        lod_max_clamp: if filter.uses_mips() { usual.lod_max_clamp } else { 0.0 },
        ..usual
    })
}
