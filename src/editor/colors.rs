//! Finds the vector literals in a line, and guesses from their use which of them are colours.

use std::ops::Range;

use super::Buffer;
use super::lexer::{self, HighlightSpan};
use super::numbers::NumberLiteral;
use crate::compiler::glsl::tokens::{self, Token};
use crate::compiler::shader::Language;

const VECTOR_TYPES: [&str; 5] = ["vec3", "vec4", "vec3f", "vec4f", "color3"];
/// The code around a literal is read up to this many bytes each way.
const MAX_CONTEXT: usize = 160;
/// A light may be this much brighter than white.
const MAX_LIGHT: f64 = 8.0;

const COLOR_WORDS: &str = "col color colour colors rgb rgba albedo tint diffuse dif specular spe ambient amb emissive \
    emission glow light lin sun sky fog background bg mate paint ink palette";
const GEOMETRY_WORDS: &str = "p q pos position point dir direction size scale offset center centre origin ro rd ray eye \
    target ta camera cam normal nor n axis up uv box sphere extent bounds translate rotate rot angle velocity vel d dist sd \
    map normalize length distance dot cross reflect refract hash noise fract floor mod hsv";

/// A vector whose first three components are numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct ColorLiteral {
    /// Where its constructor starts.
    pub offset: usize,
    pub channels: [NumberLiteral; 3],
}

#[derive(Clone, Copy, PartialEq)]
enum Usage {
    Color,
    Geometry,
}

impl ColorLiteral {
    /// The factor by which the colour is brighter than a screen can show, or else 1.
    pub fn intensity(&self) -> f64 {
        self.channels.iter().map(|channel| channel.value).fold(1.0, f64::max)
    }

    /// The red, green and blue without that factor, from 0 to 255.
    pub fn to_rgb8(&self) -> [u8; 3] {
        self.channels.each_ref().map(|channel| (255.0 * channel.value / self.intensity()).round() as u8)
    }

    /// With no evidence from the names around it, a vector of zeros and ones is more often an axis.
    fn is_color(&self, text: &str) -> bool {
        let is_mixed = self.channels.iter().any(|channel| channel.value.fract() != 0.0);
        let is_non_negative = self.channels.iter().all(|channel| channel.value >= 0.0);
        let is_displayable = self.intensity() == 1.0;
        is_non_negative
            && match usage_at(text, self.offset) {
                Some(Usage::Color) => is_displayable || (is_mixed && self.intensity() <= MAX_LIGHT),
                Some(Usage::Geometry) => false,
                None => is_displayable && is_mixed,
            }
    }
}

/// The colours among the spans of one row.
pub fn in_row(buffer: &Buffer, spans: &[HighlightSpan]) -> Vec<ColorLiteral> {
    let mut colors = vectors(buffer, spans);
    colors.retain(|vector| vector.is_color(buffer.text()));
    colors
}

/// The vector that `offset` is in, whatever its use.
pub fn vector_at(buffer: &Buffer, offset: usize, language: Language) -> Option<ColorLiteral> {
    let vectors = vectors(buffer, &lexer::spans(buffer, buffer.line_at(offset), language));
    vectors.into_iter().find(|vector| (vector.offset..=vector.channels[2].span.end + 1).contains(&offset))
}

/// The span of the one number in a grey such as `vec3(0.5)`, if `offset` is in one.
pub fn splat_at(buffer: &Buffer, offset: usize, language: Language) -> Option<Range<usize>> {
    let spans = lexer::spans(buffer, buffer.line_at(offset), language);
    let words = words_of(buffer, &spans);
    let text_of = |span: &HighlightSpan| &buffer.text()[span.range.clone()];
    let is_splat = |run: &&[&HighlightSpan]| {
        matches!([0, 1, 3].map(|index| text_of(run[index])), ["vec3" | "vec3f", "(", ")"])
            && (run[0].range.start..=run[3].range.end).contains(&offset)
    };
    NumberLiteral::of(buffer, words.windows(4).find(is_splat)?[2]).map(|number| number.span)
}

/// The spans without the spaces, and without the signs, which a [`NumberLiteral`] finds by itself.
fn words_of<'a>(buffer: &Buffer, spans: &'a [HighlightSpan]) -> Vec<&'a HighlightSpan> {
    spans.iter().filter(|span| !matches!(buffer.text()[span.range.clone()].trim(), "" | "-")).collect()
}

fn vectors(buffer: &Buffer, spans: &[HighlightSpan]) -> Vec<ColorLiteral> {
    let text_of = |span: &HighlightSpan| &buffer.text()[span.range.clone()];
    let mut vectors = Vec::new();
    for run in words_of(buffer, spans).windows(8).filter(|run| VECTOR_TYPES.contains(&text_of(run[0]))) {
        if let ["(", ",", ",", ")" | ","] = [1, 3, 5, 7].map(|index| text_of(run[index]))
            && let [Some(red), Some(green), Some(blue)] = [2, 4, 6].map(|index| NumberLiteral::of(buffer, run[index]))
        {
            vectors.push(ColorLiteral { offset: run[0].range.start, channels: [red, green, blue] });
        }
    }
    vectors
}

/// The first evidence among the functions that the literal is passed to, the variable that it is assigned to, and the
/// other names of its statement.
fn usage_at(text: &str, offset: usize) -> Option<Usage> {
    let before = &text[text.ceil_char_boundary(offset.saturating_sub(MAX_CONTEXT))..offset];
    let before = tokens::tokenize(before.rsplit([';', '{', '}', '\n']).next().unwrap_or_default(), 0);
    let after = &text[offset..text.floor_char_boundary(offset + MAX_CONTEXT)];
    let after = tokens::tokenize(after.split([';', '\n']).next().unwrap_or_default(), 0);

    let mut callees = Vec::new();
    let mut target = None;
    let mut depth = 0;
    for (index, token) in before.iter().enumerate().rev() {
        depth = (depth - token.nesting()).max(-1);
        if depth < 0 {
            callees.extend(before[..index].last());
            depth = 0;
        } else if target.is_none() && token.is_any(&["=", "+=", "-=", "*="]) {
            target = before[..index].iter().rfind(|name| usage_of(name).is_some());
        }
    }
    let others = before.iter().rev().chain(after.iter().skip(1));
    callees.into_iter().chain(target).chain(others).find_map(usage_of)
}

/// The last word of a name decides, as in `lightPos` and `box_color`.
fn usage_of(name: &Token) -> Option<Usage> {
    let letters: Vec<char> = name.text.chars().collect();
    let parts =
        letters.chunk_by(|a, b| a.is_alphabetic() && b.is_alphabetic() && !(a.is_lowercase() && b.is_uppercase()));
    parts.rev().find_map(|part| {
        let word = String::from_iter(part).to_lowercase();
        let mut lists = [(COLOR_WORDS, Usage::Color), (GEOMETRY_WORDS, Usage::Geometry)].into_iter();
        lists.find(|(list, _)| list.split_whitespace().any(|known| known == word)).map(|(_, usage)| usage)
    })
}
