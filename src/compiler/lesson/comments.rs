//! Finds the comment of each step. It starts at a `//! @step` line, and has the `//!` lines up to the next.

use std::ops::Range;

use crate::compiler::shader::{Doc, DocTarget, SourceError, SourceMap, blank_block_comments, starts_step};

const SLASHES: &str = "//!";
/// As in Markdown, four spaces make a line verbatim. One more separates it from the slashes.
const FORMULA_INDENT: &str = "     ";

pub struct StepComment {
    pub doc: Result<Doc, SourceError>,
    pub formula: Vec<String>,
}

pub fn find(source: &SourceMap) -> Vec<StepComment> {
    let mut comments = Vec::new();
    for (_, span) in source.texts().filter(|(_, span)| source.text[span.clone()].contains("@step")) {
        let text = blank_block_comments(&source.text[span.clone()]);
        for lines in lines_of_steps(&text) {
            let (formula, prose): (Vec<_>, Vec<_>) =
                lines.into_iter().partition(|line| is_formula(&text[line.clone()]));
            let formula =
                formula.into_iter().map(|line| text[line][FORMULA_INDENT.len()..].trim_end().into()).collect();
            comments.push(StepComment { doc: Doc::read_lines(&text, prose, &DocTarget::Step, span.start), formula });
        }
    }
    comments
}

fn is_formula(line: &str) -> bool {
    line.starts_with(FORMULA_INDENT) && line.trim_start().starts_with(|first| first != '@')
}

/// The spans of each step's lines, without their slashes.
fn lines_of_steps(text: &str) -> Vec<Vec<Range<usize>>> {
    let mut steps: Vec<Vec<Range<usize>>> = Vec::new();
    let mut is_in_step = false;
    let mut end = 0;
    for line in text.split_inclusive('\n') {
        end += line.len();
        let Some(comment) = line.trim_start().strip_prefix(SLASHES) else {
            is_in_step = false;
            continue;
        };
        if starts_step(comment) {
            is_in_step = true;
            steps.push(Vec::new());
        }
        if let Some(step) = steps.last_mut().filter(|_| is_in_step) {
            step.push(end - comment.len()..end);
        }
    }
    steps
}
