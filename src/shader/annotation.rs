//! Doc comments and their `@annotations`, read from the text before naga sees it.
//!
//! naga can collect doc comments itself, but only from a shader that compiles, and a shader that
//! uses `MODE_EXP2` compiles only once its `@choices` have been read.

use std::ops::Range;

use crate::params::{Notation, Site};
/// Something wrong at a byte offset of the shader's text.
#[derive(Clone, Debug)]
pub struct Fault {
    pub offset: usize,
    /// The offset after the faulty code. Without one, the fault covers the token at `offset`.
    pub end: Option<usize>,
    pub cause: String,
    /// The faults that the compiler found after this one.
    pub further: Vec<Fault>,
}

/// `@name(arguments) note`
#[derive(Clone, Debug)]
pub struct Annotation {
    pub name: String,
    pub arguments: String,
    /// The words that follow the annotation on its line. Only those in the file's `//!` comment have a note.
    pub note: String,
    pub offset: usize,
}

/// One doc comment, split into its sentences and its annotations.
#[derive(Clone, Debug, Default)]
pub struct Doc {
    pub prose: String,
    pub annotations: Vec<Annotation>,
    /// Where the documented thing starts.
    pub offset: usize,
}

/// What a doc comment is about.
#[derive(Clone, Debug, PartialEq)]
pub enum Documented {
    Module,
    /// A field of `struct Params`.
    Param(String),
    Variable(String),
    Function(String),
}

#[derive(Clone, Debug, Default)]
pub struct Docs(pub Vec<(Documented, Doc)>);

impl Fault {
    pub fn at(offset: usize, cause: impl Into<String>) -> Self {
        Self { offset, end: None, cause: cause.into(), further: Vec::new() }
    }

    /// A fault of the scene's file as a whole.
    pub fn in_file(cause: impl Into<String>) -> Self {
        Self::at(usize::MAX, cause)
    }
}

impl Annotation {
    /// The place of what stands between its brackets in `source`, as a site for a new value.
    pub fn site(&self, source: &str) -> Option<Site> {
        let start = self.offset + source.get(self.offset..)?.find('(')? + 1;
        let end = start + source[start..].find(')')?;
        Some(Site { place: start..end, template: "{}".into(), notation: Notation::Setting })
    }

    pub fn fault(&self, cause: impl std::fmt::Display) -> Fault {
        Fault::at(self.offset, format!("@{}: {cause}", self.name))
    }
}

impl Doc {
    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Annotation> {
        self.annotations.iter().filter(move |annotation| annotation.name == name)
    }

    pub fn get(&self, name: &str) -> Option<&Annotation> {
        self.annotations.iter().find(|annotation| annotation.name == name)
    }

    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault::at(self.offset, cause.into())
    }
}

impl Documented {
    /// The annotations that such a comment may hold.
    pub fn annotations(&self) -> &'static [&'static str] {
        match self {
            Self::Module => &["use", "preset", "off", "model", "premultiplied", "pick", "classic", "tuned"],
            Self::Param(_) => {
                &["range", "default", "log", "color", "choices", "objects", "group", "when", "restart", "was"]
            }
            Self::Variable(_) => &["input", "default", "from", "previous", "keys", "sound"],
            Self::Function(_) => &["scale", "rows", "format", "show", "mesh", "shape", "background", "repeat", "when"],
        }
    }
}

/// A doc comment that has been found, and not yet read.
struct Comment {
    documented: Documented,
    /// Where each line is in the text, without its slashes.
    lines: Vec<Range<usize>>,
    /// Where the documented thing starts.
    start: usize,
}

impl Docs {
    /// An undocumented thing has an empty doc.
    pub fn of(&self, documented: &Documented) -> Doc {
        match self.0.iter().find(|(other, _)| other == documented) {
            Some((_, doc)) => doc.clone(),
            None => Doc::default(),
        }
    }

    /// Reads the docs of `text`, whose first byte has the offset `base`.
    pub fn scan(text: &str, base: usize) -> Result<Self, Fault> {
        let code = blank_block_comments(text);
        let mut docs = Vec::new();
        for comment in find_comments(&code) {
            let doc = comment.read(&code, base)?;
            docs.push((comment.documented, doc));
        }
        Ok(Self(docs))
    }
}

impl Doc {
    /// Reads the comment `text`, which is about `documented` and starts at `offset`.
    pub fn read(text: &str, documented: &Documented, offset: usize) -> Result<Self, Fault> {
        let whole = 0..text.len();
        Comment { documented: documented.clone(), lines: vec![whole], start: 0 }.read(text, offset)
    }
}

/// The file's own comment comes first, even if it is empty.
fn find_comments(code: &str) -> Vec<Comment> {
    const SLASHES: usize = 3;
    let mut comments = vec![Comment { documented: Documented::Module, lines: Vec::new(), start: 0 }];
    let mut pending_lines = Vec::new();
    let mut is_in_params = false;
    let mut end = 0;

    for line in code.split_inclusive('\n') {
        end += line.len();
        let line = line.trim_start();
        let start = end - line.len();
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
        if let Some(documented) = declared_by(declaration, is_in_params) {
            comments.push(Comment { documented, lines, start });
        }
        is_in_params = (is_in_params || opens_params(declaration)) && !declaration.contains('}');
    }
    comments
}

fn opens_params(declaration: &str) -> bool {
    let (keyword, rest) = split_identifier(declaration);
    keyword == "struct" && split_identifier(rest).0 == "Params"
}

fn declared_by(declaration: &str, is_in_params: bool) -> Option<Documented> {
    let (first, rest) = split_identifier(declaration);
    if is_in_params && rest.starts_with(':') {
        return Some(Documented::Param(first.into()));
    }
    match first {
        "fn" => Some(Documented::Function(split_identifier(rest).0.into())),
        "var" => {
            // An address space may stand before the name, as in `var<uniform> params`.
            let named = match rest.split_once('>') {
                Some((_, after)) if rest.starts_with('<') => after,
                _ => rest,
            };
            Some(Documented::Variable(split_identifier(named).0.into()))
        }
        _ => None,
    }
}

impl Comment {
    /// `code` is the text that holds the comment, and starts at the offset `base`.
    fn read(&self, code: &str, base: usize) -> Result<Doc, Fault> {
        let joined: String = self.lines.iter().map(|line| &code[line.clone()]).collect();
        let mut doc = Doc { offset: base + self.start, ..Doc::default() };
        let mut rest = joined.as_str();

        while let Some(at) = next_annotation(rest) {
            doc.prose += &rest[..at];
            rest = &rest[at..];
            let offset = base + self.place_in_code(joined.len() - rest.len());
            doc.annotations.push(self.take_annotation(&mut rest, offset)?);
        }
        doc.prose = single_spaced(&(doc.prose + rest));
        Ok(doc)
    }

    /// Turns a place in the joined lines back into a place in the code.
    fn place_in_code(&self, mut place: usize) -> usize {
        for line in &self.lines {
            if place < line.len() {
                return line.start + place;
            }
            place -= line.len();
        }
        0
    }

    /// Reads the annotation that `rest` starts with, and moves `rest` past it.
    fn take_annotation(&self, rest: &mut &str, offset: usize) -> Result<Annotation, Fault> {
        let after_sign = &rest[1..];
        let (name, after_name) = after_sign.split_at(identifier_length(after_sign));
        let allowed = self.documented.annotations();
        if !allowed.contains(&name) {
            return Err(Fault::at(offset, crate::error::unknown("annotation", name, allowed)));
        }
        let mut annotation = Annotation { name: name.into(), arguments: String::new(), note: String::new(), offset };
        *rest = after_name;

        if let Some(opened) = rest.trim_start_matches([' ', '\t']).strip_prefix('(') {
            let closed = opened.split_once(')').filter(|(arguments, _)| !arguments.contains('('));
            let (arguments, after) = closed.ok_or_else(|| annotation.fault("the `(` is never closed"))?;
            annotation.arguments = single_spaced(arguments);
            *rest = after;
        }
        if self.documented == Documented::Module {
            let line_end = rest.find('\n').unwrap_or(rest.len());
            let note_end = next_annotation(&rest[..line_end]).unwrap_or(line_end);
            annotation.note = single_spaced(&rest[..note_end]);
            *rest = &rest[note_end..];
        }
        Ok(annotation)
    }
}

/// An `@` counts only at the start of a word, so that prose can hold an address.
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

/// Replaces `/* */` comments with spaces, byte for byte, so that offsets stay true.
fn blank_block_comments(text: &str) -> String {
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
