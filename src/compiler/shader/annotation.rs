//! Doc comments and their `@annotations`, read from the text before naga sees it.
//!
//! naga can collect doc comments itself, but only from a shader that compiles, and a shader that
//! uses `MODE_EXP2` compiles only once its `@choices` have been read.

use std::ops::Range;

use crate::base::params::{DefaultSite, Notation};
/// An error at a byte offset of the shader's source map.
#[derive(Clone, Debug)]
pub struct SourceError {
    /// `None` if the error is about the file as a whole.
    pub offset: Option<usize>,
    /// The end of the offending code. `None` means the token at `offset`.
    pub end: Option<usize>,
    pub cause: String,
    /// The errors that the compiler reported after this one.
    pub others: Vec<SourceError>,
}

/// `@name(arguments) note`
#[derive(Clone, Debug)]
pub struct Annotation {
    pub name: String,
    pub arguments: String,
    /// The words that follow the annotation on its line. Only `@try` and those in the file's opening comment have one.
    pub note: String,
    pub offset: usize,
}

/// One doc comment, split into its sentences and its annotations.
#[derive(Clone, Debug, Default)]
pub struct Doc {
    pub text: String,
    pub annotations: Vec<Annotation>,
    /// Where the documented thing starts.
    pub offset: usize,
}

/// The item that a doc comment documents.
#[derive(Clone, Debug, PartialEq)]
pub enum DocTarget {
    Module,
    /// One step of a lesson.
    Step,
    /// A field of `struct Params`.
    Param(String),
    Variable(String),
    Function(String),
}

#[derive(Clone, Debug, Default)]
pub struct Docs(pub Vec<(DocTarget, Doc)>);

impl SourceError {
    pub fn at(offset: usize, cause: impl Into<String>) -> Self {
        Self { offset: Some(offset), end: None, cause: cause.into(), others: Vec::new() }
    }

    /// An error about the scene's file as a whole.
    pub fn in_file(cause: impl Into<String>) -> Self {
        Self { offset: None, end: None, cause: cause.into(), others: Vec::new() }
    }
}

impl Annotation {
    /// The span of the annotation's arguments in `source`, where a new default can be written.
    pub fn default_site(&self, source: &str) -> Option<DefaultSite> {
        let start = self.offset + source.get(self.offset..)?.find('(')? + 1;
        let end = start + source[start..].find(')')?;
        Some(DefaultSite { span: start..end, template: "{}".into(), notation: Notation::Setting })
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> SourceError {
        SourceError::at(self.offset, format!("@{}: {cause}", self.name))
    }
}

impl Doc {
    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Annotation> {
        self.annotations.iter().filter(move |annotation| annotation.name == name)
    }

    pub fn get(&self, name: &str) -> Option<&Annotation> {
        self.annotations.iter().find(|annotation| annotation.name == name)
    }

    pub fn error(&self, cause: impl Into<String>) -> SourceError {
        SourceError::at(self.offset, cause.into())
    }
}

impl DocTarget {
    /// The annotations that such a comment may hold.
    pub fn annotations(&self) -> &'static [&'static str] {
        match self {
            Self::Module => &["use", "preset", "off", "model", "premultiplied", "pick", "classic", "tuned", "fold"],
            Self::Step => &["step", "try", "set", "sliders", "pass", "value", "code", "time", "loop", "effect"],
            Self::Param(_) => {
                &["range", "default", "log", "color", "choices", "objects", "group", "when", "restart", "was"]
            }
            Self::Variable(_) => {
                &["input", "file", "flip", "default", "from", "previous", "keys", "sound", "filter", "wrap"]
            }
            Self::Function(_) => &["scale", "rows", "format", "show", "mesh", "shape", "background", "repeat", "when"],
        }
    }
}

/// A doc comment that has been found but not parsed.
struct RawComment {
    target: DocTarget,
    /// The span of each line, without its slashes.
    lines: Vec<Range<usize>>,
    /// Where the documented thing starts.
    start: usize,
}

impl Docs {
    /// An undocumented thing has an empty doc.
    pub fn of(&self, target: &DocTarget) -> Doc {
        match self.0.iter().find(|(other, _)| other == target) {
            Some((_, doc)) => doc.clone(),
            None => Doc::default(),
        }
    }

    /// Reads the docs of `text`, whose first byte has the offset `base`.
    pub fn scan(text: &str, base: usize) -> Result<Self, SourceError> {
        let code = blank_block_comments(text);
        let mut docs = Vec::new();
        for comment in find_comments(&code) {
            let doc = comment.read(&code, base)?;
            docs.push((comment.target, doc));
        }
        Ok(Self(docs))
    }
}

impl Doc {
    /// Reads the comment `text`, which is about `target` and starts at `offset`.
    pub fn read(text: &str, target: &DocTarget, offset: usize) -> Result<Self, SourceError> {
        let whole = 0..text.len();
        Self::read_lines(text, vec![whole], target, offset)
    }

    /// Reads a comment that consists of these spans of `text`, whose first byte has the offset `base`.
    pub fn read_lines(
        text: &str,
        lines: Vec<Range<usize>>,
        target: &DocTarget,
        base: usize,
    ) -> Result<Self, SourceError> {
        RawComment { target: target.clone(), lines, start: 0 }.read(text, base)
    }
}

/// Whether a comment's line, without its slashes, begins a step of a lesson.
pub fn starts_step(line: &str) -> bool {
    line.trim_start().strip_prefix("@step").is_some_and(|rest| !rest.starts_with(is_identifier))
}

/// The file's own comment comes first, even if it is empty.
fn find_comments(code: &str) -> Vec<RawComment> {
    const SLASHES: usize = 3;
    let mut comments = vec![RawComment { target: DocTarget::Module, lines: Vec::new(), start: 0 }];
    let mut pending_lines = Vec::new();
    let mut is_in_params = false;
    let mut is_in_step = false;
    let mut end = 0;

    for line in code.split_inclusive('\n') {
        end += line.len();
        let line = line.trim_start();
        let start = end - line.len();
        is_in_step = line.strip_prefix("//!").is_some_and(|comment| is_in_step || starts_step(comment));
        if is_in_step {
            continue;
        }
        if line.starts_with("//!") {
            comments[0].lines.push(start + SLASHES..end);
            continue;
        }
        if line.starts_with("///") && !line.starts_with("////") {
            pending_lines.push(start + SLASHES..end);
            continue;
        }

        let declaration = without_attributes(line.split("//").next().unwrap_or_default());
        if declaration.is_empty() {
            continue;
        }
        let lines = std::mem::take(&mut pending_lines);
        if let Some(target) = declared_by(declaration, is_in_params) {
            comments.push(RawComment { target, lines, start });
        }
        is_in_params = (is_in_params || opens_params(declaration)) && !declaration.contains('}');
    }
    comments
}

fn opens_params(declaration: &str) -> bool {
    let (keyword, rest) = split_identifier(declaration);
    keyword == "struct" && split_identifier(rest).0 == "Params"
}

fn declared_by(declaration: &str, is_in_params: bool) -> Option<DocTarget> {
    let (first, rest) = split_identifier(declaration);
    if is_in_params && rest.starts_with(':') {
        return Some(DocTarget::Param(first.into()));
    }
    match first {
        "fn" => Some(DocTarget::Function(split_identifier(rest).0.into())),
        "var" => {
            // An address space may stand before the name, as in `var<uniform> params`.
            let named = match rest.split_once('>') {
                Some((_, after)) if rest.starts_with('<') => after,
                _ => rest,
            };
            Some(DocTarget::Variable(split_identifier(named).0.into()))
        }
        _ => None,
    }
}

impl RawComment {
    /// `code` is the text that holds the comment, and starts at the offset `base`.
    fn read(&self, code: &str, base: usize) -> Result<Doc, SourceError> {
        let joined: String = self.lines.iter().map(|line| &code[line.clone()]).collect();
        let mut doc = Doc { offset: base + self.start, ..Doc::default() };
        let mut rest = joined.as_str();

        while let Some(at) = next_annotation(rest) {
            doc.text += &rest[..at];
            rest = &rest[at..];
            let offset = base + self.offset_in_code(joined.len() - rest.len());
            doc.annotations.push(self.take_annotation(&mut rest, offset)?);
        }
        doc.text = single_spaced(&(doc.text + rest));
        Ok(doc)
    }

    /// Maps an offset in the joined lines back to an offset in the code.
    fn offset_in_code(&self, mut offset: usize) -> usize {
        for line in &self.lines {
            if offset < line.len() {
                return line.start + offset;
            }
            offset -= line.len();
        }
        0
    }

    /// Reads the annotation that `rest` starts with, and moves `rest` past it.
    fn take_annotation(&self, rest: &mut &str, offset: usize) -> Result<Annotation, SourceError> {
        let after_sign = &rest[1..];
        let (name, after_name) = after_sign.split_at(identifier_length(after_sign));
        let allowed = self.target.annotations();
        if !allowed.contains(&name) {
            return Err(SourceError::at(offset, crate::base::error::unknown("annotation", name, allowed)));
        }
        let mut annotation = Annotation { name: name.into(), arguments: String::new(), note: String::new(), offset };
        *rest = after_name;

        if let Some(opened) = rest.trim_start_matches([' ', '\t']).strip_prefix('(') {
            let closed = opened.split_once(')').filter(|(arguments, _)| !arguments.contains('('));
            let (arguments, after) = closed.ok_or_else(|| annotation.error("the `(` is never closed"))?;
            annotation.arguments = single_spaced(arguments);
            *rest = after;
        }
        if self.target == DocTarget::Module || name == "try" {
            let line_end = rest.find('\n').unwrap_or(rest.len());
            let note_end = next_annotation(&rest[..line_end]).unwrap_or(line_end);
            annotation.note = single_spaced(&rest[..note_end]);
            *rest = &rest[note_end..];
        }
        Ok(annotation)
    }
}

/// An `@` counts only at the start of a word, so that prose can contain an email address.
fn next_annotation(text: &str) -> Option<usize> {
    for (at, _) in text.match_indices('@') {
        let starts_word = text[..at].chars().next_back().is_none_or(char::is_whitespace);
        if starts_word && text[at + 1..].starts_with(char::is_alphabetic) {
            return Some(at);
        }
    }
    None
}

fn single_spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub fn is_identifier(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn identifier_length(text: &str) -> usize {
    text.find(|character| !is_identifier(character)).unwrap_or(text.len())
}

/// Splits off the first word.
fn split_identifier(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    let (identifier, rest) = text.split_at(identifier_length(text));
    (identifier, rest.trim_start())
}

/// Skips WGSL's own attributes, such as `@fragment` and `@group(0)`.
fn without_attributes(mut code: &str) -> &str {
    while let Some(attribute) = code.trim_start().strip_prefix('@') {
        code = split_identifier(attribute).1;
        if code.starts_with('(') {
            code = code.split_once(')').map_or("", |(_, after)| after);
        }
    }
    code.trim()
}

/// Replaces `/* */` comments with as many spaces, which preserves offsets.
pub fn blank_block_comments(text: &str) -> String {
    let mut blanked = String::with_capacity(text.len());
    let mut depth = 0_usize;
    while let Some(character) = text[blanked.len()..].chars().next() {
        let rest = &text[blanked.len()..];
        if rest.starts_with("/*") || (depth > 0 && rest.starts_with("*/")) {
            depth = if character == '/' { depth + 1 } else { depth - 1 };
            blanked += "  ";
        } else if depth == 0 && rest.starts_with("//") {
            blanked += rest.split('\n').next().unwrap_or(rest);
        } else if depth == 0 || character == '\n' {
            blanked.push(character);
        } else {
            blanked.extend(std::iter::repeat_n(' ', character.len_utf8()));
        }
    }
    blanked
}
