//! Colouring WGSL and GLSL.

use egui::text::{LayoutJob, TextFormat};
use egui::{Color32, FontId};

use crate::shader::is_identifier;
use crate::viewer::theme;

const KEYWORDS: [&str; 25] = [
    "fn",
    "let",
    "var",
    "const",
    "return",
    "if",
    "else",
    "for",
    "while",
    "loop",
    "switch",
    "case",
    "default",
    "break",
    "continue",
    "discard",
    "struct",
    "uniform",
    "varying",
    "attribute",
    "in",
    "out",
    "inout",
    "do",
    "precision",
];
const TYPES: [&str; 4] = ["float", "int", "uint", "void"];
const TYPE_PREFIXES: [&str; 14] = [
    "ivec", "uvec", "sampler", "vec2", "vec3", "vec4", "mat2", "mat3", "mat4", "f32", "i32", "u32", "bool", "texture_",
];
const KEYWORD: Color32 = Color32::from_rgb(206, 150, 255);
const TYPE: Color32 = Color32::from_rgb(104, 212, 206);

/// A run of code in one colour.
struct Span {
    length: usize,
    color: Color32,
}

/// `starts_in_comment` says that a `/*` came before `code`, and has not been closed.
pub fn highlighted(mut code: &str, starts_in_comment: bool) -> LayoutJob {
    let mut job = LayoutJob::default();
    let mut is_in_comment = starts_in_comment;
    while let Some(first) = code.chars().next() {
        let Span { length, color } = if is_in_comment { block_comment(code) } else { next_span(code, first) };
        is_in_comment = false;
        job.append(&code[..length], 0.0, TextFormat::simple(FontId::monospace(11.5), color));
        code = &code[length..];
    }
    job
}

fn block_comment(code: &str) -> Span {
    Span { length: code.find("*/").map_or(code.len(), |end| end + 2), color: theme::MUTED }
}

fn next_span(code: &str, first: char) -> Span {
    let length_while =
        |belongs: fn(char) -> bool| code.len() - code[first.len_utf8()..].trim_start_matches(belongs).len();
    match first {
        '/' if code.starts_with("/*") => block_comment(code),
        '/' if code.starts_with("//") => Span { length: length_while(|next| next != '\n'), color: theme::MUTED },
        '@' | '#' => Span { length: length_while(is_identifier), color: KEYWORD },
        '0'..='9' => Span { length: length_while(|next| is_identifier(next) || next == '.'), color: theme::ACCENT },
        _ if is_identifier(first) => {
            let (word, after) = code.split_at(length_while(is_identifier));
            Span { length: word.len(), color: color_of_word(word, after) }
        }
        _ => Span { length: first.len_utf8(), color: theme::TEXT },
    }
}

fn color_of_word(word: &str, after: &str) -> Color32 {
    let is_capitalised = word.starts_with(char::is_uppercase);
    if KEYWORDS.contains(&word) {
        KEYWORD
    } else if is_capitalised && !word.contains(char::is_lowercase) {
        theme::ACCENT
    } else if is_capitalised || TYPES.contains(&word) || TYPE_PREFIXES.iter().any(|prefix| word.starts_with(prefix)) {
        TYPE
    } else if after.starts_with('(') {
        theme::LINK
    } else {
        theme::TEXT
    }
}
