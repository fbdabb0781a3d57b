//! Compiling annotated WGSL, and reflecting all that it declares (docs/shaders.md).

mod assembly;
mod compile;
mod declarations;
mod excerpt;
mod interface;

use std::sync::{Arc, LazyLock};

use self::assembly::Assembly;
use crate::error::{Error, Result};
use crate::shader::TextProvider;
use crate::shader::{Credit, Documented, Language, Library, Program, Shader, ShaderFile, controls, public_name};
use crate::system::panics;

/// The shader, and its one program.
pub fn load(file: ShaderFile, texts: &TextProvider) -> Result<(Shader, Arc<Program>)> {
    let path = file.path.clone();
    panics::on_large_stack(
        || load_here(file, texts),
        |cause| Error::file(&path, format!("the compiler failed: {cause}")),
    )
}

/// The passes that the engine adds between and after those of scenes.
pub fn plumbing() -> Result<Arc<Program>> {
    static PLUMBING: LazyLock<Result<Arc<Program>>> =
        LazyLock::new(|| Ok(load(Library::embedded("engine/plumbing.wgsl")?, &TextProvider::default())?.1));
    PLUMBING.clone()
}

fn load_here(file: ShaderFile, texts: &TextProvider) -> Result<(Shader, Arc<Program>)> {
    let Assembly { source, docs } = Assembly::new(file, texts)?;
    let source = Arc::new(source);
    let located = |fault| source.error(fault);
    let (module, info) = compile::compile(&source).map_err(located)?;
    let module_doc = docs.of(&Documented::Module);
    let mut inputs = declarations::inputs(&docs).map_err(located)?;
    let params = declarations::params(&module, &docs, &inputs).map_err(located)?;
    let presets = controls::presets(&module_doc, &params).map_err(located)?;
    let effect_off = controls::effect_off(&module_doc, &params).map_err(located)?;
    let program = Arc::new(Program {
        language: Language::Wgsl,
        source: source.clone(),
        resources: interface::resources(&module, &docs).map_err(located)?,
        entries: interface::entries(&module, &info, &docs),
        modules: vec![module],
        listing: Box::new(|source, entries| excerpt::excerpt(&source.text, entries)),
    });
    inputs.iter_mut().for_each(|input| input.has_mips = interface::is_tiled(&program, &input.name));
    let pass_names = program.entries.iter().map(|entry| public_name(&entry.name).into()).collect();
    let shader = Shader {
        pass_names,
        source,
        code: Box::new(program.clone()),
        about: module_doc.prose,
        credit: Credit::default(),
        params,
        presets,
        effect_off,
        inputs,
        notices: Vec::new(),
    };
    Ok((shader, program))
}
