//! A lexer for syntax highlighting.

use std::ops::Range;

use super::Buffer;
use crate::compiler::glsl::tokens::number_length;
use crate::compiler::shader::{Language, is_identifier};

const GLSL_KEYWORDS: &str = "attribute break case const continue default discard do else false flat for highp if in inout \
    layout lowp mediump out precision return struct switch true uniform varying while";
const WGSL_KEYWORDS: &str = "alias break case const const_assert continue continuing default discard else false fn for if let loop override return \
    struct switch true var while";
const GLSL_TYPES: &str = "void bool int uint float vec2 vec3 vec4 ivec2 ivec3 ivec4 uvec2 uvec3 uvec4 bvec2 bvec3 bvec4 \
    mat2 mat3 mat4 mat2x3 mat2x4 mat3x2 mat3x4 mat4x2 mat4x3 sampler1D sampler2D sampler3D samplerCube";
const WGSL_TYPES: &str = "bool i32 u32 f32 vec2 vec3 vec4 vec2f vec3f vec4f vec2i vec3i vec4i vec2u vec3u vec4u \
    mat2x2f mat3x3f mat4x4f array ptr sampler texture_2d";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TokenKind {
    Plain,
    Comment,
    /// A word after `@` in a comment.
    Annotation,
    Keyword,
    Type,
    Function,
    Constant,
    Number,
    Quoted,
}

#[derive(Clone, Debug, PartialEq)]
pub struct HighlightSpan {
    pub range: Range<usize>,
    pub kind: TokenKind,
}

pub fn keywords(language: Language) -> impl Iterator<Item = &'static str> {
    (if language == Language::Glsl { GLSL_KEYWORDS } else { WGSL_KEYWORDS }).split_whitespace()
}

pub fn types(language: Language) -> impl Iterator<Item = &'static str> {
    (if language == Language::Glsl { GLSL_TYPES } else { WGSL_TYPES }).split_whitespace()
}

/// The highlight spans that cover `line`.
pub fn spans(buffer: &Buffer, line: Range<usize>, language: Language) -> Vec<HighlightSpan> {
    let mut spans = Vec::new();
    let mut offset = line.start;
    while offset < line.end {
        let (length, kind) = match buffer.comment_at(offset) {
            Some(comment) => in_comment(&buffer.text()[offset..comment.end.min(line.end)]),
            None => in_code(&buffer.text()[offset..line.end], language),
        };
        spans.push(HighlightSpan { range: offset..offset + length, kind });
        offset += length;
    }
    spans
}

/// The length of the first character, and of the letters and digits after it.
fn word_length(rest: &str) -> usize {
    let after_first = &rest[rest.ceil_char_boundary(1)..];
    rest.len() - after_first.trim_start_matches(is_identifier).len()
}

fn in_comment(rest: &str) -> (usize, TokenKind) {
    match rest.find('@') {
        Some(0) => (word_length(rest), TokenKind::Annotation),
        length => (length.unwrap_or(rest.len()), TokenKind::Comment),
    }
}

fn in_code(rest: &str, language: Language) -> (usize, TokenKind) {
    match rest.as_bytes() {
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (number_length(rest.as_bytes()), TokenKind::Number),
        [b'@' | b'#', ..] => (word_length(rest), TokenKind::Keyword),
        [b'"', ..] => (rest[1..].find('"').map_or(1, |length| length + 2), TokenKind::Quoted),
        _ if rest.starts_with(is_identifier) => {
            let (word, after) = rest.split_at(word_length(rest));
            (word.len(), kind_of_word(word, after, language))
        }
        _ => (rest.ceil_char_boundary(1), TokenKind::Plain),
    }
}

fn kind_of_word(word: &str, after: &str, language: Language) -> TokenKind {
    let is_capitalised = word.starts_with(char::is_uppercase);
    if keywords(language).any(|keyword| keyword == word) {
        TokenKind::Keyword
    } else if types(language).any(|ty| ty == word) {
        TokenKind::Type
    } else if after.starts_with('(') {
        TokenKind::Function
    } else if is_capitalised && word.len() > 1 && !word.contains(char::is_lowercase) {
        TokenKind::Constant
    } else if is_capitalised && word.len() > 1 {
        TokenKind::Type
    } else {
        TokenKind::Plain
    }
}
