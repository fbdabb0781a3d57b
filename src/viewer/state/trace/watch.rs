//! A watched expression, which stays attached to its line through edits.

use std::num::NonZeroU32;
use std::sync::Arc;

use super::RequestedImage;
use crate::compiler::shader::{SourceMap, is_identifier};
use crate::document::{Composition, LayerId, TracePoint, TraceView};
use crate::editor::{Buffer, line_map};
use crate::scene::loaded::LoadedDocument;
use crate::viewer::state::editor::BufferUsage;

pub struct Watch {
    pub id: u64,
    pub expression: String,
    /// Without a number, the last visit is shown.
    pub visit: Option<NonZeroU32>,
    pub is_pinned: bool,
    pub(super) point: TracePoint,
    /// Several layers may each have a tab of the same name.
    pub(super) layer: Option<LayerId>,
    /// The version of the text that `point` refers to.
    pub(super) text: Option<Arc<str>>,
    /// The compiled source that the line was last looked for in, and whether it was there.
    pub(super) searched: Option<(Arc<SourceMap>, bool)>,
}

impl Watch {
    /// `offset` is a position in the statement that the expression belongs to.
    pub fn in_editor(usage: &BufferUsage, buffer: &Buffer, offset: usize, expression: &str) -> Self {
        let column = Some(offset - buffer.line_at(offset).start);
        // A variable is shown as its statement leaves it. Any other part of the code is shown where it is evaluated.
        let is_variable = expression.chars().all(|letter| is_identifier(letter) || ".[]".contains(letter));
        let is_in_place = !is_variable && buffer.text()[offset..].starts_with(expression);
        let point = TracePoint { file: Some(usage.file_name()), line: buffer.line_of(offset) + 1, column, is_in_place };
        let layer = usage.read.id.tab.is_some().then_some(usage.layer);
        Self { layer, text: Some(buffer.text().into()), ..Self::at(point, expression.into()) }
    }

    /// `point` refers to the text that is compiled now.
    pub fn at(point: TracePoint, expression: String) -> Self {
        Self { id: 0, expression, visit: None, is_pinned: false, point, layer: None, text: None, searched: None }
    }

    /// The name of its image, which stays the same while its line moves.
    pub fn name(&self) -> String {
        format!("inside/value {}", self.id)
    }

    /// The first line is 1.
    pub fn line(&self) -> usize {
        self.point.line
    }

    pub fn is_in(&self, usage: &BufferUsage) -> bool {
        self.point.file == Some(usage.file_name()) && self.layer.is_none_or(|layer| layer == usage.layer)
    }

    /// Whether the code that compiled last has the line.
    pub fn has_line(&self) -> bool {
        self.searched.as_ref().is_none_or(|(_, is_found)| *is_found)
    }

    pub(super) fn is_of_same_value(&self, other: &Self) -> bool {
        self.expression == other.expression && self.point == other.point && self.layer == other.layer
    }

    pub(super) fn request(&self, composition: &Composition) -> Option<RequestedImage> {
        let view = TraceView::Value { at: self.point.clone(), expression: self.expression.clone(), visit: self.visit };
        let layer = self.layer.and_then(|layer| composition.index_of(layer));
        let title = self.expression.split_whitespace().collect::<Vec<_>>().join(" ");
        self.has_line().then(|| RequestedImage { name: self.name(), title, view, layer })
    }

    /// Finds the line in the code that compiled last. A deleted line is still looked for, so an undo brings the watch
    /// back.
    pub fn sync(&mut self, loaded: &LoadedDocument) {
        let Some((source, compiled)) = self.compiled_text(loaded) else { return };
        if self.searched.as_ref().is_some_and(|(searched, _)| Arc::ptr_eq(searched, source)) {
            return;
        }
        let old = self.text.get_or_insert_with(|| compiled.into()).clone();
        let found = line_map::map_lines(compiled, &old).get(self.point.line - 1).copied().flatten();
        self.searched = Some((source.clone(), found.is_some()));
        let Some(line) = found else { return };

        let new_line = compiled.split('\n').nth(line).unwrap_or_default();
        if old.split('\n').nth(self.point.line - 1) != Some(new_line) {
            let mentions =
                new_line.match_indices(self.expression.lines().next().unwrap_or_default()).map(|(column, _)| column);
            self.point.column = self.point.column.and_then(|old| mentions.min_by_key(|column| column.abs_diff(old)));
        }
        self.point.line = line + 1;
        self.text = Some(compiled.into());
    }

    fn compiled_text<'a>(&self, loaded: &'a LoadedDocument) -> Option<(&'a Arc<SourceMap>, &'a str)> {
        let file = self.point.file.as_ref()?;
        for layer in loaded.job().layers().iter().filter(|layer| self.layer.is_none_or(|own| own == layer.id)) {
            let source = &layer.scene.shader.source;
            if let Some((_, span)) = source.texts().find(|(text, _)| text.matches(file)) {
                return Some((source, &source.text[span]));
            }
        }
        None
    }
}
