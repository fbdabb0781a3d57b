//! The SPIR-V of a vertex and a fragment stage as one program, with its bindings numbered and fed.

use naga::{AddressSpace, Module, ResourceBinding};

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
}

/// What the names in a stage are bound to.
pub struct Bindings<'a> {
    pub feed: &'a dyn Fn(&str) -> Feed,
    pub sampling: &'a dyn Fn(&str) -> Option<Sampling>,
}

impl Linked {
    /// For a shader that has no vertex stage of its own.
    pub fn add_cover(&mut self, bindings: &Bindings<'_>) -> Result<(), Fault> {
        let module = naga::front::wgsl::parse_str(COVER).map_err(unsupported)?;
        self.add_module(module, FULL_FRAME_VERTEX, bindings)
    }

    pub fn add(&mut self, words: &[u32], entry: &str, bindings: &Bindings<'_>) -> Result<(), Fault> {
        let words = spirv::repair(words).map_err(Fault::in_file)?;
        let options = naga::front::spv::Options { adjust_coordinate_space: false, ..Default::default() };
        self.add_module(
            naga::front::spv::Frontend::new(words.into_iter(), &options).parse().map_err(unsupported)?,
            entry,
            bindings,
        )?;
        // Varyings need not be straight lines, so the frame has to be a true rectangle.
        if let Some(added) = self.entries.last_mut() {
            added.corners = 6;
            added.may_skip_pixels |= !added.is_fragment;
        }
        Ok(())
    }

    fn add_module(&mut self, mut module: Module, entry: &str, bindings: &Bindings<'_>) -> Result<(), Fault> {
        for (handle, variable) in
            module.global_variables.iter_mut().filter(|(_, variable)| variable.space != AddressSpace::Private)
        {
            variable.binding =
                Some(ResourceBinding { group: 0, binding: (self.resources.len() + handle.index()) as u32 });
        }
        module.entry_points.iter_mut().for_each(|only| entry.clone_into(&mut only.name));
        let info = validate(&module).map_err(|(cause, _)| unsupported(cause))?;
        let name_of = |handle: naga::Handle<naga::GlobalVariable>| {
            repairs::original(module.global_variables[handle].name.as_deref().unwrap_or_default())
        };
        for (handle, variable) in module.global_variables.iter() {
            let texture = info
                .get_entry_point(0)
                .sampling_set
                .iter()
                .find(|pair| pair.sampler == handle)
                .map(|pair| name_of(pair.image));
            let sampling = texture.and_then(|texture| (bindings.sampling)(&texture));
            let sampling = sampling.unwrap_or(Sampling { filter: Filter::Linear, wrap: Wrap::Clamp });
            let name = name_of(handle);
            let kind = ResourceKind::of(&module, variable, bindings.feed, sampling).ok_or_else(|| {
                unsupported(format!(
                    "`{name}` is no sampler2D, samplerCube or sampler3D, or the uniforms are over 16 KiB"
                ))
            })?;
            self.resources.push(Resource { name, kind, doc: Doc { offset: usize::MAX, ..Doc::default() } });
        }
        self.entries.push(Entry { module: self.modules.len(), ..Entry::of(&module, &info, 0) });
        self.modules.push(module);
        Ok(())
    }
}

fn unsupported(cause: impl std::fmt::Display) -> Fault {
    Fault::in_file(repairs::original(&format!("it is valid GLSL, but cannot be run here: {cause}")))
}
