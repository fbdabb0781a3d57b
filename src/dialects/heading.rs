//! What the comment that opens a file says of it.

use crate::shader::Credit;

/// Each shader in a text: its id if there are several, and its credit.
pub type Credits = Vec<(Option<String>, Credit)>;

pub fn credits(text: &str) -> Credits {
    vec![(None, read(text).1)]
}

/// The description and the credit.
pub fn read(text: &str) -> (String, Credit) {
    const LONGEST: usize = 600;
    let text = text.trim_start();
    let lines: Vec<&str> = match text.strip_prefix("/*") {
        Some(block) => block.split("*/").next().unwrap_or_default().lines().collect(),
        None => text.lines().map_while(|line| line.trim_start().strip_prefix("//")).collect(),
    };
    let (mut credit, mut prose) = (Credit::default(), Vec::new());
    for line in
        lines.into_iter().map(|line| line.trim_matches(|edge: char| edge.is_whitespace() || "/*!=-".contains(edge)))
    {
        let after = |label: &str| {
            let rest = line.get(label.len()..).filter(|rest| {
                line[..label.len()].eq_ignore_ascii_case(label) && !rest.starts_with(char::is_alphanumeric)
            })?;
            Some(rest.trim_start_matches([':', ' ', '\t']).to_owned())
        };
        match (after("author").or_else(|| after("created by")), after("title:"), after("tags:")) {
            (Some(author), ..) => credit.author = Some(author).filter(|author| !author.is_empty()),
            (_, Some(title), _) => credit.title = Some(title).filter(|title| !title.is_empty()),
            (.., Some(tags)) => credit.tags = tags.split(',').map(|tag| tag.trim().into()).collect(),
            _ => prose.extend((!line.is_empty()).then_some(line)),
        }
    }
    let about = prose.join(" ");
    (if about.len() > LONGEST { format!("{}…", &about[..about.floor_char_boundary(LONGEST)]) } else { about }, credit)
}
