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

/// `is_in_comment` says that a `/*` came before.
pub fn highlighted(mut code: &str, mut is_in_comment: bool) -> LayoutJob {
    let mut job = LayoutJob::default();
    while let Some(first) = code.chars().next() {
        let run = |belongs: &dyn Fn(char) -> bool| {
            code.char_indices().skip(1).find(|(_, next)| !belongs(*next)).map_or(code.len(), |(end, _)| end)
        };
        let (length, color) = match first {
            _ if std::mem::take(&mut is_in_comment) || code.starts_with("/*") => {
                (code.find("*/").map_or(code.len(), |end| end + 2), theme::MUTED)
            }
            '/' if code.starts_with("//") => (run(&|next| next != '\n'), theme::MUTED),
            '@' | '#' => (run(&is_identifier), KEYWORD),
            '0'..='9' => (run(&|next| is_identifier(next) || next == '.'), theme::ACCENT),
            _ if is_identifier(first) => {
                let (word, after) = code.split_at(run(&is_identifier));
                (word.len(), color_of_word(word, after))
            }
            _ => (first.len_utf8(), theme::TEXT),
        };
        job.append(&code[..length], 0.0, TextFormat::simple(FontId::monospace(11.5), color));
        code = &code[length..];
    }
    job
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
