//! Maps trace results to the lines of the text in the editor, which may have been edited since it was compiled.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::TraceResults;
use crate::compiler::shader::SourceMap;
use crate::compiler::trace::cost::LineCost;
use crate::compiler::trace::faults::LineFault;
use crate::document::{TextId, TextLine};
use crate::editor::line_map;
use crate::viewer::state::editor::{BufferId, FileBuffer};

#[derive(Default)]
pub struct LineNoteMap {
    /// The editor's line for each line that was compiled. Both count from 0.
    line_map: Vec<Option<usize>>,
    /// The compiled text's id in the results.
    text: Option<TextId>,
    cache_key: Option<CacheKey>,
}

struct CacheKey {
    source: Arc<SourceMap>,
    buffer: BufferId,
    revision: u64,
}

/// What is known of one line of the editor.
#[derive(Default)]
pub struct LineNotes {
    /// The line as it was compiled, which is its key in a history.
    pub compiled: Option<TextLine>,
    pub cost: Option<LineCost>,
    pub fault: Option<LineFault>,
}

impl LineNoteMap {
    /// The notes of each line of `open` that has any.
    pub fn of_lines(&mut self, results: &TraceResults, open: &FileBuffer) -> BTreeMap<usize, LineNotes> {
        self.sync(results, open);
        let mut notes: BTreeMap<usize, LineNotes> = BTreeMap::new();
        for line in results.history().into_iter().flat_map(|history| history.lines.keys()) {
            if let Some(editor_line) = self.editor_line(line) {
                notes.entry(editor_line).or_default().compiled = Some(line.clone());
            }
        }
        for work in results.lines.iter().flatten().flat_map(|report| &report.lines) {
            if let Some(editor_line) = self.editor_line(&work.line) {
                notes.entry(editor_line).or_default().cost = Some(work.clone());
            }
        }
        for fault in results.faults.iter().flat_map(|faults| faults.iter()) {
            if let Some(editor_line) = self.editor_line(&fault.line) {
                notes.entry(editor_line).or_default().fault.get_or_insert_with(|| fault.clone());
            }
        }
        notes
    }

    /// The editor's line for a line of the results, if that is in the text which was last synced.
    pub fn editor_line(&self, line: &TextLine) -> Option<usize> {
        self.text.as_ref().filter(|text| **text == line.text)?;
        *self.line_map.get(line.number - 1)?
    }

    pub fn sync(&mut self, results: &TraceResults, open: &FileBuffer) {
        let Some(source) = &results.source else { return };
        let buffer = &open.buffer;
        let is_current = self.cache_key.as_ref().is_some_and(|cache_key| {
            Arc::ptr_eq(&cache_key.source, source)
                && cache_key.buffer == open.id
                && cache_key.revision == buffer.revision()
        });
        if is_current {
            return;
        }
        let compiled =
            source.texts().find(|(text, _)| open.usage.as_ref().is_some_and(|usage| usage.is_version_of(text)));
        self.line_map = compiled
            .as_ref()
            .map(|(_, span)| line_map::map_lines(buffer.text(), &source.text[span.clone()]))
            .unwrap_or_default();
        self.text = compiled.map(|(text, _)| text);
        self.cache_key = Some(CacheKey { source: source.clone(), buffer: open.id, revision: buffer.revision() });
    }
}
