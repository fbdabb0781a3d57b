//! What the engine must bind to run each entry point, reflected from naga's module.

use std::collections::BTreeSet;

use naga::valid::ModuleInfo;
use naga::{AddressSpace, Binding, Handle, ImageClass, ImageDimension, Module, ScalarKind, ShaderStage, TypeInner};

use super::annotation::{Doc, Docs, Fault, Subject};

/// The most that every adapter allows in one uniform binding.
const MAX_UNIFORM_BYTES: u32 = 16_384;

/// A uniform, texture or sampler. Its index in `Shader::resources` is its binding number.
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
    Texture,
    Sampler,
    /// A `var<private>`, which needs no binding.
    Private,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub name: String,
    pub offset: usize,
    pub is_integer: bool,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub name: String,
    pub doc: Doc,
    pub is_fragment: bool,
    /// It takes at most a `Pixel` and returns one colour, so it can run over the whole frame.
    pub covers_frame: bool,
    /// Binding numbers of all it uses, through any call.
    pub uses: BTreeSet<usize>,
    /// The textures that it reads through a sampler.
    pub samples: BTreeSet<usize>,
}

pub fn resources(module: &Module, docs: &Docs) -> Result<Vec<Resource>, Fault> {
    let read = |(handle, variable): (Handle<naga::GlobalVariable>, &naga::GlobalVariable)| {
        let name = variable.name.clone().unwrap_or_default();
        let offset = module.global_variables.get_span(handle).to_range().map_or(0, |span| span.start);
        let doc = Doc { offset, ..docs.of(&Subject::Variable(name.clone())) };
        let kind = match (variable.space, &module.types[variable.ty].inner) {
            (AddressSpace::Private, _) => ResourceKind::Private,
            (AddressSpace::Uniform, TypeInner::Struct { members, span: span @ ..=MAX_UNIFORM_BYTES }) => {
                let field = |member: &naga::StructMember| Field {
                    name: member.name.clone().unwrap_or_default(),
                    offset: member.offset as usize,
                    is_integer: matches!(
                        module.types[member.ty].inner.scalar_kind(),
                        Some(ScalarKind::Uint | ScalarKind::Sint)
                    ),
                };
                // OpenGL rounds a block up to a whole vec4.
                ResourceKind::Uniform {
                    size: span.next_multiple_of(16) as usize,
                    fields: members.iter().map(field).collect(),
                }
            }
            (_, TypeInner::Sampler { comparison: false }) => ResourceKind::Sampler,
            (
                _,
                TypeInner::Image {
                    dim: ImageDimension::D2,
                    arrayed: false,
                    class: ImageClass::Sampled { kind: ScalarKind::Float, multi: false },
                },
            ) => ResourceKind::Texture,
            _ => {
                return Err(doc.fault(format!(
                    "`{name}` must be a uniform struct of at most 16 KiB, a texture_2d<f32> or a sampler"
                )));
            }
        };
        Ok(Resource { name, kind, doc })
    };
    module.global_variables.iter().map(read).collect()
}

/// In the order they are written.
pub fn entries(module: &Module, info: &ModuleInfo, docs: &Docs) -> Vec<Entry> {
    let read = |(index, entry): (usize, &naga::EntryPoint)| {
        let analysis = info.get_entry_point(index);
        let used = module
            .global_variables
            .iter()
            .filter(|(handle, variable)| variable.binding.is_some() && !analysis[*handle].is_empty());
        Entry {
            name: entry.name.clone(),
            doc: docs.of(&Subject::Function(entry.name.clone())),
            is_fragment: entry.stage == ShaderStage::Fragment,
            covers_frame: covers_frame(module, &entry.function),
            uses: used.map(|(handle, _)| handle.index()).collect(),
            samples: analysis.sampling_set.iter().map(|key| key.image.index()).collect(),
        }
    };
    let mut entries: Vec<Entry> = module.entry_points.iter().enumerate().map(read).collect();
    entries.sort_by_key(|entry| entry.doc.offset);
    entries
}

fn covers_frame(module: &Module, function: &naga::Function) -> bool {
    let is_first_location = |ty, binding: &Option<Binding>, length| match (binding, &module.types[ty].inner) {
        (Some(Binding::Location { location: 0, .. }), TypeInner::Vector { size, scalar: naga::Scalar::F32 }) => {
            *size as u8 == length
        }
        _ => false,
    };
    let is_supplied = |ty, binding: &Option<Binding>| {
        matches!(binding, Some(Binding::BuiltIn(_))) || is_first_location(ty, binding, 2)
    };
    let takes_pixel = function.arguments.iter().all(|argument| match &module.types[argument.ty].inner {
        TypeInner::Struct { members, .. } => members.iter().all(|member| is_supplied(member.ty, &member.binding)),
        _ => is_supplied(argument.ty, &argument.binding),
    });
    takes_pixel && function.result.as_ref().is_some_and(|result| is_first_location(result.ty, &result.binding, 4))
}
