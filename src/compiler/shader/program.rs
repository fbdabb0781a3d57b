//! A compiled program and its reflection data: the resources that each entry point needs bound.

use std::collections::BTreeSet;
use std::sync::Arc;

use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{AddressSpace, Block, ImageClass, ImageDimension, Module, ScalarKind, ShaderStage, Statement, TypeInner};

use super::markers::Markable;
use super::{Doc, Language, SourceMap, UniformSource};
use crate::assets::images::Dimension;

/// The names, in every program, of the full-frame vertex stage and of the mesh vertex stage.
pub const FULL_FRAME_VERTEX: &str = "cover_frame";
pub const MESH_VERTEX: &str = "place_mesh";
/// The most that every adapter allows in one uniform binding.
const MAX_UNIFORM_BYTES: u32 = 16_384;

#[derive(Clone)]
pub struct Program {
    pub language: Language,
    pub source: Arc<SourceMap>,
    pub modules: Vec<Module>,
    pub resources: Vec<Resource>,
    pub entries: Vec<EntryPoint>,
    /// Recompiles the program with markers. It is `None` if the program has markers already.
    pub markable: Option<Arc<dyn Markable>>,
}

/// A uniform, texture or sampler. Its index in `Program::resources` is its binding number.
#[derive(Clone, Debug)]
pub struct Resource {
    pub name: String,
    pub kind: ResourceKind,
    pub doc: Doc,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ResourceKind {
    Uniform {
        size: usize,
        fields: Vec<UniformField>,
    },
    Texture(Dimension),
    Sampler(SamplerDesc),
    /// The storage buffer that a traced program writes its results to.
    Log,
    /// A `var<private>`, which needs no binding.
    Private,
}

/// A member of a uniform struct.
#[derive(Clone, Debug, PartialEq)]
pub struct UniformField {
    pub name: String,
    pub source: UniformSource,
    /// The offset of each scalar component, in 32-bit words.
    pub word_offsets: Vec<usize>,
    pub scalar: ScalarKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SamplerDesc {
    pub filter: Filter,
    pub wrap: Wrap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Filter {
    /// The nearest texel of the full-size level.
    Nearest,
    /// Bilinear, in the full-size level.
    Linear,
    /// As `Linear`, for an image that `--sharp` may apply to.
    ImageWithoutMips,
    /// The nearest texel of the nearest mip level.
    NearestTexelAndLevel,
    /// Bilinear, in the nearest mip level.
    NearestLevel,
    Trilinear,
    /// Trilinear for minification, and nearest for magnification.
    SharpTexels,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wrap {
    Clamp,
    Repeat,
    Mirror,
    /// The wrap mode of each mesh's material.
    FromMaterial,
}

/// An entry point: a vertex or fragment function.
#[derive(Clone, Debug)]
pub struct EntryPoint {
    pub name: String,
    /// An index into the program's modules.
    pub module: usize,
    pub doc: Doc,
    pub is_fragment: bool,
    /// Whether it takes at most a `Pixel` and returns one colour, so that it can run as a full-frame pass.
    pub is_full_frame: bool,
    /// How many vertices this vertex stage needs to cover the frame.
    pub vertex_count: u32,
    /// The binding numbers of the resources that it uses, directly or through calls.
    pub used_bindings: BTreeSet<usize>,
    /// The textures that it reads through a sampler.
    pub sampled_textures: BTreeSet<usize>,
    /// The source offset of the name of the author's function.
    pub offset: Option<usize>,
}

impl Filter {
    pub fn uses_mips(self) -> bool {
        !matches!(self, Self::Nearest | Self::Linear | Self::ImageWithoutMips)
    }
}

impl std::fmt::Debug for Program {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_list().entries(self.entries.iter().map(|entry| &entry.name)).finish()
    }
}

impl Program {
    pub fn entry(&self, name: &str) -> Option<usize> {
        self.entries.iter().position(|entry| entry.name == name)
    }

    /// Why naga could not write this for Metal or for DirectX 12, if it could not.
    pub fn portability_error(&self) -> Option<String> {
        self.modules.iter().find_map(portability_error)
    }
}

fn portability_error(module: &Module) -> Option<String> {
    use naga::back::{hlsl, msl};
    let info = validate(module).ok()?;

    let options = msl::Options { lang_version: (2, 1), ..Default::default() };
    if let Err(cause) = msl::write_string(module, &info, &options, &Default::default()) {
        return Some(format!("it cannot be written for Metal: {cause}"));
    }

    let options = hlsl::Options::default();
    let all_entries = hlsl::PipelineOptions::default();
    let mut text = String::new();
    if let Err(cause) = hlsl::Writer::new(&mut text, &options, &all_entries).write(module, &info, None) {
        return Some(format!("it cannot be written for DirectX 12: {cause}"));
    }
    None
}

impl ResourceKind {
    /// Returns `None` for a resource that we cannot bind. The callback gives the source of each uniform field.
    pub fn of(
        module: &Module,
        variable: &naga::GlobalVariable,
        source: &dyn Fn(&str) -> UniformSource,
        sampling: SamplerDesc,
    ) -> Option<Self> {
        const COLOR: ImageClass = ImageClass::Sampled { kind: ScalarKind::Float, multi: false };
        Some(match (variable.space, &module.types[variable.ty].inner) {
            (AddressSpace::Private, _) => Self::Private,
            (AddressSpace::Uniform, TypeInner::Struct { members, span: span @ ..=MAX_UNIFORM_BYTES }) => {
                let mut fields = Vec::new();
                for member in members {
                    let name = member.name.as_deref().unwrap_or_default();
                    fields.extend(fields_of(module, name, member.ty, member.offset, source));
                }
                // OpenGL rounds a block up to a whole vec4.
                Self::Uniform { size: span.next_multiple_of(16) as usize, fields }
            }
            (_, TypeInner::Sampler { comparison: false }) => Self::Sampler(sampling),
            (_, TypeInner::Image { dim, arrayed: false, class: COLOR }) => Self::Texture(match dim {
                ImageDimension::D1 => return None,
                ImageDimension::D2 => Dimension::Flat,
                ImageDimension::D3 => Dimension::Volume,
                ImageDimension::Cube => Dimension::Cube,
            }),
            _ => return None,
        })
    }
}

/// Flattens a value at byte `offset` of a uniform into fields, with names such as `lights[0].color`.
fn fields_of(
    module: &Module,
    name: &str,
    ty: naga::Handle<naga::Type>,
    offset: u32,
    source: &dyn Fn(&str) -> UniformSource,
) -> Vec<UniformField> {
    let mut fields = Vec::new();
    match (source(name), &module.types[ty].inner) {
        (UniformSource::Composite, TypeInner::Struct { members, .. }) => {
            for member in members {
                let part = format!("{name}.{}", member.name.as_deref().unwrap_or_default());
                fields.extend(fields_of(module, &part, member.ty, offset + member.offset, source));
            }
        }
        (UniformSource::Composite, &TypeInner::Array { base, size: naga::ArraySize::Constant(length), stride }) => {
            for index in 0..length.get() {
                fields.extend(fields_of(module, &format!("{name}[{index}]"), base, offset + index * stride, source));
            }
        }
        (source, _) => {
            let mut word_offsets = Vec::new();
            let scalar = collect_word_offsets(module, ty, offset as usize / 4, &mut word_offsets);
            fields.push(UniformField { name: name.into(), source, word_offsets, scalar });
        }
    }
    fields
}

/// Appends the word offset of each scalar in a value that starts at the word `start`, and returns the scalar kind.
fn collect_word_offsets(
    module: &Module,
    ty: naga::Handle<naga::Type>,
    start: usize,
    word_offsets: &mut Vec<usize>,
) -> ScalarKind {
    match module.types[ty].inner {
        TypeInner::Scalar(scalar) => {
            word_offsets.push(start);
            scalar.kind
        }
        TypeInner::Vector { size, scalar } => {
            word_offsets.extend(start..start + size as usize);
            scalar.kind
        }
        TypeInner::Matrix { columns, rows, scalar } => {
            // A column of three components is padded to four.
            let column_stride = (rows as usize).next_power_of_two();
            for column in 0..columns as usize {
                let column_start = start + column * column_stride;
                word_offsets.extend(column_start..column_start + rows as usize);
            }
            scalar.kind
        }
        TypeInner::Array { base, size: naga::ArraySize::Constant(length), stride } => {
            let mut kind = ScalarKind::Float;
            for index in 0..length.get() as usize {
                kind = collect_word_offsets(module, base, start + index * stride as usize / 4, word_offsets);
            }
            kind
        }
        _ => ScalarKind::Float,
    }
}

impl EntryPoint {
    /// Reflects the entry point at `index`, in a module whose bindings have been numbered.
    pub fn of(module: &Module, info: &ModuleInfo, index: usize) -> Self {
        let entry = &module.entry_points[index];
        let analysis = info.get_entry_point(index);
        let binding = |handle: naga::Handle<naga::GlobalVariable>| {
            Some(module.global_variables[handle].binding.as_ref()?.binding as usize)
        };
        let used = module.global_variables.iter().filter(|(handle, _)| !analysis[*handle].is_empty());
        Self {
            name: entry.name.clone(),
            module: 0,
            doc: Doc::default(),
            is_fragment: entry.stage == ShaderStage::Fragment,
            is_full_frame: true,
            vertex_count: 3,
            used_bindings: used.filter_map(|(handle, _)| binding(handle)).collect(),
            sampled_textures: analysis.sampling_set.iter().filter_map(|key| binding(key.image)).collect(),
            offset: None,
        }
    }
}

pub fn child_blocks(statement: &mut Statement) -> Vec<&mut Block> {
    match statement {
        Statement::Block(inner) => vec![inner],
        Statement::If { accept, reject, .. } => vec![accept, reject],
        Statement::Loop { body, continuing, .. } => vec![body, continuing],
        Statement::Switch { cases, .. } => cases.iter_mut().map(|case| &mut case.body).collect(),
        _ => Vec::new(),
    }
}

/// Why a module is not valid.
#[derive(Debug)]
pub struct ValidationFailure {
    /// The whole chain of causes.
    pub cause: String,
    /// The spans that the causes name, narrowest first.
    pub spans: Vec<naga::Span>,
}

pub fn validate(module: &Module) -> Result<ModuleInfo, ValidationFailure> {
    let capabilities = Capabilities::default() | Capabilities::SHADER_FLOAT16_IN_FLOAT32;
    let error = match Validator::new(ValidationFlags::all(), capabilities).validate(module) {
        Ok(info) => return Ok(info),
        Err(error) => error,
    };

    let mut causes = Vec::new();
    let mut next: Option<&dyn std::error::Error> = Some(error.as_inner());
    while let Some(cause) = next {
        causes.push(cause.to_string());
        next = cause.source();
    }
    let mut spans: Vec<naga::Span> = error.spans().map(|(span, _)| *span).collect();
    spans.reverse();
    Err(ValidationFailure { cause: causes.join(": "), spans })
}
