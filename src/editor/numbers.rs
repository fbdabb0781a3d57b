//! Finds the number literals in a line, and formats them when they are dragged.

use std::ops::Range;

use super::Buffer;
use super::lexer::{self, HighlightSpan, TokenKind};
use crate::compiler::shader::{Language, is_identifier};

/// A drag of this many points doubles a number.
const POINTS_TO_DOUBLE: f64 = 100.0;
const POINTS_PER_INTEGER: f64 = 8.0;
const MAX_DECIMALS: usize = 12;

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

    pub fn is_integer(&self) -> bool {
        self.decimals.is_none()
    }

    pub fn is_unsigned(&self) -> bool {
        matches!(self.suffix, Some('u' | 'U'))
    }

    /// The literal after a drag of `points` to the right.
    pub fn dragged(&self, points: f64, is_fine: bool) -> String {
        let Some(own_decimals) = self.decimals else {
            let per_point = (self.value.abs() / POINTS_TO_DOUBLE).max(1.0 / POINTS_PER_INTEGER);
            let min = if self.is_unsigned() { 0.0 } else { f64::MIN };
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

/// The number that `offset` is in or next to.
pub fn at(buffer: &Buffer, offset: usize, language: Language) -> Option<NumberLiteral> {
    let spans = lexer::spans(buffer, buffer.line_at(offset), language);
    let near = spans.iter().filter(|span| span.range.start <= offset + "-".len() && offset <= span.range.end);
    near.filter_map(|span| NumberLiteral::of(buffer, span)).find(|number| number.span.start <= offset)
}
