//! A value that the user has chosen, and how it follows its line through edits.

use std::num::NonZeroU32;
use std::sync::Arc;

use super::WishedPicture;
use crate::code::{Buffer, versions};
use crate::document::{Inside, LayerId, Look, Spot};
use crate::loaded::LoadedDocument;
use crate::shader::Source;
use crate::viewer::state::editor::Usage;

pub struct Watch {
    pub id: u64,
    pub expression: String,
    /// Without a number, the last visit is shown.
    pub visit: Option<NonZeroU32>,
    pub is_pinned: bool,
    pub(super) spot: Spot,
    /// Several layers may each have a tab of the same name.
    pub(super) layer: Option<LayerId>,
    /// The version of the text that `spot` is in.
    pub(super) text: Option<Arc<str>>,
    /// The compiled source that the line was last looked for in, and whether it was there.
    pub(super) searched: Option<(Arc<Source>, bool)>,
}

impl Watch {
    /// `offset` is a place in the statement that the expression belongs to.
    pub fn in_editor(usage: &Usage, buffer: &Buffer, offset: usize, expression: &str) -> Self {
        let column = Some(offset - buffer.line_at(offset).start);
        let spot = Spot { file: Some(usage.file_name()), line: buffer.line_of(offset) + 1, column };
        let layer = usage.read.id.tab.is_some().then_some(usage.layer);
        Self { layer, text: Some(buffer.text().into()), ..Self::at(spot, expression.into()) }
    }

    /// `spot` is in the text that is compiled now.
    pub fn at(spot: Spot, expression: String) -> Self {
        Self { id: 0, expression, visit: None, is_pinned: false, spot, layer: None, text: None, searched: None }
    }

    /// The name of its picture, which stays the same while its line moves.
    pub fn name(&self) -> String {
        format!("inside/value {}", self.id)
    }

    /// The first line is 1.
    pub fn line(&self) -> usize {
        self.spot.line
    }

    pub fn is_in(&self, usage: &Usage) -> bool {
        self.spot.file == Some(usage.file_name()) && self.layer.is_none_or(|layer| layer == usage.layer)
    }

    /// Whether the code that compiled last has the line.
    pub fn has_line(&self) -> bool {
        self.searched.as_ref().is_none_or(|(_, is_found)| *is_found)
    }

    pub(super) fn is_of_same_value(&self, other: &Self) -> bool {
        self.expression == other.expression && self.spot == other.spot && self.layer == other.layer
    }

    pub(super) fn wish(&self, look: &Look) -> Option<WishedPicture> {
        let inside = Inside::Value { at: self.spot.clone(), expression: self.expression.clone(), visit: self.visit };
        let layer = self.layer.and_then(|layer| look.index_of(layer));
        self.has_line().then(|| WishedPicture { name: self.name(), title: self.expression.clone(), inside, layer })
    }

    /// Finds the line in the code that compiled last. A line that has gone is still looked for, so an undo brings it back.
    pub fn follow(&mut self, loaded: &LoadedDocument) {
        let Some((source, compiled)) = self.compiled_text(loaded) else { return };
        if self.searched.as_ref().is_some_and(|(searched, _)| Arc::ptr_eq(searched, source)) {
            return;
        }
        let old = self.text.get_or_insert_with(|| compiled.into()).clone();
        let found = versions::lines_in(compiled, &old).get(self.spot.line - 1).copied().flatten();
        self.searched = Some((source.clone(), found.is_some()));
        let Some(line) = found else { return };

        let new_line = compiled.split('\n').nth(line).unwrap_or_default();
        if old.split('\n').nth(self.spot.line - 1) != Some(new_line) {
            let mentions = new_line.match_indices(&self.expression).map(|(column, _)| column);
            self.spot.column = self.spot.column.and_then(|old| mentions.min_by_key(|column| column.abs_diff(old)));
        }
        self.spot.line = line + 1;
        self.text = Some(compiled.into());
    }

    fn compiled_text<'a>(&self, loaded: &'a LoadedDocument) -> Option<(&'a Arc<Source>, &'a str)> {
        let file = self.spot.file.as_ref()?;
        for layer in loaded.job().layers().iter().filter(|layer| self.layer.is_none_or(|own| own == layer.id)) {
            let source = &layer.scene.shader.source;
            if let Some((_, span)) = source.texts().find(|(text, _)| text.is_called(file)) {
                return Some((source, &source.text[span]));
            }
        }
        None
    }
}
