//! Links the SPIR-V of a vertex and a fragment stage into one program, and reflects its bindings.

use naga::compact::KeepUnused;
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{AddressSpace, Function, GlobalVariable, Handle, Module, ResourceBinding};

use super::tokens::NOWHERE;
use super::{repairs, spirv};
use crate::compiler::shader::{
    Doc, EntryPoint, FULL_FRAME_VERTEX, Filter, Resource, ResourceKind, SamplerDesc, SourceError, UniformSource, Wrap,
    validate,
};

/// What a GLSL program calls its fragment stage.
pub const FRAGMENT: &str = "shade";
const FULL_SCREEN_VERTEX: &str =
    "@vertex fn cover_frame(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4f(vec2f(f32(corner & 1u), f32(corner >> 1u)) * 4.0 - 1.0, 0.5, 1.0);
}";

#[derive(Default)]
pub struct Linked {
    pub modules: Vec<Module>,
    pub resources: Vec<Resource>,
    pub entries: Vec<EntryPoint>,
    /// Whether the program has trace markers.
    pub is_marked: bool,
}

/// Looks up the source of a uniform, and the sampler state of a texture, by name.
pub struct BindingSources<'a> {
    pub uniform_source: &'a dyn Fn(&str) -> UniformSource,
    pub sampling: &'a dyn Fn(&str) -> Option<SamplerDesc>,
}

impl Linked {
    /// Adds a vertex stage that covers the frame, for a shader that has none of its own.
    pub fn add_full_screen_vertex(&mut self, bindings: &BindingSources<'_>) -> Result<(), SourceError> {
        let module = naga::front::wgsl::parse_str(FULL_SCREEN_VERTEX).map_err(unsupported)?;
        self.add_module(module, FULL_FRAME_VERTEX, bindings)
    }

    pub fn add(&mut self, words: &[u32], entry: &str, bindings: &BindingSources<'_>) -> Result<(), SourceError> {
        let spirv::Repaired { words, tables } = spirv::repair(words, self.is_marked).map_err(SourceError::in_file)?;
        let options = naga::front::spv::Options { adjust_coordinate_space: false, ..Default::default() };
        let mut module = naga::front::spv::Frontend::new(words.into_iter(), &options).parse().map_err(unsupported)?;
        remove_unused_references(&mut module);
        let uniform_source = |uniform: &str| match tables.iter().find(|table| table.name == uniform) {
            Some(table) => UniformSource::RawWords(table.words.clone()),
            None => (bindings.uniform_source)(uniform),
        };
        self.add_module(module, entry, &BindingSources { uniform_source: &uniform_source, ..*bindings })?;

        // A user's vertex stage may compute non-linear varyings, so the frame must be a quad and not one large
        // triangle.
        if let Some(added) = self.entries.last_mut() {
            added.vertex_count = 6;
        }
        Ok(())
    }

    /// `module` has one entry point, which gets the name `entry`.
    fn add_module(
        &mut self,
        mut module: Module,
        entry: &str,
        bindings: &BindingSources<'_>,
    ) -> Result<(), SourceError> {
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
            let Some(kind) = ResourceKind::of(&module, variable, bindings.uniform_source, sampling) else {
                let cause = match variable.space {
                    AddressSpace::Uniform => "the uniforms are over the limit of 16 KiB".into(),
                    _ => format!("`{name}` is a buffer or an array of samplers, which cannot be bound"),
                };
                return Err(unsupported(cause));
            };
            self.resources.push(Resource { name, kind, doc: Doc { offset: NOWHERE, ..Doc::default() } });
        }
        self.entries.push(EntryPoint { module: self.modules.len(), ..EntryPoint::of(&module, &info, 0) });
        self.modules.push(module);
        Ok(())
    }
}

/// naga's SPIR-V front end gives every function an expression for every constant and global, which is quadratic in the
/// size of the shader. This removes those that a function does not use.
fn remove_unused_references(module: &mut Module) {
    // Compaction may panic on a module whose handles are invalid.
    if Validator::new(ValidationFlags::empty(), Capabilities::all()).validate(module).is_err() {
        return;
    }
    // A trace reports on the author's dead code too, and compaction keeps whatever has a name.
    for function in functions_of(module) {
        let computed = function.expressions.iter().filter(|(_, expression)| !expression.needs_pre_emit());
        function.named_expressions = computed.map(|(handle, _)| (handle, String::new())).collect();
    }
    naga::compact::compact(module, KeepUnused::Yes);
    for function in functions_of(module) {
        function.named_expressions.clear();
    }
}

fn functions_of(module: &mut Module) -> impl Iterator<Item = &mut Function> {
    let entry_points = module.entry_points.iter_mut().map(|entry_point| &mut entry_point.function);
    module.functions.iter_mut().map(|(_, function)| function).chain(entry_points)
}

/// The name that the author gave a variable.
fn name_of(module: &Module, variable: Handle<GlobalVariable>) -> String {
    repairs::demangle(module.global_variables[variable].name.as_deref().unwrap_or_default())
}

/// A GLSL sampler has become a texture and a sampler. The host says how to sample by the texture's name.
fn sampling_of(
    module: &Module,
    info: &ModuleInfo,
    sampler: Handle<GlobalVariable>,
    bindings: &BindingSources<'_>,
) -> SamplerDesc {
    let pairs = &info.get_entry_point(0).sampling_set;
    let pair = pairs.iter().find(|pair| pair.sampler == sampler);
    let declared = pair.and_then(|pair| (bindings.sampling)(&name_of(module, pair.image)));
    declared.unwrap_or(SamplerDesc { filter: Filter::Linear, wrap: Wrap::Clamp })
}

fn unsupported(cause: impl std::fmt::Display) -> SourceError {
    SourceError::in_file(repairs::demangle(&format!("this is valid GLSL, but cannot be run here: {cause}")))
}
