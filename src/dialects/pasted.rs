//! Shader text as it comes off a web page.

/// Without what copying added: odd spaces and quotes, a Markdown fence, line numbers.
pub fn clean(text: &str) -> String {
    let plain = |character: char| match character {
        '\u{200b}'..='\u{200d}' | '\u{2060}' | '\u{feff}' | '\u{ad}' => None,
        '\r' | '\u{2028}' | '\u{2029}' => Some('\n'),
        '“' | '”' => Some('"'),
        '−' => Some('-'),
        space if space.is_whitespace() && !space.is_ascii() => Some(' '),
        other => Some(other),
    };
    let text: String = text.replace("\r\n", "\n").chars().filter_map(plain).collect();
    let lines: Vec<&str> = text.lines().collect();
    let lines = without_numbers(fenced(&lines));
    lines.join("\n").trim_matches('\n').to_owned() + "\n"
}

/// The longest fenced block, or all of it if there is none.
fn fenced<'a, 't>(lines: &'a [&'t str]) -> &'a [&'t str] {
    let blocks = lines.split(|line| ["```", "~~~"].iter().any(|fence| line.trim_start().starts_with(fence)));
    blocks
        .skip(1)
        .step_by(2)
        .filter(|block| !block.is_empty())
        .max_by_key(|block| block.len())
        .unwrap_or_else(|| lines.split_last().filter(|(last, _)| last.trim() == "```").map_or(lines, |(_, rest)| rest))
}

/// The number that starts a line, and the rest of it.
fn numbered(line: &str) -> Option<(u32, &str)> {
    let line = line.trim_start();
    let (digits, rest) = line.split_at(line.find(|next: char| !next.is_ascii_digit()).unwrap_or(line.len()));
    let marked = rest.strip_prefix(['.', ':', ')']).or_else(|| rest.trim_start_matches(' ').strip_prefix(['|', '│']));
    let rest = marked.unwrap_or(rest);
    Some((digits.parse().ok()?, rest.strip_prefix([' ', '\t']).unwrap_or(rest)))
}

/// Numbers that count up from the first line on: before each line, or on lines of their own.
fn without_numbers<'t>(lines: &[&'t str]) -> Vec<&'t str> {
    let written = || lines.iter().filter(|line| !line.trim().is_empty());
    let mut next = written().next().and_then(|first| numbered(first)).map(|(number, _)| number);
    let mut strip = |line: &'t str| {
        let (number, rest) = numbered(line).filter(|(number, _)| Some(*number) == next)?;
        next = number.checked_add(1);
        Some(rest)
    };
    let stripped: Vec<Option<&str>> = lines.iter().map(|line| strip(line)).collect();
    if 2 * stripped.iter().flatten().count() < written().count() {
        return lines.to_vec();
    }
    let are_apart = stripped.iter().flatten().all(|rest| rest.is_empty());
    let kept = stripped.into_iter().zip(lines).filter(|(rest, _)| !(are_apart && rest.is_some()));
    kept.map(|(rest, line)| rest.unwrap_or(line)).collect()
}
