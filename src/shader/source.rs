//! All the files of a shader as one text, so that an offset names a file, a line and a column.

use std::ops::Range;

use super::{Fault, ShaderFile, is_identifier};
use crate::diagnostic::{Diagnostic, Location, Position, Severity};
use crate::document::{Drag, Line, Place, TextId};
use crate::error::Error;

#[derive(Clone, Debug, Default)]
pub struct Source {
    pub text: String,
    /// Each file with its place in `text`, to which its own text has moved. The scene's file is first.
    files: Vec<(Range<usize>, ShaderFile)>,
}

impl Source {
    /// Returns the file's place in the text.
    pub fn add(&mut self, mut file: ShaderFile) -> Range<usize> {
        let span = self.text.len()..self.text.len() + file.text.len();
        self.text += &std::mem::take(&mut file.text);
        self.text.push('\n');
        self.files.push((span.clone(), file));
        span
    }

    /// The file that holds `offset`, and its place in the text.
    pub fn file_at(&self, offset: usize) -> Option<&(Range<usize>, ShaderFile)> {
        self.files.iter().find(|(span, _)| (span.start..=span.end).contains(&offset))
    }

    /// The file that holds `offset`, and the offset within that file.
    pub fn place_of(&self, offset: usize) -> Option<Place> {
        let (span, file) = self.file_at(offset)?;
        Some(Place { text: TextId::new(&file.path, file.tab.clone()), offset: offset - span.start })
    }

    /// The line that holds `offset`.
    pub fn line_of(&self, offset: usize) -> Option<Line> {
        let Place { text, offset: in_file } = self.place_of(offset)?;
        let before = &self.text.as_bytes()[offset - in_file..offset];
        Some(Line { text, number: 1 + memchr::memchr_iter(b'\n', before).count() })
    }

    /// The offset at which the line that holds `offset` starts. Returns `None` for text that is in no file.
    pub fn start_of_line(&self, offset: usize) -> Option<usize> {
        self.file_at(offset)?;
        Some(memchr::memrchr(b'\n', &self.text.as_bytes()[..offset]).map_or(0, |newline| newline + 1))
    }

    /// Each file, with its place in the text.
    pub fn texts(&self) -> impl Iterator<Item = (TextId, Range<usize>)> {
        self.files.iter().map(|(span, file)| (TextId::new(&file.path, file.tab.clone()), span.clone()))
    }

    /// Where the dragged numbers are in the text. Returns `None` unless they are in one of these very files.
    pub fn places_of(&self, drag: &Drag) -> Option<Vec<Range<usize>>> {
        let is_dragged = |(span, file): &&(Range<usize>, ShaderFile)| {
            file.tab == drag.tab && self.text[span.clone()] == *drag.of_text
        };
        let (span, _) = self.files.iter().find(is_dragged)?;
        Some(drag.numbers.iter().map(|number| span.start + number.place.start..span.start + number.place.end).collect())
    }

    pub fn is_in_scene_file(&self, offset: usize) -> bool {
        self.files.get(1).is_none_or(|(span, _)| offset < span.start)
    }

    /// The offset of the end of the scene's own code.
    pub fn end_of_scene_file(&self) -> usize {
        self.files.first().map_or(0, |(span, _)| self.text[span.clone()].trim_end().len())
    }

    pub fn error(&self, fault: Fault) -> Error {
        let first = Box::new(self.diagnostic(Severity::Error, &fault));
        let others = fault.further.iter().map(|other| self.diagnostic(Severity::Error, other)).collect();
        Error::Shader { first, others }
    }

    /// Turns a fault's offsets in the joined text back into a file, lines and columns.
    pub fn diagnostic(&self, severity: Severity, fault: &Fault) -> Diagnostic {
        let Some((span, file)) = self.file_at(fault.offset) else {
            let scene_path = self.files.first().map(|(_, file)| file.path.clone()).unwrap_or_default();
            return Diagnostic {
                severity,
                location: None,
                message: Error::file(&scene_path, &fault.cause).to_string(),
            };
        };
        let text = &self.text[span.clone()];
        let start = text.floor_char_boundary(fault.offset - span.start);
        let end = fault.end.map_or_else(|| end_of_token(text, start), |end| end.max(fault.offset) - span.start);
        let range = Position::of(text, start)..Position::of(text, end);
        let location = Location { path: file.path.clone(), tab: file.tab.clone(), range };
        Diagnostic { severity, location: Some(location), message: fault.cause.clone() }
    }
}

/// The end of the word that starts at `start`, or else of the single character there.
fn end_of_token(text: &str, start: usize) -> usize {
    let rest = &text[start..];
    let word_length = rest.len() - rest.trim_start_matches(is_identifier).len();
    let character_length = rest.chars().next().filter(|first| *first != '\n').map_or(0, char::len_utf8);
    start + word_length.max(character_length)
}
