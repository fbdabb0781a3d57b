//! A WGSL module's entry points and bindings. A binding's name says what feeds it.

use std::sync::Arc;

use naga::valid::ModuleInfo;
use naga::{Binding, Module, TypeInner, VectorSize};

use crate::shader::{
    Doc, Docs, Documented, Entry, Fault, Feed, Filter, Form, Language, Program, Resource, ResourceKind, Sampling,
    Source, Wrap, public_name,
};

pub fn program(source: &Arc<Source>, docs: &Docs, module: Module, info: &ModuleInfo) -> Result<Program, Fault> {
    Ok(Program {
        language: Language::Wgsl,
        source: source.clone(),
        resources: resources(&module, docs)?,
        entries: entries(source, &module, info, docs),
        modules: vec![module],
        markable: None,
    })
}

fn resources(module: &Module, docs: &Docs) -> Result<Vec<Resource>, Fault> {
    let mut resources = Vec::new();
    for (handle, variable) in module.global_variables.iter() {
        let name = variable.name.clone().unwrap_or_default();
        let offset = module.global_variables.get_span(handle).to_range().map_or(0, |span| span.start);
        let doc = Doc { offset, ..docs.of(&Documented::Variable(name.clone())) };
        match ResourceKind::of(module, variable, &|field| feed(&name, field), sampling(&name)) {
            None | Some(ResourceKind::Texture(Form::Cube | Form::Volume)) => {
                let cause =
                    format!("`{name}` must be a uniform struct of at most 16 KiB, a texture_2d<f32> or a sampler");
                return Err(doc.fault(cause));
            }
            Some(kind) => resources.push(Resource { name, kind, doc }),
        }
    }
    Ok(resources)
}

fn feed(uniform: &str, field: &str) -> Feed {
    match (uniform, field) {
        ("params", _) => Feed::Param(public_name(field).into()),
        ("frame", "size") => Feed::FrameSize,
        ("frame", "pass_size") => Feed::PassSize,
        ("frame", "aspect") => Feed::Aspect,
        ("frame", "unit") => Feed::Unit,
        ("frame", "loaded_inputs") => Feed::LoadedInputs,
        ("frame", "iteration") => Feed::Iteration,
        ("frame", "is_transparent") => Feed::IsTransparent,
        ("dragged_shaderscope", _) => Feed::Dragged,
        ("clock", "time") => Feed::Time,
        ("clock", "dt") => Feed::StepLength,
        ("clock", "step") => Feed::Step,
        ("pointer", "uv") => Feed::Pointer,
        ("pointer", "segment_count") => Feed::SegmentCount,
        ("pointer", "segments") => Feed::Segments,
        _ => Feed::Script(format!("{uniform}.{field}")),
    }
}

/// The prelude's samplers by name. One of a scene's own behaves as `clamp_sampler`.
fn sampling(name: &str) -> Sampling {
    let (filter, wrap) = match name {
        "repeat_sampler" => (Filter::Trilinear, Wrap::Repeat),
        "quick_repeat_sampler" => (Filter::NearestLevel, Wrap::Repeat),
        "material_sampler" => (Filter::Trilinear, Wrap::OfMaterial),
        "picture_sampler" => (Filter::Trilinear, Wrap::Clamp),
        "nearest_sampler" => (Filter::NearestTexelAndLevel, Wrap::Clamp),
        _ => (Filter::NearestLevel, Wrap::Clamp),
    };
    Sampling { filter, wrap }
}

/// Whether some pass reads the texture `name` and has a sampler that repeats. A tiled texture needs mip levels.
pub fn is_tiled(program: &Program, name: &str) -> bool {
    let repeats =
        |resource: &Resource| matches!(resource.kind, ResourceKind::Sampler(Sampling { wrap: Wrap::Repeat, .. }));
    program.entries.iter().any(|entry| {
        let used = || entry.uses.iter().map(|&binding| &program.resources[binding]);
        used().any(|resource| public_name(&resource.name) == name) && used().any(repeats)
    })
}

/// The entry points, in the order in which they are written.
fn entries(source: &Source, module: &Module, info: &ModuleInfo, docs: &Docs) -> Vec<Entry> {
    let mut entries = Vec::new();
    for (index, entry) in module.entry_points.iter().enumerate() {
        entries.push(Entry {
            doc: docs.of(&Documented::Function(entry.name.clone())),
            offset: source.text.find(&format!("fn {}(", entry.name)).map(|start| start + "fn ".len()),
            covers_frame: covers_frame(module, &entry.function),
            ..Entry::of(module, info, index)
        });
    }
    entries
}

/// Whether the function takes only what the full-frame vertex stage gives, and returns one colour.
fn covers_frame(module: &Module, function: &naga::Function) -> bool {
    let is_vector_at_location_0 = |ty, binding: &Option<Binding>, size| {
        let vector = TypeInner::Vector { size, scalar: naga::Scalar::F32 };
        matches!(binding, Some(Binding::Location { location: 0, .. })) && module.types[ty].inner == vector
    };
    let is_supplied = |ty, binding: &Option<Binding>| {
        matches!(binding, Some(Binding::BuiltIn(_))) || is_vector_at_location_0(ty, binding, VectorSize::Bi)
    };

    let takes_pixel = function.arguments.iter().all(|argument| match &module.types[argument.ty].inner {
        TypeInner::Struct { members, .. } => members.iter().all(|member| is_supplied(member.ty, &member.binding)),
        _ => is_supplied(argument.ty, &argument.binding),
    });
    let Some(result) = &function.result else { return false };
    takes_pixel && is_vector_at_location_0(result.ty, &result.binding, VectorSize::Quad)
}
