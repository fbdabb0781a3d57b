//! One WGSL text made of a scene's file, the shared files it uses, and generated declarations.

use std::path::{Path, PathBuf};

use crate::error::{Result, unknown};
use crate::shader::{Docs, Documented, Fault, Library, ShaderFile, Source, is_identifier, public_name};
use crate::system::files;

/// `frame.loaded_inputs` has a bit for each.
pub const MAX_INPUTS: usize = 8;
const MAX_USED_FILES: usize = 64;

#[derive(Debug, Default)]
pub struct Assembly {
    pub source: Source,
    pub docs: Docs,
}

#[derive(PartialEq)]
enum Used {
    Shared(String),
    Beside(PathBuf),
}

impl Used {
    fn named(name: &str, folder: &Path) -> Result<Self, String> {
        if !name.ends_with(".wgsl") {
            let known = Library::shared_names().find(|known| *known == name);
            return known
                .map(|_| Self::Shared(name.into()))
                .ok_or_else(|| unknown("shared file", name, Library::shared_names()));
        }
        let path = files::named_in(folder, name).map_err(|error| error.to_string())?;
        path.canonicalize().map(Self::Beside).map_err(|cause| format!("{}: {cause}", path.display()))
    }
}

impl Assembly {
    pub fn new(scene: ShaderFile, library: &Library) -> Result<Self> {
        let mut assembly = Self::default();
        let mut used = vec![Used::Shared("prelude".into())];
        assembly.append(scene, &mut used)?;
        let mut appended = 0;
        while let Some(next) = used.get(appended) {
            let file = match next {
                Used::Shared(name) => library.read(&format!("lib/{name}.wgsl"))?,
                Used::Beside(path) => ShaderFile::open(path)?,
            };
            assembly.append(file, &mut used)?;
            appended += 1;
        }
        assembly.source.text += &assembly.generated().map_err(|fault| assembly.source.error(fault))?;
        Ok(assembly)
    }

    fn append(&mut self, file: ShaderFile, used: &mut Vec<Used>) -> Result<()> {
        let folder = files::folder(&file.path).to_owned();
        let span = self.source.add(file);
        let docs = Docs::scan(&self.source.text[span.clone()], span.start).map_err(|fault| self.source.error(fault))?;
        for annotation in docs.of(&Documented::Module).all("use") {
            for name in annotation.arguments.split(',').map(str::trim) {
                let file = Used::named(name, &folder).map_err(|cause| self.source.error(annotation.fault(cause)))?;
                if used.len() > MAX_USED_FILES {
                    return Err(self
                        .source
                        .error(annotation.fault(format!("over the limit of {MAX_USED_FILES} files"))));
                }
                let is_scene = self
                    .source
                    .stamps()
                    .next()
                    .is_some_and(|(scene, _)| scene.canonicalize().is_ok_and(|scene| file == Used::Beside(scene)));
                if !is_scene && !used.contains(&file) {
                    used.push(file);
                }
            }
        }
        self.docs.0.extend(docs.0);
        Ok(())
    }

    /// A constant for each choice, such as `MODE_EXP2`, and `has_NAME()` for each picture input.
    fn generated(&self) -> Result<String, Fault> {
        let mut text = String::from("\n");
        let mut input_bits = (0..MAX_INPUTS).map(|index| 1 << index);
        for (documented, doc) in &self.docs.0 {
            match (documented, doc.get("choices"), doc.get("input")) {
                (Documented::Param(field), Some(choices), _) => {
                    let names: Vec<&str> = choices.arguments.split(',').map(str::trim).collect();
                    for (index, choice) in names.iter().enumerate() {
                        if choice.is_empty() || !choice.chars().all(is_identifier) || names[..index].contains(choice) {
                            return Err(choices.fault("expected different single words with commas between"));
                        }
                        let constant = format!("{}_{choice}", public_name(field)).to_uppercase();
                        text += &format!("const {constant} = {index}u;\n");
                    }
                }
                (Documented::Variable(name), _, Some(input)) => {
                    let bit = input_bits
                        .next()
                        .ok_or_else(|| input.fault(format!("over the limit of {} inputs", MAX_INPUTS)))?;
                    text += &format!(
                        "fn has_{}() -> bool {{ return (frame.loaded_inputs & {bit}u) != 0u; }}\n",
                        public_name(name)
                    );
                }
                _ => {}
            }
        }
        Ok(text)
    }
}
