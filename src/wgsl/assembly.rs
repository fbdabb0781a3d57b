//! One WGSL text, made of a scene's file, the shared files that it uses, and generated declarations.

use std::path::{Path, PathBuf};

use crate::error::{Result, unknown};
use crate::shader::{
    Annotation, Docs, Documented, Fault, Library, ShaderFile, Source, TextProvider, is_identifier, public_name,
};
use crate::system::files;

/// The uniform `frame.loaded_inputs` has a bit for each of this many inputs.
pub const MAX_INPUTS: usize = 8;
const MAX_USED_FILES: usize = 64;

#[derive(Debug, Default)]
pub struct Assembly {
    pub source: Source,
    pub docs: Docs,
}

/// A file that `@use` names.
#[derive(Clone, PartialEq)]
enum Used {
    /// One of the files in `shaders/lib`, by its name without the extension.
    Shared(String),
    /// One of the user's own files, by its real path.
    Own(PathBuf),
}

impl Used {
    fn named(name: &str, folder: &Path, texts: &TextProvider) -> Result<Self, String> {
        if !name.ends_with(".wgsl") {
            if !Library::shared_names().any(|known| known == name) {
                return Err(unknown("shared file", name, Library::shared_names()));
            }
            return Ok(Self::Shared(name.into()));
        }
        let path = files::named_in(folder, name).map_err(|error| error.to_string())?;
        if !texts.exists(&path) {
            texts.await_file(&path);
            return Err(format!("{}: there is no such file", path.display()));
        }
        Ok(Self::Own(files::real(&path)))
    }

    fn read(&self, texts: &TextProvider) -> Result<ShaderFile> {
        match self {
            Self::Shared(name) => texts.built_in(&format!("lib/{name}.wgsl")),
            Self::Own(path) => texts.open(path),
        }
    }
}

impl Assembly {
    pub fn new(scene: ShaderFile, texts: &TextProvider) -> Result<Self> {
        let mut assembly = Self::default();
        // The scene's own file is in the list, so that a file which uses it in turn does not add it again.
        let mut used = vec![Used::Own(files::real(&scene.path)), Used::Shared("prelude".into())];
        assembly.append(scene, &mut used, texts)?;
        let mut next = 1;
        while next < used.len() {
            assembly.append(used[next].read(texts)?, &mut used, texts)?;
            next += 1;
        }

        let generated = assembly.generated().map_err(|fault| assembly.source.error(fault))?;
        assembly.source.text += &generated;
        Ok(assembly)
    }

    /// Appends a file, and adds the files that it uses to `used`.
    fn append(&mut self, file: ShaderFile, used: &mut Vec<Used>, texts: &TextProvider) -> Result<()> {
        let folder = files::folder(&file.path).to_owned();
        let span = self.source.add(file);
        let located = |fault| self.source.error(fault);
        let docs = Docs::scan(&self.source.text[span.clone()], span.start).map_err(located)?;

        for annotation in docs.of(&Documented::Module).all("use") {
            for name in annotation.arguments.split(',') {
                let file =
                    Used::named(name.trim(), &folder, texts).map_err(|cause| located(annotation.fault(cause)))?;
                if used.len() > MAX_USED_FILES + 1 {
                    return Err(located(annotation.fault(format!("over the limit of {MAX_USED_FILES} files"))));
                }
                if !used.contains(&file) {
                    used.push(file);
                }
            }
        }
        self.docs.0.extend(docs.0);
        Ok(())
    }

    /// A constant for each choice, such as `MODE_EXP2`, and a function `has_NAME()` for each picture input.
    fn generated(&self) -> Result<String, Fault> {
        let mut text = String::from("\n");
        let mut input_count = 0;
        for (documented, doc) in &self.docs.0 {
            match (documented, doc.get("choices"), doc.get("input")) {
                (Documented::Param(field), Some(choices), _) => text += &choice_constants(field, choices)?,
                (Documented::Variable(name), _, Some(input)) => {
                    if input_count == MAX_INPUTS {
                        return Err(input.fault(format!("over the limit of {MAX_INPUTS} inputs")));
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

fn choice_constants(field: &str, choices: &Annotation) -> Result<String, Fault> {
    let names: Vec<&str> = choices.arguments.split(',').map(str::trim).collect();
    let mut text = String::new();
    for (index, choice) in names.iter().enumerate() {
        if choice.is_empty() || !choice.chars().all(is_identifier) || names[..index].contains(choice) {
            return Err(choices.fault("expected different single words with commas between"));
        }
        let constant = format!("{}_{choice}", public_name(field)).to_uppercase();
        text += &format!("const {constant} = {index}u;\n");
    }
    Ok(text)
}
