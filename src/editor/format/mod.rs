//! The formatter, for GLSL and WGSL. It changes only whitespace, so it also works on code that does not compile.
//!
//! `scanner` splits the text into lexemes, `layout` decides the gap before each, and `printer` wraps long lines. As in
//! gofmt, the author's line breaks within a statement are kept.

mod layout;
mod printer;
mod roles;
mod scanner;
#[cfg(test)]
mod tests;

use self::layout::{Gap, Placed};
use self::scanner::{Kind, Lexeme};
use super::{Buffer, Selection, UndoGrouping};
use crate::compiler::glsl::tokens;
use crate::compiler::shader::{Language, SourceError};

/// Fails, instead of changing the meaning, if the code depends on its whitespace in a way that we do not know.
pub fn format(text: &str, language: Language) -> Result<String, SourceError> {
    // In malformed code, a new line break can change how the next pass reads the text.
    const MAX_PASSES: usize = 4;
    let mut current = text.to_owned();
    for _ in 0..MAX_PASSES {
        let formatted = format_once(&current, language)?;
        if formatted == current {
            return Ok(formatted);
        }
        current = formatted;
    }
    Err(SourceError::at(0, "this code has no stable format, so it is left as it is"))
}

fn format_once(text: &str, language: Language) -> Result<String, SourceError> {
    if let Some(offset) = scanner::unclosed_comment(text, language) {
        return Err(SourceError::at(offset, "this comment is never closed"));
    }
    let mut placed = layout::place(&scanner::scan(text, language), language)?;
    for directive in placed.iter_mut().filter(|placed| placed.kind == Kind::Directive) {
        if let Some(spaced) = with_spaced_body(&directive.text) {
            directive.text = spaced.into();
        }
    }
    let formatted = printer::print(&placed);
    match first_difference(text, &formatted, language) {
        None => Ok(formatted),
        Some(offset) => Err(SourceError::at(offset, "formatting would change the code here, so it is left as it is")),
    }
}

/// Formats a buffer as one undo step. The caret stays at the same character.
pub fn format_buffer(buffer: &mut Buffer, language: Language) -> Result<(), SourceError> {
    let formatted = format(buffer.text(), language)?;
    let is_visible = |(_, character): &(usize, char)| !character.is_whitespace();
    let count = buffer.text()[..buffer.selection.caret].char_indices().filter(is_visible).count();
    let caret = formatted.char_indices().filter(is_visible).nth(count).map_or(formatted.len(), |(offset, _)| offset);
    buffer.replace_and_select(0..buffer.text().len(), &formatted, Selection::at(caret), UndoGrouping::Separate);
    Ok(())
}

/// A `#define` on one line, with the usual spaces in its body. The gaps around the body stay, as they may align it.
fn with_spaced_body(directive: &str) -> Option<String> {
    let lexemes = scanner::scan(&directive[1..], Language::Glsl);
    let code = &lexemes[..lexemes.iter().take_while(|lexeme| lexeme.is_code()).count()];
    let [keyword, name, after_name @ ..] = code else { return None };
    if keyword.text != "define" || directive.contains('\n') || directive[1..].contains('#') {
        return None;
    }
    let has_parameters = after_name.first().is_some_and(|next| next.text == "(" && next.offset == name.end());
    let body = if has_parameters {
        &after_name[after_name.iter().position(|lexeme| lexeme.text == ")")? + 1..]
    } else {
        after_name
    };

    let head = &directive[..=body.first()?.offset];
    let mut spaced = head.to_owned();
    for (index, Placed { text, gap, .. }) in layout::place(body, Language::Glsl).ok()?.iter().enumerate() {
        let needs_space = if index == 0 { !head.ends_with([' ', '\t']) } else { *gap != Gap::None };
        if needs_space {
            spaced.push(' ');
        }
        spaced += text;
    }
    Some(spaced + &directive[1 + body.last()?.end()..])
}

/// The offset in `old` of the first token or comment that `new` does not have.
fn first_difference(old: &str, new: &str, language: Language) -> Option<usize> {
    let [old_tokens, new_tokens] = [old, new].map(|text| tokens::tokenize(text, 0));
    for (index, token) in old_tokens.iter().enumerate() {
        if new_tokens.get(index).is_none_or(|other| other.text != token.text) {
            return Some(token.offset);
        }
    }
    let is_same = |a: &Lexeme<'_>, b: &Lexeme<'_>| a.kind == b.kind && (a.kind == Kind::Directive || a.text == b.text);
    let mut new_lexemes = scanner::scan(new, language).into_iter();
    for lexeme in scanner::scan(old, language) {
        if new_lexemes.next().is_none_or(|other| !is_same(&lexeme, &other)) {
            return Some(lexeme.offset);
        }
    }
    (old_tokens.len() != new_tokens.len()).then_some(old.len())
}
