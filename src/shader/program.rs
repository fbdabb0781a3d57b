//! Compiled code, and what the engine must bind to run each entry point, reflected from naga's modules.

use std::collections::BTreeSet;
use std::sync::Arc;

use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{AddressSpace, Block, ImageClass, ImageDimension, Module, ScalarKind, ShaderStage, Statement, TypeInner};

use super::marks::Markable;
use super::{Doc, Feed, Language, Source};
use crate::assets::picture::Form;

/// What every program calls the vertex stage of a whole frame, and that of meshes.
pub const FULL_FRAME_VERTEX: &str = "cover_frame";
pub const MESH_VERTEX: &str = "place_mesh";
/// The most that every adapter allows in one uniform binding.
const MAX_UNIFORM_BYTES: u32 = 16_384;

pub struct Program {
    pub language: Language,
    pub source: Arc<Source>,
    pub modules: Vec<Module>,
    pub resources: Vec<Resource>,
    pub entries: Vec<Entry>,
    /// A program that has marks already lacks this.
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
        fields: Vec<Field>,
    },
    Texture(Form),
    Sampler(Sampling),
    /// The storage buffer that a traced program writes its findings into.
    Log,
    /// A `var<private>`, which needs no binding.
    Private,
}

/// A member of a uniform struct.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub feed: Feed,
    /// The offset of each of its numbers, in words.
    pub places: Vec<usize>,
    pub scalar: ScalarKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sampling {
    pub filter: Filter,
    pub wrap: Wrap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Filter {
    /// The nearest texel of the full-size level.
    Nearest,
    /// Bilinear, in the full-size level.
    Linear,
    /// As `Linear`, for a picture that `--sharp` may apply to.
    PictureWithoutMips,
    /// The nearest texel of the nearest mip level.
    NearestTexelAndLevel,
    /// Bilinear, in the nearest mip level.
    NearestLevel,
    Trilinear,
    /// Trilinear when it shrinks, and nearest when it enlarges.
    SharpTexels,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wrap {
    Clamp,
    Repeat,
    Mirror,
    /// As the material of each mesh says.
    OfMaterial,
}

/// An entry point: a vertex or fragment function.
#[derive(Clone, Debug)]
pub struct Entry {
    pub name: String,
    /// An index into the program's modules.
    pub module: usize,
    pub doc: Doc,
    pub is_fragment: bool,
    /// It takes at most a `Pixel` and returns one colour, so it can run over the whole frame.
    pub covers_frame: bool,
    /// How many vertices this vertex stage needs to cover the frame.
    pub corners: u32,
    /// The binding numbers of all that it uses, in the functions that it calls too.
    pub uses: BTreeSet<usize>,
    /// The textures that it reads through a sampler.
    pub samples: BTreeSet<usize>,
    /// Where the author's function for it is named in the source.
    pub offset: Option<usize>,
}

impl Filter {
    pub fn uses_mips(self) -> bool {
        !matches!(self, Self::Nearest | Self::Linear | Self::PictureWithoutMips)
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
    pub fn portability_fault(&self) -> Option<String> {
        self.modules.iter().find_map(portability_fault)
    }
}

fn portability_fault(module: &Module) -> Option<String> {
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
    /// `None` for a kind that we cannot bind. `feed` is asked about each field of a uniform.
    pub fn of(
        module: &Module,
        variable: &naga::GlobalVariable,
        feed: &dyn Fn(&str) -> Feed,
        sampling: Sampling,
    ) -> Option<Self> {
        const COLOR: ImageClass = ImageClass::Sampled { kind: ScalarKind::Float, multi: false };
        Some(match (variable.space, &module.types[variable.ty].inner) {
            (AddressSpace::Private, _) => Self::Private,
            (AddressSpace::Uniform, TypeInner::Struct { members, span: span @ ..=MAX_UNIFORM_BYTES }) => {
                let mut fields = Vec::new();
                for member in members {
                    let name = member.name.as_deref().unwrap_or_default();
                    fields.extend(fields_of(module, name, member.ty, member.offset, feed));
                }
                // OpenGL rounds a block up to a whole vec4.
                Self::Uniform { size: span.next_multiple_of(16) as usize, fields }
            }
            (_, TypeInner::Sampler { comparison: false }) => Self::Sampler(sampling),
            (_, TypeInner::Image { dim, arrayed: false, class: COLOR }) => Self::Texture(match dim {
                ImageDimension::D1 => return None,
                ImageDimension::D2 => Form::Flat,
                ImageDimension::D3 => Form::Volume,
                ImageDimension::Cube => Form::Cube,
            }),
            _ => return None,
        })
    }
}

/// The fields of a value that lies `offset` bytes into a uniform. A part is named like `lights[0].color`.
fn fields_of(
    module: &Module,
    name: &str,
    ty: naga::Handle<naga::Type>,
    offset: u32,
    feed: &dyn Fn(&str) -> Feed,
) -> Vec<Field> {
    let mut fields = Vec::new();
    match (feed(name), &module.types[ty].inner) {
        (Feed::InParts, TypeInner::Struct { members, .. }) => {
            for member in members {
                let part = format!("{name}.{}", member.name.as_deref().unwrap_or_default());
                fields.extend(fields_of(module, &part, member.ty, offset + member.offset, feed));
            }
        }
        (Feed::InParts, &TypeInner::Array { base, size: naga::ArraySize::Constant(length), stride }) => {
            for index in 0..length.get() {
                fields.extend(fields_of(module, &format!("{name}[{index}]"), base, offset + index * stride, feed));
            }
        }
        (feed, _) => {
            let mut places = Vec::new();
            let scalar = find_numbers(module, ty, offset as usize / 4, &mut places);
            fields.push(Field { feed, places, scalar });
        }
    }
    fields
}

/// Adds to `places` where each number lies in a value that starts at the word `start`. Returns their kind.
fn find_numbers(module: &Module, ty: naga::Handle<naga::Type>, start: usize, places: &mut Vec<usize>) -> ScalarKind {
    match module.types[ty].inner {
        TypeInner::Scalar(scalar) => {
            places.push(start);
            scalar.kind
        }
        TypeInner::Vector { size, scalar } => {
            places.extend(start..start + size as usize);
            scalar.kind
        }
        TypeInner::Matrix { columns, rows, scalar } => {
            // A column of three numbers takes the room of four.
            let column_stride = (rows as usize).next_power_of_two();
            for column in 0..columns as usize {
                let column_start = start + column * column_stride;
                places.extend(column_start..column_start + rows as usize);
            }
            scalar.kind
        }
        TypeInner::Array { base, size: naga::ArraySize::Constant(length), stride } => {
            let mut kind = ScalarKind::Float;
            for index in 0..length.get() as usize {
                kind = find_numbers(module, base, start + index * stride as usize / 4, places);
            }
            kind
        }
        _ => ScalarKind::Float,
    }
}

impl Entry {
    /// The entry point number `index` of a module whose bindings have been numbered.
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
            covers_frame: true,
            corners: 3,
            uses: used.filter_map(|(handle, _)| binding(handle)).collect(),
            samples: analysis.sampling_set.iter().filter_map(|key| binding(key.image)).collect(),
            offset: None,
        }
    }
}

pub fn blocks_within(statement: &mut Statement) -> Vec<&mut Block> {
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
pub struct Invalid {
    /// The whole chain of causes.
    pub cause: String,
    /// The places that the causes name, narrowest first.
    pub spans: Vec<naga::Span>,
}

pub fn validate(module: &Module) -> Result<ModuleInfo, Invalid> {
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
    Err(Invalid { cause: causes.join(": "), spans })
}
