//! Finds the number and colour literals in a line, and formats them when they are dragged.

use std::ops::Range;

use super::Buffer;
use super::lexer::{HighlightSpan, TokenKind};
use crate::compiler::shader::is_identifier;

/// A drag of this many points doubles a number.
const POINTS_TO_DOUBLE: f64 = 100.0;
const POINTS_PER_INTEGER: f64 = 8.0;
const MAX_DECIMALS: usize = 12;
const COLOR_TYPES: [&str; 5] = ["vec3", "vec4", "vec3f", "vec4f", "color3"];

#[derive(Clone, Debug, PartialEq)]
pub struct NumberLiteral {
    /// The span includes a minus sign, unless that is a subtraction.
    pub span: Range<usize>,
    pub value: f64,
    /// An integer has `None`.
    decimals: Option<usize>,
    suffix: Option<char>,
    /// Whether a minus sign here would join the one before it into `--`.
    follows_minus: bool,
}

/// A vector of numbers from 0 to 1.
#[derive(Clone, Debug, PartialEq)]
pub struct ColorLiteral {
    /// Where its constructor starts.
    pub offset: usize,
    pub channels: [NumberLiteral; 3],
}

impl ColorLiteral {
    /// The red, green and blue, from 0 to 255.
    pub fn to_rgb8(&self) -> [u8; 3] {
        self.channels.each_ref().map(|channel| (255.0 * channel.value).round() as u8)
    }
}

impl NumberLiteral {
    /// Returns `None` for anything but a decimal number.
    pub fn of(buffer: &Buffer, token: &HighlightSpan) -> Option<Self> {
        let text = buffer.text();
        let written = &text[token.range.clone()];
        let digits = written.strip_suffix(['u', 'U', 'i', 'f', 'F']).unwrap_or(written);
        let mut value: f64 =
            digits.parse().ok().filter(|value: &f64| token.kind == TokenKind::Number && value.is_finite())?;
        let suffix = written[digits.len()..].chars().next();
        let is_integer = digits.bytes().all(|byte| byte.is_ascii_digit()) && !matches!(suffix, Some('f' | 'F'));
        let fraction = digits.split_once('.').map_or("", |(_, fraction)| fraction);

        let mut span = token.range.clone();
        if let Some(before_sign) = text[..span.start].strip_suffix('-')
            && is_start_of_operand(buffer, before_sign)
        {
            span.start -= 1;
            value = -value;
        }
        let follows_minus = text[..span.start].ends_with('-');
        Some(Self { span, value, decimals: (!is_integer).then_some(fraction.len()), suffix, follows_minus })
    }

    /// The literal after a drag of `points` to the right.
    pub fn dragged(&self, points: f64, is_fine: bool) -> String {
        let Some(own_decimals) = self.decimals else {
            let per_point = (self.value.abs() / POINTS_TO_DOUBLE).max(1.0 / POINTS_PER_INTEGER);
            let min = if matches!(self.suffix, Some('u' | 'U')) { 0.0 } else { f64::MIN };
            return self.formatted((self.value + points * per_point).round().max(min), 0);
        };
        let per_point = if self.value == 0.0 { 1.0 } else { self.value.abs() } / POINTS_TO_DOUBLE;
        let needed_decimals = (-per_point.log10()).round().max(1.0) as usize + usize::from(is_fine);
        self.formatted(self.value + points * per_point, needed_decimals.max(own_decimals).min(MAX_DECIMALS))
    }

    pub fn formatted(&self, value: f64, decimals: usize) -> String {
        let mut text = format!("{value:.decimals$}");
        if text.parse() == Ok(0.0) {
            text = text.replace('-', "");
        }
        if self.follows_minus && text.starts_with('-') {
            text.insert(0, ' ');
        }
        text.extend(self.suffix);
        text
    }
}

/// Whether what follows `before` starts an operand, so that a minus there is a sign.
fn is_start_of_operand(buffer: &Buffer, before: &str) -> bool {
    let line = &before[buffer.line_at(before.len()).start..];
    let words: Vec<&str> = line.split_whitespace().collect();
    let ends_operand = before.trim_end().ends_with(|last: char| is_identifier(last) || ").]".contains(last));
    !before.ends_with('-') && (!ends_operand || matches!(words[..], [.., "return" | "case"] | ["#define", _]))
}

/// The colours among the spans of one line. A vector of only zeros and ones is more often an axis, unless the line
/// mentions a colour.
pub fn colors(buffer: &Buffer, spans: &[HighlightSpan]) -> Vec<ColorLiteral> {
    let text_of = |span: &HighlightSpan| &buffer.text()[span.range.clone()];
    let words: Vec<&HighlightSpan> = spans.iter().filter(|span| !text_of(span).trim().is_empty()).collect();
    let mentions_color = words.iter().any(|word| text_of(word).to_lowercase().contains("col"));

    let mut colors = Vec::new();
    for run in words.windows(8).filter(|run| COLOR_TYPES.contains(&text_of(run[0]))) {
        let signs = [1, 3, 5].map(|index| text_of(run[index]));
        let [Some(red), Some(green), Some(blue)] = [2, 4, 6].map(|index| NumberLiteral::of(buffer, run[index])) else {
            continue;
        };
        let channels = [red, green, blue];
        let is_in_range = channels.iter().all(|channel| (0.0..=1.0).contains(&channel.value));
        let is_mixed = channels.iter().any(|channel| channel.value.fract() != 0.0);
        if signs == ["(", ",", ","]
            && [")", ","].contains(&text_of(run[7]))
            && is_in_range
            && (is_mixed || mentions_color)
        {
            colors.push(ColorLiteral { offset: run[0].range.start, channels });
        }
    }
    colors
}
