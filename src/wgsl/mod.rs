//! Compiling annotated WGSL, and reflecting all that it declares (docs/shaders.md).

mod assembly;
mod compile;
mod constants;
mod declarations;
mod dragging;
mod interface;
mod rewritten;

use std::sync::{Arc, LazyLock};

use self::assembly::Assembly;
use self::dragging::Draggable;
use self::rewritten::Rewritten;
use crate::error::{Error, Result};
use crate::shader::{
    Credit, Declared, Docs, Documented, Fault, Library, Program, Shader, ShaderFile, Source, TextProvider, controls,
    declared, public_name,
};
use crate::system::panics;

pub struct Compiled {
    pub shader: Shader,
    /// The shader's only program.
    pub program: Arc<Program>,
}

pub fn load(file: ShaderFile, texts: &TextProvider) -> Result<Compiled> {
    let path = file.path.clone();
    let work = || {
        let Assembly { source, docs } = Assembly::new(file, texts)?;
        let source = Arc::new(source);
        reflect(&source, &docs).map_err(|fault| source.error(fault))
    };
    panics::on_large_stack(work, |cause| Error::file(&path, format!("the compiler failed: {cause}")))
}

/// The passes that the engine adds between and after those of scenes.
pub fn plumbing() -> Result<Arc<Program>> {
    static PLUMBING: LazyLock<Result<Arc<Program>>> = LazyLock::new(|| {
        let file = Library::embedded("engine/plumbing.wgsl")?;
        Ok(load(file, &TextProvider::default())?.program)
    });
    PLUMBING.clone()
}

/// Compiles the source, and reads from it all that the engine and the controls need to know.
fn reflect(source: &Arc<Source>, docs: &Docs) -> Result<Compiled, Fault> {
    let (module, info) = compile::compile(source)?;

    let module_doc = docs.of(&Documented::Module);
    let mut inputs = declarations::inputs(docs)?;
    let params = declarations::params(&source.text, &module, docs, &inputs)?;
    let presets = controls::presets(&module_doc, &params)?;
    let effect_off = declared::changes(&module_doc, "off", &params)?;
    let declared = Declared::read(&module_doc, &params)?;

    let program = interface::program(source, docs, module, &info)?;
    let docs = Arc::new(docs.clone());
    let markable = Rewritten { source: source.clone(), docs: docs.clone(), replacements: Vec::new() };
    let program = Arc::new(Program { markable: Some(Arc::new(markable)), ..program });
    for input in &mut inputs {
        input.has_mips = interface::is_tiled(&program, &input.name);
    }

    let shader = Shader {
        sound: None,
        source: source.clone(),
        code: Box::new(Draggable::new(program.clone(), docs)),
        about: module_doc.prose,
        credit: Credit::default(),
        host: None,
        params,
        presets,
        effect_off,
        declared,
        inputs,
        pass_names: program.entries.iter().map(|entry| public_name(&entry.name).into()).collect(),
        notices: Vec::new(),
    };
    Ok(Compiled { shader, program })
}
