//! Finds the annotations in a text that may not compile, in order to edit them.

use std::ops::Range;

use crate::compiler::shader::is_identifier;

/// The arguments of these annotations name passes or parameters.
const NAMING: [&str; 15] = [
    "from", "previous", "scale", "rows", "repeat", "when", "mesh", "pick", "preset", "off", "classic", "tuned", "set",
    "sliders", "pass",
];
/// The arguments of these annotations name code: `item`, `function.variable` or `function.first..last`.
const NAMING_CODE: [&str; 2] = ["value", "code"];

pub struct FoundAnnotation<'a> {
    pub name: &'a str,
    pub arguments: &'a str,
    /// From the `@` to the closing bracket.
    pub span: Range<usize>,
}

/// The annotations on the lines of `text` that are doc comments.
pub fn find(text: &str) -> Vec<FoundAnnotation<'_>> {
    let mut found = Vec::new();
    let mut line_start = 0;
    for line in text.split_inclusive('\n') {
        let is_doc = ["///", "//!"].iter().any(|slashes| line.trim_start().starts_with(slashes));
        for (at, _) in line.match_indices('@').filter(|(at, _)| is_doc && line[..*at].ends_with([' ', '/', '!'])) {
            let after_name = line[at + 1..].trim_start_matches(is_identifier);
            let name = &line[at + 1..line.len() - after_name.len()];
            let brackets = after_name.strip_prefix('(').and_then(|rest| rest.split_once(')'));
            let (arguments, rest) = brackets.unwrap_or(("", after_name));
            found.push(FoundAnnotation {
                name,
                arguments,
                span: line_start + at..line_start + line.len() - rest.len(),
            });
        }
        line_start += line.len();
    }
    found
}

/// Where annotations mention the pass or the parameter `name`.
pub fn mentions(text: &str, name: &str) -> Vec<Range<usize>> {
    // A choice follows `=`, and a preset's own name comes before `:`.
    find_word(text, &NAMING, name, |before, after| !before.trim_end().ends_with(['=', '|']) && !after.starts_with(':'))
}

/// Where a lesson mentions the function, constant or macro `name`, or else the variable `name` in `function`.
pub fn code_mentions(text: &str, function: Option<&str>, name: &str) -> Vec<Range<usize>> {
    find_word(text, &NAMING_CODE, name, |before, _| {
        let start_of_path = before.rsplit(',').next().unwrap_or(before);
        let owner = start_of_path.split_once('.').map(|(owner, _)| owner.trim());
        owner == function
    })
}

/// Finds `word` in the arguments of some annotations. `accepts` gets the arguments' text before it and after it.
fn find_word(text: &str, annotations: &[&str], word: &str, accepts: impl Fn(&str, &str) -> bool) -> Vec<Range<usize>> {
    let mut spans = Vec::new();
    for annotation in find(text).iter().filter(|annotation| annotations.contains(&annotation.name)) {
        let arguments = annotation.arguments;
        let start = annotation.span.end - ")".len() - arguments.len();
        for (offset, _) in arguments.match_indices(word) {
            let [before, after] = [&arguments[..offset], &arguments[offset + word.len()..]];
            let is_whole_word = !before.ends_with(is_identifier) && !after.starts_with(is_identifier);
            if is_whole_word && accepts(before, after) {
                spans.push(start + offset..start + offset + word.len());
            }
        }
    }
    spans
}

/// The spans may be in any order, and must not overlap.
pub fn with_spans_replaced(text: &str, mut spans: Vec<Range<usize>>, replacement: &str) -> String {
    spans.sort_by_key(|span| span.start);
    let mut replaced = String::new();
    let mut copied_to = 0;
    for span in spans {
        replaced += &text[copied_to..span.start.max(copied_to)];
        replaced += replacement;
        copied_to = span.end.max(copied_to);
    }
    replaced + &text[copied_to..]
}
