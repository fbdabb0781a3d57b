//! Reflects a WGSL module's entry points and bindings. A binding's name determines its source.

use std::sync::Arc;

use naga::valid::ModuleInfo;
use naga::{Binding, Module, TypeInner, VectorSize};

use crate::base::error::unknown;
use crate::compiler::shader::{
    Dimension, Doc, DocTarget, Docs, EntryPoint, Filter, Language, Program, Resource, ResourceKind, SamplerDesc,
    SourceError, SourceMap, UniformSource, Wrap, public_name,
};

pub fn program(
    source: &Arc<SourceMap>,
    docs: &Docs,
    module: Module,
    info: &ModuleInfo,
) -> Result<Program, SourceError> {
    Ok(Program {
        language: Language::Wgsl,
        source: source.clone(),
        resources: resources(&module, docs)?,
        entries: entries(source, &module, info, docs),
        modules: vec![module],
        markable: None,
    })
}

fn resources(module: &Module, docs: &Docs) -> Result<Vec<Resource>, SourceError> {
    let mut resources = Vec::new();
    for (handle, variable) in module.global_variables.iter() {
        let name = variable.name.clone().unwrap_or_default();
        let offset = module.global_variables.get_span(handle).to_range().map_or(0, |span| span.start);
        let doc = Doc { offset, ..docs.of(&DocTarget::Variable(name.clone())) };
        match ResourceKind::of(module, variable, &|field| uniform_source(&name, field), sampling(&name, &doc)?) {
            None | Some(ResourceKind::Texture(Dimension::Cube | Dimension::Volume)) => {
                let cause =
                    format!("`{name}` must be a uniform struct of at most 16 KiB, a texture_2d<f32> or a sampler");
                return Err(doc.error(cause));
            }
            Some(kind) => resources.push(Resource { name, kind, doc }),
        }
    }
    Ok(resources)
}

fn uniform_source(uniform: &str, field: &str) -> UniformSource {
    match (uniform, field) {
        ("params", _) => UniformSource::Param(public_name(field).into()),
        ("frame", "size") => UniformSource::FrameSize,
        ("frame", "pass_size") => UniformSource::PassSize,
        ("frame", "aspect") => UniformSource::Aspect,
        ("frame", "unit") => UniformSource::Unit,
        ("frame", "loaded_inputs") => UniformSource::LoadedInputs,
        ("frame", "iteration") => UniformSource::Iteration,
        ("frame", "is_transparent") => UniformSource::IsTransparent,
        ("dragged_shaderscope", _) => UniformSource::Dragged,
        ("clock", "time") => UniformSource::Time,
        ("clock", "dt") => UniformSource::StepLength,
        ("clock", "step") => UniformSource::Step,
        ("pointer", "uv") => UniformSource::Pointer,
        ("pointer", "segment_count") => UniformSource::SegmentCount,
        ("pointer", "segments") => UniformSource::Segments,
        _ => UniformSource::Script(format!("{uniform}.{field}")),
    }
}

/// The prelude's samplers by name. One of a scene's own behaves as `clamp_sampler`, unless it is annotated.
fn sampling(name: &str, doc: &Doc) -> Result<SamplerDesc, SourceError> {
    let (filter, wrap) = match name {
        "repeat_sampler" => (Filter::Trilinear, Wrap::Repeat),
        "quick_repeat_sampler" => (Filter::NearestLevel, Wrap::Repeat),
        "material_sampler" => (Filter::Trilinear, Wrap::FromMaterial),
        "picture_sampler" => (Filter::Trilinear, Wrap::Clamp),
        "nearest_sampler" => (Filter::NearestTexelAndLevel, Wrap::Clamp),
        _ => (Filter::NearestLevel, Wrap::Clamp),
    };
    let filters = [("nearest", Filter::Nearest), ("linear", Filter::Linear), ("mipmap", Filter::Trilinear)];
    let wraps = [("clamp", Wrap::Clamp), ("repeat", Wrap::Repeat), ("mirror", Wrap::Mirror)];
    Ok(SamplerDesc {
        filter: chosen(doc, "filter", filters)?.unwrap_or(filter),
        wrap: chosen(doc, "wrap", wraps)?.unwrap_or(wrap),
    })
}

fn chosen<T: Copy>(doc: &Doc, name: &str, choices: [(&str, T); 3]) -> Result<Option<T>, SourceError> {
    let Some(annotation) = doc.get(name) else { return Ok(None) };
    match choices.iter().find(|(word, _)| *word == annotation.arguments) {
        Some((_, value)) => Ok(Some(*value)),
        None => Err(annotation.error(unknown(name, &annotation.arguments, choices.map(|(word, _)| word)))),
    }
}

/// Whether a sampler has `@filter(mipmap)`, so that the textures of its passes need mip levels.
pub fn asks_for_mips(sampler: &Resource) -> bool {
    sampler.doc.get("filter").is_some_and(|filter| filter.arguments == "mipmap")
}

/// Whether some pass reads the texture `name` and has a sampler that tiles it or asks for mip levels.
pub fn needs_mips(program: &Program, name: &str) -> bool {
    let repeats =
        |resource: &Resource| matches!(resource.kind, ResourceKind::Sampler(SamplerDesc { wrap: Wrap::Repeat, .. }));
    program.entries.iter().any(|entry| {
        let used = || entry.used_bindings.iter().map(|&binding| &program.resources[binding]);
        used().any(|resource| public_name(&resource.name) == name)
            && used().any(|resource| repeats(resource) || asks_for_mips(resource))
    })
}

/// The entry points, in the order in which they are written.
fn entries(source: &SourceMap, module: &Module, info: &ModuleInfo, docs: &Docs) -> Vec<EntryPoint> {
    let mut entries = Vec::new();
    for (index, entry) in module.entry_points.iter().enumerate() {
        entries.push(EntryPoint {
            doc: docs.of(&DocTarget::Function(entry.name.clone())),
            offset: source.text.find(&format!("fn {}(", entry.name)).map(|start| start + "fn ".len()),
            is_full_frame: is_full_frame(module, &entry.function),
            ..EntryPoint::of(module, info, index)
        });
    }
    entries
}

/// Whether the function takes only what the full-frame vertex stage gives, and returns one colour.
fn is_full_frame(module: &Module, function: &naga::Function) -> bool {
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
