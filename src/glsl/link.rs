//! The SPIR-V of a vertex and a fragment stage as one program, with its bindings numbered and fed.

use naga::valid::ModuleInfo;
use naga::{AddressSpace, GlobalVariable, Handle, Module, ResourceBinding};

use super::{repairs, spirv};
use crate::shader::{
    Doc, Entry, FULL_FRAME_VERTEX, Fault, Feed, Filter, Resource, ResourceKind, Sampling, Wrap, validate,
};

/// What a GLSL program calls its fragment stage.
pub const FRAGMENT: &str = "shade";
const COVER: &str = "@vertex fn cover_frame(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4f(vec2f(f32(corner & 1u), f32(corner >> 1u)) * 4.0 - 1.0, 0.5, 1.0);
}";

#[derive(Default)]
pub struct Linked {
    pub modules: Vec<Module>,
    pub resources: Vec<Resource>,
    pub entries: Vec<Entry>,
    /// The program is to be traced.
    pub is_marked: bool,
}

/// What the names in a stage are bound to.
pub struct Bindings<'a> {
    pub feed: &'a dyn Fn(&str) -> Feed,
    pub sampling: &'a dyn Fn(&str) -> Option<Sampling>,
}

impl Linked {
    /// Adds a vertex stage that covers the frame, for a shader that has none of its own.
    pub fn add_cover(&mut self, bindings: &Bindings<'_>) -> Result<(), Fault> {
        let module = naga::front::wgsl::parse_str(COVER).map_err(unsupported)?;
        self.add_module(module, FULL_FRAME_VERTEX, bindings)
    }

    pub fn add(&mut self, words: &[u32], entry: &str, bindings: &Bindings<'_>) -> Result<(), Fault> {
        let spirv::Repaired { words, tables } = spirv::repair(words, self.is_marked).map_err(Fault::in_file)?;
        let options = naga::front::spv::Options { adjust_coordinate_space: false, ..Default::default() };
        let module = naga::front::spv::Frontend::new(words.into_iter(), &options).parse().map_err(unsupported)?;
        let feed = |uniform: &str| match tables.iter().find(|table| table.name == uniform) {
            Some(table) => Feed::Words(table.words.clone()),
            None => (bindings.feed)(uniform),
        };
        self.add_module(module, entry, &Bindings { feed: &feed, ..*bindings })?;

        // A user's vertex stage may bend its varyings, so the frame must be two triangles and not one large one.
        if let Some(added) = self.entries.last_mut() {
            added.corners = 6;
        }
        Ok(())
    }

    /// `module` has one entry point, which gets the name `entry`.
    fn add_module(&mut self, mut module: Module, entry: &str, bindings: &Bindings<'_>) -> Result<(), Fault> {
        for (handle, variable) in module.global_variables.iter_mut() {
            if variable.space != AddressSpace::Private {
                let binding = (self.resources.len() + handle.index()) as u32;
                variable.binding = Some(ResourceBinding { group: 0, binding });
            }
        }
        for entry_point in &mut module.entry_points {
            entry_point.name = entry.into();
        }
        let info = validate(&module).map_err(|invalid| unsupported(invalid.cause))?;

        for (handle, variable) in module.global_variables.iter() {
            let name = name_of(&module, handle);
            let sampling = sampling_of(&module, &info, handle, bindings);
            let Some(kind) = ResourceKind::of(&module, variable, bindings.feed, sampling) else {
                let cause = match variable.space {
                    AddressSpace::Uniform => "the uniforms are over the limit of 16 KiB".into(),
                    _ => format!("`{name}` is a buffer or an array of samplers, which cannot be bound"),
                };
                return Err(unsupported(cause));
            };
            self.resources.push(Resource { name, kind, doc: Doc { offset: usize::MAX, ..Doc::default() } });
        }
        self.entries.push(Entry { module: self.modules.len(), ..Entry::of(&module, &info, 0) });
        self.modules.push(module);
        Ok(())
    }
}

/// The name that the author gave a variable.
fn name_of(module: &Module, variable: Handle<GlobalVariable>) -> String {
    repairs::original(module.global_variables[variable].name.as_deref().unwrap_or_default())
}

/// A GLSL sampler has become a texture and a sampler. The host says how to sample by the texture's name.
fn sampling_of(
    module: &Module,
    info: &ModuleInfo,
    sampler: Handle<GlobalVariable>,
    bindings: &Bindings<'_>,
) -> Sampling {
    let pairs = &info.get_entry_point(0).sampling_set;
    let pair = pairs.iter().find(|pair| pair.sampler == sampler);
    let stated = pair.and_then(|pair| (bindings.sampling)(&name_of(module, pair.image)));
    stated.unwrap_or(Sampling { filter: Filter::Linear, wrap: Wrap::Clamp })
}

fn unsupported(cause: impl std::fmt::Display) -> Fault {
    Fault::in_file(repairs::original(&format!("this is valid GLSL, but cannot be run here: {cause}")))
}
