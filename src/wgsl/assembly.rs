//! One WGSL text made of a scene's file, the shared files it uses, and generated declarations.

use crate::error::{Result, unknown};
use crate::shader::{Docs, Fault, Library, ShaderFile, Source, Subject, is_identifier, public_name};

/// `frame.loaded_inputs` has a bit for each.
pub const MAX_INPUTS: usize = 8;

#[derive(Debug, Default)]
pub struct Assembly {
    pub source: Source,
    pub docs: Docs,
}

impl Assembly {
    pub fn new(scene: ShaderFile, library: &Library) -> Result<Self> {
        let mut assembly = Self::default();
        let mut used = vec!["prelude".to_owned()];
        assembly.append(scene, &mut used)?;
        let mut appended = 0;
        while let Some(name) = used.get(appended) {
            assembly.append(library.read(&format!("lib/{name}.wgsl"))?, &mut used)?;
            appended += 1;
        }
        assembly.source.text += &assembly.generated().map_err(|fault| assembly.source.error(fault))?;
        Ok(assembly)
    }

    fn append(&mut self, file: ShaderFile, used: &mut Vec<String>) -> Result<()> {
        let span = self.source.add(file);
        let docs = Docs::scan(&self.source.text[span.clone()], span.start).map_err(|fault| self.source.error(fault))?;
        for annotation in docs.of(&Subject::Module).all("use") {
            for name in annotation.arguments.split(',').map(str::trim) {
                if !Library::shared_names().any(|known| known == name) {
                    return Err(self.source.error(annotation.fault(unknown(
                        "shared file",
                        name,
                        Library::shared_names(),
                    ))));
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
        let mut input_bits = (0..MAX_INPUTS).map(|index| 1 << index);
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
