//! Extracts a description and credits from the comment at the top of a file.

use crate::compiler::shader::{Credit, starts_step};

/// A longer comment is usually a licence, and is cut.
const MAX_ABOUT_BYTES: usize = 600;

pub struct Heading {
    pub about: String,
    pub credit: Credit,
}

pub fn read(text: &str) -> Heading {
    let mut credit = Credit::default();
    let mut prose = Vec::new();
    for line in opening_comment(text) {
        let line = line.trim_matches(|edge: char| edge.is_whitespace() || "/*!=-".contains(edge));
        if starts_step(line) {
            break;
        }
        if let Some(author) = after_label(line, "author").or(after_label(line, "created by")) {
            credit.author = unless_empty(author);
        } else if let Some(title) = after_label(line, "title:") {
            credit.title = unless_empty(title);
        } else if let Some(tags) = after_label(line, "tags:") {
            credit.tags = tags.split(',').map(|tag| tag.trim().into()).collect();
        } else if !line.is_empty() {
            prose.push(line);
        }
    }

    let mut about = prose.join(" ");
    if about.len() > MAX_ABOUT_BYTES {
        about.truncate(about.floor_char_boundary(MAX_ABOUT_BYTES));
        about.push('…');
    }
    Heading { about, credit }
}

fn opening_comment(text: &str) -> Vec<&str> {
    let text = text.trim_start();
    match text.strip_prefix("/*") {
        Some(block) => block.split("*/").next().unwrap_or_default().lines().collect(),
        None => text.lines().map_while(|line| line.trim_start().strip_prefix("//")).collect(),
    }
}

/// The rest of a line that starts with the word `label`, in either case.
fn after_label<'a>(line: &'a str, label: &str) -> Option<&'a str> {
    let (start, rest) = line.split_at_checked(label.len())?;
    if !start.eq_ignore_ascii_case(label) || rest.starts_with(char::is_alphanumeric) {
        return None;
    }
    Some(rest.trim_start_matches([':', ' ', '\t']))
}

fn unless_empty(text: &str) -> Option<String> {
    if text.is_empty() { None } else { Some(text.into()) }
}
