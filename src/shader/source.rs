//! One WGSL text made of a scene's file, the shared files it uses, and generated declarations.

use std::path::PathBuf;

use super::annotation::{Docs, Fault, Subject, is_identifier};
use super::{Library, ShaderFile, public_name};
use crate::error::{Error, Result, unknown};

#[derive(Debug, Default)]
pub struct Source {
    pub text: String,
    pub docs: Docs,
    /// Each file with the offset where it starts in `text`. The scene's own is first.
    files: Vec<(usize, ShaderFile)>,
}

impl Source {
    pub fn assemble(scene: ShaderFile, library: &Library) -> Result<Self> {
        let mut source = Self::default();
        let mut used = vec!["prelude".to_owned()];
        source.append(scene, &mut used)?;
        let mut appended = 0;
        while let Some(name) = used.get(appended) {
            source.append(library.read(&format!("lib/{name}.wgsl"))?, &mut used)?;
            appended += 1;
        }
        source.text += &source.generated().map_err(|fault| source.error(fault))?;
        Ok(source)
    }

    /// The files on disk that this was made from.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.files.iter().filter(|(_, file)| file.on_disk).map(|(_, file)| &file.path)
    }

    pub fn is_in_scene_file(&self, offset: usize) -> bool {
        self.files.get(1).is_none_or(|(start, _)| offset < *start)
    }

    /// Turns an offset in the joined text back into a file, line and column.
    pub fn error(&self, Fault { offset, cause }: Fault) -> Error {
        let holds = |(start, file): &&(usize, ShaderFile)| (*start..=start + file.text.len()).contains(&offset);
        let Some((start, file)) = self.files.iter().find(holds) else {
            return Error::File {
                path: self.files.first().map(|(_, file)| file.path.clone()).unwrap_or_default(),
                cause,
            };
        };
        let before = &file.text[..file.text.floor_char_boundary(offset - start)];
        let column = 1 + before.chars().rev().take_while(|&character| character != '\n').count();
        Error::Shader { path: file.path.clone(), line: 1 + before.matches('\n').count(), column, cause }
    }

    /// The offset of the end of the scene's own code.
    pub fn end_of_scene_file(&self) -> usize {
        self.files.first().map_or(0, |(_, file)| file.text.trim_end().len())
    }

    fn append(&mut self, file: ShaderFile, used: &mut Vec<String>) -> Result<()> {
        let start = self.text.len();
        let scanned = Docs::scan(&file.text, start);
        self.text += &file.text;
        self.text.push('\n');
        self.files.push((start, file));
        let docs = scanned.map_err(|fault| self.error(fault))?;
        for annotation in docs.of(&Subject::Module).all("use") {
            for name in annotation.arguments.split(',').map(str::trim) {
                if !Library::shared_names().any(|known| known == name) {
                    return Err(self.error(annotation.fault(unknown("shared file", name, Library::shared_names()))));
                }
                if !used.iter().any(|known| known == name) {
                    used.push(name.to_owned());
                }
            }
        }
        self.docs.0.extend(docs.0);
        Ok(())
    }

    /// A constant for each choice, such as `MODE_EXP2`, and `has_NAME()` for each picture input.
    fn generated(&self) -> Result<String, Fault> {
        let mut text = String::from("\n");
        let mut input_bits = (0..super::MAX_INPUTS).map(|index| 1 << index);
        for (subject, doc) in &self.docs.0 {
            match (subject, doc.get("choices"), doc.get("input")) {
                (Subject::Param(field), Some(choices), _) => {
                    let names: Vec<&str> = choices.arguments.split(',').map(str::trim).collect();
                    for (index, choice) in names.iter().enumerate() {
                        if choice.is_empty() || !choice.chars().all(is_identifier) || names[..index].contains(choice) {
                            return Err(choices.fault("expected different single words with commas between"));
                        }
                        let constant = format!("{}_{choice}", public_name(field)).to_uppercase();
                        text += &format!("const {constant} = {index}u;\n");
                    }
                }
                (Subject::Variable(name), _, Some(input)) => {
                    let bit = input_bits
                        .next()
                        .ok_or_else(|| input.fault(format!("over the limit of {} inputs", super::MAX_INPUTS)))?;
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
