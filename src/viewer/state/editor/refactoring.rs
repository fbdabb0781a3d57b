//! Which texts a buffer can see, and renaming a symbol in all the texts that see it.

use std::sync::Arc;

use super::{BufferUsage, Editor, FileBuffer};
use crate::compiler::shader::TextRole;
use crate::document::TextId;
use crate::editor::completion::SymbolIndex;
use crate::editor::references::Declaration;

impl Editor {
    /// The texts whose declarations `viewer` can use, including itself.
    pub fn visible_texts(&self, viewer: &FileBuffer) -> Vec<(TextId, Arc<str>)> {
        let visible = self.buffers.in_use().into_iter().filter(|(text, usage)| can_see(viewer, text, usage));
        visible.map(|(text, _)| (text.file().clone(), text.buffer.text().into())).collect()
    }

    /// The user's declaration of the name at the caret.
    pub fn declaration_at_caret(&self) -> Option<Declaration> {
        let text = self.active()?;
        self.index_for(text).declaration_at(text.file(), text.buffer.text(), text.buffer.selection.caret)
    }

    /// Renames the symbol at the caret. Either every text changes, or none does.
    pub fn rename_symbol(&mut self, new_name: &str) -> Result<(), String> {
        let declaration = self.declaration_at_caret().ok_or("the caret is not on a name that this shader declares")?;
        let name = &declaration.symbol.name;
        let mut renamed = Vec::new();
        for (text, usage) in self.buffers.in_use() {
            if text.file() == &declaration.position.text && is_library(usage) {
                return Err(format!("`{name}` belongs to the library, which other scenes use too"));
            }
            if name != new_name && !text.is_pass_list() && !is_library(usage) && text.buffer.text().contains(name) {
                renamed.push((
                    text.id,
                    self.index_for(text).renamed(text.file(), text.buffer.text(), &declaration, new_name)?,
                ));
            }
        }
        self.replace_texts(&renamed);
        Ok(())
    }

    /// The index of the last compile may be behind the text, and a rename must not be.
    fn index_for(&self, text: &FileBuffer) -> SymbolIndex {
        SymbolIndex::new(text.language, &self.visible_texts(text), "")
    }
}

fn is_library(usage: &BufferUsage) -> bool {
    usage.read.built_in_name.as_ref().is_some_and(|name| name.starts_with("lib/"))
}

/// A shared file is listed under the first layer that reads it, and a Shadertoy tab cannot see the other passes.
fn can_see(viewer: &FileBuffer, other: &FileBuffer, usage: &BufferUsage) -> bool {
    let is_same_layer = viewer.usage.as_ref().is_some_and(|own| own.layer == usage.layer);
    match usage.read.role {
        TextRole::WholeFile if is_library(usage) => other.language == viewer.language,
        TextRole::WholeFile | TextRole::CommonTab => is_same_layer,
        TextRole::ImageTab | TextRole::OtherTab => other.id == viewer.id,
        TextRole::PassList => false,
    }
}
