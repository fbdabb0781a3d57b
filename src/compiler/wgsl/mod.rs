//! The WGSL front end (docs/shaders.md).
//!
//! Start with [`load`]: `assembly` joins the files, `compile` runs naga, and `declarations` and `interface` reflect the
//! result. The other files make variants for dragging a number and for tracing.

mod assembly;
mod compile;
mod constants;
mod declarations;
mod dragging;
mod interface;
mod rewritten;

use std::sync::{Arc, LazyLock};

pub use interface::asks_for_mips;

use self::assembly::Assembly;
use self::dragging::Draggable;
use self::rewritten::Rewritten;
use crate::base::error::{Error, Result};
use crate::base::system::panics;
use crate::compiler::shader::{
    Credit, DocTarget, Docs, Library, Program, SceneAnnotations, Shader, ShaderFile, SourceError, SourceMap,
    TextProvider, VertexShaders, controls, public_name, scene_annotations,
};

pub struct CompiledWgsl {
    pub shader: Shader,
    /// The shader's only program.
    pub program: Arc<Program>,
}

pub fn load(file: ShaderFile, texts: &TextProvider) -> Result<CompiledWgsl> {
    let path = file.path.clone();
    let work = || {
        let Assembly { source, docs } = Assembly::new(file, texts)?;
        let source = Arc::new(source);
        reflect(&source, &docs).map_err(|error| source.error(error))
    };
    panics::on_large_stack(work, |cause| Error::file(&path, format!("the compiler failed: {cause}")))
}

/// The program of the passes that the engine adds between and after those of scenes.
pub fn engine_passes() -> Result<Arc<Program>> {
    static ENGINE_PASSES: LazyLock<Result<Arc<Program>>> = LazyLock::new(|| {
        let file = Library::embedded("engine/layering.wgsl")?;
        Ok(load(file, &TextProvider::default())?.program)
    });
    ENGINE_PASSES.clone()
}

/// Compiles the source, and reads from it all that the engine and the controls need to know.
fn reflect(source: &Arc<SourceMap>, docs: &Docs) -> Result<CompiledWgsl, SourceError> {
    let (module, info) = compile::compile(source)?;

    let module_doc = docs.of(&DocTarget::Module);
    let mut inputs = declarations::inputs(docs)?;
    let params = declarations::params(&source.text, &module, docs, &inputs)?;
    let presets = controls::presets(&module_doc, &params)?;
    let effect_off = scene_annotations::changes(&module_doc, "off", &params)?;
    let annotations = SceneAnnotations::read(&module_doc, &params)?;

    let program = interface::program(source, docs, module, &info)?;
    let docs = Arc::new(docs.clone());
    let markable = Rewritten { source: source.clone(), docs: docs.clone(), replacements: Vec::new() };
    let program = Arc::new(Program { markable: Some(Arc::new(markable)), ..program });
    for input in &mut inputs {
        input.has_mips = interface::needs_mips(&program, &input.name);
    }

    let shader = Shader {
        sound: None,
        source: source.clone(),
        code: Box::new(Draggable::new(program.clone(), docs)),
        about: module_doc.text,
        credit: Credit::default(),
        host: None,
        params,
        presets,
        effect_off,
        annotations,
        inputs,
        pass_names: program.entries.iter().map(|entry| public_name(&entry.name).into()).collect(),
        vertex_shaders: VertexShaders::default(),
        unset_uniforms: Vec::new(),
        notices: Vec::new(),
    };
    Ok(CompiledWgsl { shader, program })
}
