//! The findings for each line of the text in the editor, which may have been edited since it was compiled.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Findings;
use crate::code::versions;
use crate::document::{Line, TextId};
use crate::shader::Source;
use crate::trace::faults::LineFault;
use crate::viewer::state::editor::{BufferId, FileBuffer};

#[derive(Default)]
pub struct Notes {
    /// The editor's line for each line that was compiled. Both count from 0.
    places: Vec<Option<usize>>,
    /// The compiled text's name in the findings.
    text: Option<TextId>,
    made_for: Option<Versions>,
}

struct Versions {
    source: Arc<Source>,
    buffer: BufferId,
    revision: u64,
}

/// What is known of one line of the editor.
#[derive(Default)]
pub struct LineNotes {
    /// The line's name in a history.
    pub compiled: Option<Line>,
    /// Its share of the operations.
    pub cost: Option<f64>,
    pub fault: Option<LineFault>,
}

impl Notes {
    /// The notes of each line of `open` that has any.
    pub fn of_lines(&mut self, findings: &Findings, open: &FileBuffer) -> BTreeMap<usize, LineNotes> {
        self.follow(findings, open);
        let mut notes: BTreeMap<usize, LineNotes> = BTreeMap::new();
        for line in findings.history().into_iter().flat_map(|history| history.lines.keys()) {
            if let Some(place) = self.place_of(line) {
                notes.entry(place).or_default().compiled = Some(line.clone());
            }
        }
        for work in findings.lines.iter().flatten().flat_map(|lines| lines.iter()) {
            if let Some(place) = self.place_of(&work.line) {
                notes.entry(place).or_default().cost = Some(work.cost);
            }
        }
        for fault in findings.faults.iter().flat_map(|faults| faults.iter()) {
            if let Some(place) = self.place_of(&fault.line) {
                notes.entry(place).or_default().fault.get_or_insert_with(|| fault.clone());
            }
        }
        notes
    }

    /// The editor's line for a line of the findings, if that is in the text which was last followed.
    pub fn place_of(&self, line: &Line) -> Option<usize> {
        self.text.as_ref().filter(|text| **text == line.text)?;
        *self.places.get(line.number - 1)?
    }

    pub fn follow(&mut self, findings: &Findings, open: &FileBuffer) {
        let Some(source) = &findings.source else { return };
        let buffer = &open.buffer;
        let is_current = self.made_for.as_ref().is_some_and(|made_for| {
            Arc::ptr_eq(&made_for.source, source)
                && made_for.buffer == open.id
                && made_for.revision == buffer.revision()
        });
        if is_current {
            return;
        }
        let compiled =
            source.texts().find(|(text, _)| open.usage.as_ref().is_some_and(|usage| usage.is_version_of(text)));
        self.places = compiled
            .as_ref()
            .map(|(_, span)| versions::lines_in(buffer.text(), &source.text[span.clone()]))
            .unwrap_or_default();
        self.text = compiled.map(|(text, _)| text);
        self.made_for = Some(Versions { source: source.clone(), buffer: open.id, revision: buffer.revision() });
    }
}
