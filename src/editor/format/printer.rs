//! Prints placed lexemes, and wraps the lines that are too long.

use super::layout::{Gap, Placed};
use super::scanner::Kind;

const INDENT: &str = "    ";
const MAX_COLUMNS: usize = 100;
/// A break that leaves less than this on a line is a last resort.
const MIN_COLUMNS: usize = 24;

pub fn print(placed: &[Placed<'_>]) -> String {
    let mut text = String::new();
    for mut line in placed.chunk_by(|_, next| next.gap < Gap::Line) {
        if line[0].gap == Gap::BlankLine && !text.is_empty() {
            text.push('\n');
        }
        while !line.is_empty() {
            let (row, rest) = line.split_at(first_row_length(line));
            print_row(row, &mut text);
            line = rest;
        }
    }
    text
}

fn print_row(row: &[Placed<'_>], text: &mut String) {
    *text += &INDENT.repeat(row[0].indent);
    for (index, placed) in row.iter().enumerate() {
        if index > 0 && placed.gap == Gap::Space {
            text.push(' ');
        }
        *text += &placed.text;
    }
    text.push('\n');
}

/// How many lexemes come before the cheapest break that fits. Comments take no room, so none moves to another line.
fn first_row_length(line: &[Placed<'_>]) -> usize {
    let margin = INDENT.len() * line[0].indent;
    let mut columns = 0;
    let mut best = None;
    for (index, placed) in line.iter().enumerate() {
        if let Some(cost) = placed.break_cost.filter(|_| index > 0) {
            let rank = (columns < MIN_COLUMNS, cost);
            if best.is_none_or(|(best_rank, _)| rank <= best_rank) {
                best = Some((rank, index));
            }
        }
        if !matches!(placed.kind, Kind::LineComment | Kind::BlockComment) {
            columns += placed.text.len() + usize::from(index > 0 && placed.gap == Gap::Space);
        }
        if let Some((_, length)) = best.filter(|_| margin + columns > MAX_COLUMNS) {
            return length;
        }
    }
    line.len()
}
