//! Assembles one WGSL text from a scene's file, the files that it imports, and generated declarations.

use std::path::{Path, PathBuf};

use crate::base::error::{Result, unknown};
use crate::base::system::files;
use crate::compiler::shader::{
    Annotation, DocTarget, Docs, Library, ShaderFile, SourceError, SourceMap, TextProvider, is_identifier, public_name,
};

/// The uniform `frame.loaded_inputs` has a bit for each of this many inputs.
pub const MAX_INPUTS: usize = 8;
const MAX_IMPORTS: usize = 64;

#[derive(Debug, Default)]
pub struct Assembly {
    pub source: SourceMap,
    pub docs: Docs,
}

/// A file that `@use` names.
#[derive(Clone, PartialEq)]
enum Import {
    /// One of the files in `shaders/lib`, by its name without the extension.
    Shared(String),
    /// One of the user's files, by its canonical path.
    User(PathBuf),
}

impl Import {
    fn resolve(name: &str, folder: &Path, texts: &TextProvider) -> Result<Self, String> {
        if !name.ends_with(".wgsl") {
            if !Library::shared_names().any(|known| known == name) {
                return Err(unknown("shared file", name, Library::shared_names()));
            }
            return Ok(Self::Shared(name.into()));
        }
        let path = files::resolve_reference(folder, name).map_err(|error| error.to_string())?;
        if !texts.exists(&path) {
            texts.watch_missing(&path);
            return Err(format!("{}: there is no such file", path.display()));
        }
        Ok(Self::User(files::canonical(&path)))
    }

    fn read(&self, texts: &TextProvider) -> Result<ShaderFile> {
        match self {
            Self::Shared(name) => texts.built_in(&format!("lib/{name}.wgsl")),
            Self::User(path) => texts.open(path),
        }
    }
}

impl Assembly {
    pub fn new(scene: ShaderFile, texts: &TextProvider) -> Result<Self> {
        let mut assembly = Self::default();
        // The scene's own file is in the list, so that an import cycle does not add it again.
        let mut imports = vec![Import::User(files::canonical(&scene.path)), Import::Shared("prelude".into())];
        assembly.append(scene, &mut imports, texts)?;
        let mut next = 1;
        while next < imports.len() {
            assembly.append(imports[next].read(texts)?, &mut imports, texts)?;
            next += 1;
        }

        let generated = assembly.generated().map_err(|error| assembly.source.error(error))?;
        assembly.source.text += &generated;
        Ok(assembly)
    }

    /// Appends a file, and adds the files that it imports to `imports`.
    fn append(&mut self, file: ShaderFile, imports: &mut Vec<Import>, texts: &TextProvider) -> Result<()> {
        let folder = files::folder(&file.path).to_owned();
        let span = self.source.add(file);
        let located = |error| self.source.error(error);
        let docs = Docs::scan(&self.source.text[span.clone()], span.start).map_err(located)?;

        for annotation in docs.of(&DocTarget::Module).all("use") {
            for name in annotation.arguments.split(',') {
                let file =
                    Import::resolve(name.trim(), &folder, texts).map_err(|cause| located(annotation.error(cause)))?;
                if imports.len() > MAX_IMPORTS + 1 {
                    return Err(located(annotation.error(format!("over the limit of {MAX_IMPORTS} files"))));
                }
                if !imports.contains(&file) {
                    imports.push(file);
                }
            }
        }
        self.docs.0.extend(docs.0);
        Ok(())
    }

    /// A constant for each choice, such as `MODE_EXP2`, and a function `has_NAME()` for each image input.
    fn generated(&self) -> Result<String, SourceError> {
        let mut text = String::from("\n");
        let mut input_count = 0;
        for (documented, doc) in &self.docs.0 {
            match (documented, doc.get("choices"), doc.get("input")) {
                (DocTarget::Param(field), Some(choices), _) => text += &choice_constants(field, choices)?,
                (DocTarget::Variable(name), _, Some(input)) => {
                    if input_count == MAX_INPUTS {
                        return Err(input.error(format!("over the limit of {MAX_INPUTS} inputs")));
                    }
                    let name = public_name(name);
                    let bit = 1 << input_count;
                    text += &format!("fn has_{name}() -> bool {{ return (frame.loaded_inputs & {bit}u) != 0u; }}\n");
                    input_count += 1;
                }
                _ => {}
            }
        }
        Ok(text)
    }
}

fn choice_constants(field: &str, choices: &Annotation) -> Result<String, SourceError> {
    let names: Vec<&str> = choices.arguments.split(',').map(str::trim).collect();
    let mut text = String::new();
    for (index, choice) in names.iter().enumerate() {
        if choice.is_empty() || !choice.chars().all(is_identifier) || names[..index].contains(choice) {
            return Err(choices.error("expected different single words with commas between"));
        }
        let constant = format!("{}_{choice}", public_name(field)).to_uppercase();
        text += &format!("const {constant} = {index}u;\n");
    }
    Ok(text)
}
