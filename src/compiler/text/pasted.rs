//! Cleans up shader text that was copied from a web page.

/// Removes what copying added: odd spaces and quotes, a Markdown fence, line numbers.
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

/// The longest fenced block, or all the lines if there is none.
fn fenced<'a, 't>(lines: &'a [&'t str]) -> &'a [&'t str] {
    let is_fence = |line: &&str| line.trim_start().starts_with("```") || line.trim_start().starts_with("~~~");
    // Opening and closing fences alternate, so every second chunk is inside a block.
    let blocks = lines.split(is_fence).skip(1).step_by(2);
    if let Some(longest) = blocks.max_by_key(|block| block.len())
        && !longest.is_empty()
    {
        return longest;
    }
    match lines.split_last() {
        // The selection began inside the block, and included its closing fence.
        Some((last, rest)) if last.trim() == "```" => rest,
        _ => lines,
    }
}

struct NumberedLine<'a> {
    number: u32,
    code: &'a str,
}

/// Reads `12 code`, `12. code`, `12 | code` and the like.
fn numbered(line: &str) -> Option<NumberedLine<'_>> {
    let line = line.trim_start();
    let rest = line.trim_start_matches(|next: char| next.is_ascii_digit());
    let number = line[..line.len() - rest.len()].parse().ok()?;

    let after_mark = rest.strip_prefix(['.', ':', ')']);
    let after_bar = rest.trim_start_matches(' ').strip_prefix(['|', '│']);
    let rest = after_mark.or(after_bar).unwrap_or(rest);
    Some(NumberedLine { number, code: rest.strip_prefix([' ', '\t']).unwrap_or(rest) })
}

/// Removes line numbers. Each is either at the start of its line or on a line of its own.
fn without_numbers<'t>(lines: &[&'t str]) -> Vec<&'t str> {
    let written: Vec<&str> = lines.iter().copied().filter(|line| !line.trim().is_empty()).collect();
    let mut expected = written.first().and_then(|first| numbered(first)).map(|first| first.number);

    // For each line, what follows its number, if it has the expected one.
    let mut codes: Vec<Option<&str>> = Vec::new();
    for line in lines {
        match numbered(line) {
            Some(NumberedLine { number, code }) if Some(number) == expected => {
                expected = number.checked_add(1);
                codes.push(Some(code));
            }
            _ => codes.push(None),
        }
    }
    if 2 * codes.iter().flatten().count() < written.len() {
        return lines.to_vec();
    }

    let have_own_lines = codes.iter().flatten().all(|code| code.is_empty());
    let mut kept = Vec::new();
    for (line, code) in lines.iter().zip(codes) {
        match code {
            None => kept.push(*line),
            Some(_) if have_own_lines => {}
            Some(code) => kept.push(code),
        }
    }
    kept
}
