//! Compiled code, and what the engine must bind to run each entry point, reflected from naga's modules.

use std::collections::BTreeSet;
use std::sync::Arc;

use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{AddressSpace, ImageClass, ImageDimension, Module, ScalarKind, ShaderStage, TypeInner};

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
    /// The author's code behind some entry points.
    pub listing: Listing,
}

type Listing = Box<dyn Fn(&Source, &[&str]) -> String + Send + Sync>;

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
    /// A `var<private>`, which needs no binding.
    Private,
}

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
    /// These two read only the full-size level.
    Nearest,
    Linear,
    NearestTexelAndLevel,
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
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub name: String,
    /// An index into the program's modules.
    pub module: usize,
    pub doc: Doc,
    pub is_fragment: bool,
    /// It takes at most a `Pixel` and returns one colour, so it can run over the whole frame.
    pub covers_frame: bool,
    /// It may `discard`, or is a vertex stage that the user wrote.
    pub may_skip_pixels: bool,
    /// The vertices that a vertex stage takes to cover the frame.
    pub corners: u32,
    /// Binding numbers of all it uses, through any call.
    pub uses: BTreeSet<usize>,
    /// The textures that it reads through a sampler.
    pub samples: BTreeSet<usize>,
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
        use naga::back::{hlsl, msl};
        self.modules.iter().find_map(|module| {
            let info = validate(module).ok()?;
            let metal = msl::Options { lang_version: (2, 1), ..Default::default() };
            let for_metal = msl::write_string(module, &info, &metal, &Default::default()).err();
            let (directx, entries, mut text) = (hlsl::Options::default(), Default::default(), String::new());
            let for_directx = hlsl::Writer::new(&mut text, &directx, &entries).write(module, &info, None).err();
            (for_metal.map(|cause| format!("it cannot be written for Metal: {cause}")))
                .or(for_directx.map(|cause| format!("it cannot be written for DirectX 12: {cause}")))
        })
    }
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
                let field = |member: &naga::StructMember| {
                    let (places, scalar) = numbers_in(module, member.ty, member.offset as usize / 4);
                    Field { feed: feed(member.name.as_deref().unwrap_or_default()), places, scalar }
                };
                // OpenGL rounds a block up to a whole vec4.
                Self::Uniform { size: span.next_multiple_of(16) as usize, fields: members.iter().map(field).collect() }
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

/// Where the numbers of a value lie when it starts at the word `start`, and their kind.
fn numbers_in(module: &Module, ty: naga::Handle<naga::Type>, start: usize) -> (Vec<usize>, ScalarKind) {
    match module.types[ty].inner {
        TypeInner::Scalar(scalar) => (vec![start], scalar.kind),
        TypeInner::Vector { size, scalar } => ((start..start + size as usize).collect(), scalar.kind),
        TypeInner::Matrix { columns, rows, scalar } => {
            let starts = (0..columns as usize).map(|column| start + column * (rows as usize).next_power_of_two());
            (starts.flat_map(|start| start..start + rows as usize).collect(), scalar.kind)
        }
        TypeInner::Array { base, size: naga::ArraySize::Constant(length), stride } => {
            let (first, scalar) = numbers_in(module, base, start);
            let shifts = (0..length.get() as usize).map(|index| index * stride as usize / 4);
            (shifts.flat_map(|shift| first.iter().map(move |place| place + shift)).collect(), scalar)
        }
        _ => (Vec::new(), ScalarKind::Float),
    }
}

impl Entry {
    /// The entry point number `index` of a module whose bindings have been numbered.
    pub fn of(module: &Module, info: &ModuleInfo, index: usize) -> Self {
        let (entry, analysis) = (&module.entry_points[index], info.get_entry_point(index));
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
            may_skip_pixels: may_discard(module, &entry.function),
            corners: 3,
            uses: used.filter_map(|(handle, _)| binding(handle)).collect(),
            samples: analysis.sampling_set.iter().filter_map(|key| binding(key.image)).collect(),
        }
    }
}

/// On failure: the whole chain of causes, and the places named, narrowest first.
pub fn validate(module: &Module) -> Result<ModuleInfo, (String, Vec<naga::Span>)> {
    let capabilities = Capabilities::default() | Capabilities::SHADER_FLOAT16_IN_FLOAT32;
    Validator::new(ValidationFlags::all(), capabilities).validate(module).map_err(|error| {
        let mut spans: Vec<naga::Span> = error.spans().map(|(span, _)| *span).collect();
        spans.reverse();
        let causes = std::iter::successors(Some(error.as_inner() as &dyn std::error::Error), |cause| cause.source());
        (causes.map(ToString::to_string).collect::<Vec<_>>().join(": "), spans)
    })
}

/// naga's own `may_kill` leaves out a `discard` that all pixels take alike.
fn may_discard(module: &Module, entry: &naga::Function) -> bool {
    use naga::Statement;
    let (mut blocks, mut called) = (vec![&entry.body], BTreeSet::new());
    while let Some(block) = blocks.pop() {
        for statement in block {
            match statement {
                Statement::Kill => return true,
                Statement::Block(inner) => blocks.push(inner),
                Statement::If { accept, reject, .. } => blocks.extend([accept, reject]),
                Statement::Loop { body, continuing, .. } => blocks.extend([body, continuing]),
                Statement::Switch { cases, .. } => blocks.extend(cases.iter().map(|case| &case.body)),
                Statement::Call { function, .. } if called.insert(*function) => {
                    blocks.push(&module.functions[*function].body);
                }
                _ => {}
            }
        }
    }
    false
}
