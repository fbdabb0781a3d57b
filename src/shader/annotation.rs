//! Doc comments and their `@annotations`, read from the text before naga sees it.
//!
//! naga can collect doc comments itself, but only from a shader that compiles, and a shader that
//! uses `MODE_EXP2` compiles only once its `@choices` have been read.

use std::ops::Range;

/// Something wrong at a byte offset of the shader's text.
#[derive(Clone, Debug)]
pub struct Fault {
    pub offset: usize,
    pub cause: String,
}

#[derive(Clone, Debug)]
pub struct Annotation {
    pub name: String,
    pub arguments: String,
    /// In the file's `//!` comment, the words after it on its last line.
    pub note: String,
    pub offset: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Doc {
    pub prose: String,
    pub annotations: Vec<Annotation>,
    /// Where the documented thing starts.
    pub offset: usize,
}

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
    /// A fault of the scene's file as a whole.
    pub fn in_file(cause: impl Into<String>) -> Self {
        Self { offset: usize::MAX, cause: cause.into() }
    }
}

impl Annotation {
    pub fn fault(&self, cause: impl std::fmt::Display) -> Fault {
        Fault { offset: self.offset, cause: format!("@{}: {cause}", self.name) }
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
        Fault { offset: self.offset, cause: cause.into() }
    }
}

impl Documented {
    pub fn annotations(&self) -> &'static [&'static str] {
        match self {
            Self::Module => &["use", "preset", "off", "model"],
            Self::Param(_) => {
                &["range", "default", "log", "color", "choices", "objects", "group", "when", "restart", "was"]
            }
            Self::Variable(_) => &["input", "default", "from", "previous"],
            Self::Function(_) => &["scale", "rows", "format", "show", "mesh", "shape", "background", "repeat", "when"],
        }
    }
}

impl Docs {
    pub fn of(&self, documented: &Documented) -> Doc {
        self.0.iter().find(|(other, _)| other == documented).map(|(_, doc)| doc.clone()).unwrap_or_default()
    }

    /// Reads the docs of `text`, whose first byte has the offset `base`.
    pub fn scan(text: &str, base: usize) -> Result<Self, Fault> {
        let code = blank_block_comments(text);
        let mut blocks: Vec<(Documented, Vec<Range<usize>>, usize)> = Vec::new();
        let (mut module_lines, mut pending) = (Vec::new(), Vec::new());
        let mut in_params = false;
        let mut end = 0;
        for line in code.split_inclusive('\n') {
            end += line.len();
            let line = line.trim_start();
            let start = end - line.len();
            if line.starts_with("//!") {
                module_lines.push(start + 3..end);
            } else if line.starts_with("///") && !line.starts_with("////") {
                pending.push(start + 3..end);
            } else {
                let declaration = without_attributes(line.split("//").next().unwrap_or_default());
                if !declaration.is_empty() {
                    let lines = std::mem::take(&mut pending);
                    blocks.extend(documented(declaration, &mut in_params).map(|documented| (documented, lines, start)));
                }
            }
        }
        blocks.insert(0, (Documented::Module, module_lines, 0));
        let docs = blocks.into_iter().map(|(documented, lines, start)| {
            let doc = read_doc(&code, &lines, &documented, base)?;
            Ok((documented, Doc { offset: base + start, ..doc }))
        });
        docs.collect::<Result<_, _>>().map(Self)
    }
}

fn documented(declaration: &str, in_params: &mut bool) -> Option<Documented> {
    let (first, rest) = split_identifier(declaration);
    let was_in_params = *in_params;
    *in_params =
        (was_in_params || (first == "struct" && split_identifier(rest).0 == "Params")) && !declaration.contains('}');
    match first {
        _ if was_in_params && rest.starts_with(':') => Some(Documented::Param(first.into())),
        "fn" => Some(Documented::Function(split_identifier(rest).0.into())),
        "var" => {
            let after_space =
                rest.strip_prefix('<').and_then(|rest| rest.split_once('>')).map_or(rest, |(_, after)| after);
            Some(Documented::Variable(split_identifier(after_space).0.into()))
        }
        _ => None,
    }
}

impl Doc {
    /// Reads the comment `text`, which is about `subject` and starts at `offset`.
    pub fn read(text: &str, documented: &Documented, offset: usize) -> Result<Self, Fault> {
        Ok(Self { offset, ..read_doc(text, std::slice::from_ref(&(0..text.len())), documented, offset)? })
    }
}

fn read_doc(code: &str, lines: &[Range<usize>], documented: &Documented, base: usize) -> Result<Doc, Fault> {
    let joined: String = lines.iter().map(|line| &code[line.clone()]).collect();
    let offset_of = |mut at: usize| {
        let line = lines.iter().find(|line| at.checked_sub(line.len()).map(|beyond| at = beyond).is_none());
        base + line.map_or(0, |line| line.start + at)
    };
    let mut doc = Doc::default();
    let mut rest = joined.as_str();
    while let Some(at) = next_annotation(rest) {
        doc.prose += &rest[..at];
        let offset = offset_of(joined.len() - rest.len() + at);
        let name_end = rest[at + 1..].find(|c| !is_identifier(c)).map_or(rest.len(), |length| at + 1 + length);
        let mut annotation =
            Annotation { name: rest[at + 1..name_end].into(), arguments: String::new(), note: String::new(), offset };
        if !documented.annotations().contains(&annotation.name.as_str()) {
            return Err(Fault {
                offset,
                cause: crate::error::unknown("annotation", &annotation.name, documented.annotations()),
            });
        }
        rest = &rest[name_end..];
        if let Some(opened) = rest.trim_start_matches([' ', '\t']).strip_prefix('(') {
            let closed = opened.split_once(')').filter(|(arguments, _)| !arguments.contains('('));
            let (arguments, after) = closed.ok_or_else(|| annotation.fault("the `(` is never closed"))?;
            (annotation.arguments, rest) = (single_spaced(arguments), after);
        }
        if *documented == Documented::Module {
            let (note, after) =
                rest.split_at(rest.find('\n').into_iter().chain(next_annotation(rest)).min().unwrap_or(rest.len()));
            (annotation.note, rest) = (single_spaced(note), after);
        }
        doc.annotations.push(annotation);
    }
    doc.prose = single_spaced(&(doc.prose + rest));
    Ok(doc)
}

/// An `@` counts only at the start of a word, so that prose can hold an address.
fn next_annotation(text: &str) -> Option<usize> {
    text.match_indices('@').map(|(at, _)| at).find(|&at| {
        text[..at].chars().next_back().is_none_or(char::is_whitespace)
            && text[at + 1..].starts_with(char::is_alphabetic)
    })
}

fn single_spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub fn is_identifier(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn split_identifier(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    let (identifier, rest) = text.split_at(text.find(|c| !is_identifier(c)).unwrap_or(text.len()));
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
