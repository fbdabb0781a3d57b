//! What feeds each of a WGSL module's bindings, which its names tell, and its entry points.

use naga::valid::ModuleInfo;
use naga::{Binding, Module, TypeInner};

use crate::shader::{
    Doc, Docs, Documented, Entry, Fault, Feed, Filter, Form, Program, Resource, ResourceKind, Sampling, Wrap,
    public_name,
};

pub fn resources(module: &Module, docs: &Docs) -> Result<Vec<Resource>, Fault> {
    let read = |(handle, variable): (_, &naga::GlobalVariable)| {
        let name = variable.name.clone().unwrap_or_default();
        let offset = module.global_variables.get_span(handle).to_range().map_or(0, |span| span.start);
        let doc = Doc { offset, ..docs.of(&Documented::Variable(name.clone())) };
        let kind = ResourceKind::of(module, variable, &|field| feed(&name, field), sampling(&name));
        match kind.filter(|kind| !matches!(kind, ResourceKind::Texture(Form::Cube | Form::Volume))) {
            Some(kind) => Ok(Resource { name, kind, doc }),
            None => Err(doc
                .fault(format!("`{name}` must be a uniform struct of at most 16 KiB, a texture_2d<f32> or a sampler"))),
        }
    };
    module.global_variables.iter().map(read).collect()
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
        "picture_sampler" => (Filter::Trilinear, Wrap::Clamp),
        "nearest_sampler" => (Filter::NearestTexelAndLevel, Wrap::Clamp),
        _ => (Filter::NearestLevel, Wrap::Clamp),
    };
    Sampling { filter, wrap }
}

/// Whether some pass reads the texture `name` and has a sampler that repeats, so that it may be seen shrunken.
pub fn is_tiled(program: &Program, name: &str) -> bool {
    program.entries.iter().any(|entry| {
        let used = || entry.uses.iter().map(|&binding| &program.resources[binding]);
        used().any(|resource| public_name(&resource.name) == name)
            && used()
                .any(|resource| matches!(resource.kind, ResourceKind::Sampler(Sampling { wrap: Wrap::Repeat, .. })))
    })
}

/// In the order they are written.
pub fn entries(module: &Module, info: &ModuleInfo, docs: &Docs) -> Vec<Entry> {
    let read = |(index, entry): (usize, &naga::EntryPoint)| Entry {
        doc: docs.of(&Documented::Function(entry.name.clone())),
        covers_frame: covers_frame(module, &entry.function),
        ..Entry::of(module, info, index)
    };
    module.entry_points.iter().enumerate().map(read).collect()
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
