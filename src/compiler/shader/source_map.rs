//! All the files of a shader, concatenated, so that one offset identifies a file, a line and a column.

use std::ops::Range;

use super::{ShaderFile, SourceError, is_identifier};
use crate::base::diagnostic::{Diagnostic, Location, Position, Severity};
use crate::base::error::Error;
use crate::document::{Drag, TextId, TextLine, TextPosition};

#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    pub text: String,
    /// Each file, with its span in `text`, into which its own text was moved. The scene's file is first.
    files: Vec<(Range<usize>, ShaderFile)>,
}

impl SourceMap {
    /// Appends a file, and returns its span.
    pub fn add(&mut self, mut file: ShaderFile) -> Range<usize> {
        let span = self.text.len()..self.text.len() + file.text.len();
        self.text += &std::mem::take(&mut file.text);
        self.text.push('\n');
        self.files.push((span.clone(), file));
        span
    }

    /// The file that holds `offset`, and its span.
    pub fn file_at(&self, offset: usize) -> Option<&(Range<usize>, ShaderFile)> {
        self.files.iter().find(|(span, _)| (span.start..=span.end).contains(&offset))
    }

    /// The file that holds `offset`, and the offset within that file.
    pub fn position_of(&self, offset: usize) -> Option<TextPosition> {
        let (span, file) = self.file_at(offset)?;
        Some(TextPosition { text: TextId::new(&file.path, file.tab.clone()), offset: offset - span.start })
    }

    /// The line that holds `offset`.
    pub fn line_of(&self, offset: usize) -> Option<TextLine> {
        let TextPosition { text, offset: in_file } = self.position_of(offset)?;
        let before = &self.text.as_bytes()[offset - in_file..offset];
        Some(TextLine { text, number: 1 + memchr::memchr_iter(b'\n', before).count() })
    }

    /// The offset at which the line that holds `offset` starts. Returns `None` for text that is in no file.
    pub fn start_of_line(&self, offset: usize) -> Option<usize> {
        self.file_at(offset)?;
        Some(memchr::memrchr(b'\n', &self.text.as_bytes()[..offset]).map_or(0, |newline| newline + 1))
    }

    /// Some whole lines, without the indentation that they share.
    pub fn excerpt(&self, span: Range<usize>) -> String {
        let lines: Vec<&str> = self.text[span].lines().collect();
        let indent_of = |line: &&str| line.len() - line.trim_start_matches([' ', '\t']).len();
        let indent = lines.iter().filter(|line| !line.trim().is_empty()).map(indent_of).min().unwrap_or(0);
        lines.iter().map(|line| line.get(indent..).unwrap_or_default()).collect::<Vec<_>>().join("\n")
    }

    /// Each file, with its span.
    pub fn texts(&self) -> impl Iterator<Item = (TextId, Range<usize>)> {
        self.files.iter().map(|(span, file)| (TextId::new(&file.path, file.tab.clone()), span.clone()))
    }

    /// The spans of the dragged numbers. Returns `None` unless their text is one of these files, unchanged.
    pub fn spans_of(&self, drag: &Drag) -> Option<Vec<Range<usize>>> {
        let is_dragged = |(span, file): &&(Range<usize>, ShaderFile)| {
            file.tab == drag.tab && self.text[span.clone()] == *drag.original_text
        };
        let (span, _) = self.files.iter().find(is_dragged)?;
        Some(drag.numbers.iter().map(|number| span.start + number.span.start..span.start + number.span.end).collect())
    }

    pub fn is_in_scene_file(&self, offset: usize) -> bool {
        self.files.get(1).is_none_or(|(span, _)| offset < span.start)
    }

    pub fn error(&self, error: SourceError) -> Error {
        let first = Box::new(self.diagnostic(Severity::Error, &error));
        let others = error.others.iter().map(|other| self.diagnostic(Severity::Error, other)).collect();
        Error::Shader { first, others }
    }

    /// Converts an error's offsets to a file, lines and columns.
    pub fn diagnostic(&self, severity: Severity, error: &SourceError) -> Diagnostic {
        let located = error.offset.and_then(|offset| Some((offset, self.file_at(offset)?)));
        // An error about the file as a whole is shown at its start.
        let whole_file = self.files.first().filter(|_| severity == Severity::Error).map(|first| (0, first));
        let Some((offset, (span, file))) = located.or(whole_file) else {
            let scene_path = self.files.first().map(|(_, file)| file.path.clone()).unwrap_or_default();
            return Diagnostic {
                severity,
                location: None,
                message: Error::file(&scene_path, &error.cause).to_string(),
            };
        };
        let text = &self.text[span.clone()];
        let start = text.floor_char_boundary(offset - span.start);
        let end = error
            .end
            .filter(|_| located.is_some())
            .map_or_else(|| end_of_token(text, start), |end| end.max(offset) - span.start);
        let range = Position::of(text, start)..Position::of(text, end);
        let location = Location { path: file.path.clone(), tab: file.tab.clone(), range };
        Diagnostic { severity, location: Some(location), message: error.cause.clone() }
    }
}

/// The end of the word that starts at `start`, or else of the single character there.
fn end_of_token(text: &str, start: usize) -> usize {
    let rest = &text[start..];
    let word_length = rest.len() - rest.trim_start_matches(is_identifier).len();
    let character_length = rest.chars().next().filter(|first| *first != '\n').map_or(0, char::len_utf8);
    start + word_length.max(character_length)
}
