//! Recognises common mistakes from the tokens alone, to describe them in the author's terms. WGSL uses this too.

use super::tokens::{self, NOWHERE, Token};
use crate::compiler::shader::{Language, SourceError};

/// The first bracket without a partner, or a last declaration that does not end.
pub fn unfinished(code: &[Token]) -> Option<SourceError> {
    let mut open: Vec<&Token> = Vec::new();
    for token in code {
        if token.nesting() > 0 {
            open.push(token);
        } else if token.nesting() < 0 {
            match open.pop() {
                Some(opening) if token.is(partner_of(opening)) => {}
                Some(opening) if !opening.is("{") => {
                    return Some(error_at(opening, format!("this `{}` is never closed", opening.text)));
                }
                _ => return Some(error_at(token, format!("this `{}` closes nothing", token.text))),
            }
        }
    }
    if let Some(opening) = open.last() {
        return Some(error_at(opening, format!("the file ends too soon: this `{}` is never closed", opening.text)));
    }
    let last = code.last().filter(|last| !last.is_any(&[";", "}"]))?;
    Some(error_at(last, format!("the file ends too soon, after `{}`: a `;` or the rest is missing", last.text)))
}

fn partner_of(opening: &Token) -> &'static str {
    match opening.text.as_str() {
        "(" => ")",
        "[" => "]",
        _ => "}",
    }
}

/// A token from a macro is blamed where the author used the macro.
fn error_at(token: &Token, cause: String) -> SourceError {
    SourceError::at(token.call_site, cause)
}

/// Detects that the last of `read_so_far` starts a new statement, although the one before it has not ended.
pub fn missing_semicolon(read_so_far: &[Token]) -> Option<SourceError> {
    let (unexpected, before) = read_so_far.split_last()?;
    let previous = before.iter().rfind(|token| token.call_site != NOWHERE)?;
    let statement = before.rsplit(|token| token.is_any(&[";", "{", "}"])).next()?;
    let is_in_brackets = statement.iter().map(Token::nesting).sum::<isize>() != 0;

    let is_number = previous.text.len() > 1 && previous.text.starts_with('.');
    let ends_operand =
        is_number || previous.text.starts_with(char::is_alphanumeric) || previous.is_any(&[")", "]", "++", "--", "}"]);
    let is_type = unexpected.is_any(&["float", "int", "let", "var", "return"]) || unexpected.text.starts_with("vec");
    let starts_statement = unexpected.is("}") || (unexpected.is_name() && (unexpected.starts_line || is_type));
    let is_missing = ends_operand && starts_statement && !is_in_brackets;
    is_missing.then(|| error_at(previous, "a `;` is missing after this".into()))
}

/// Offers the name that `name` is most likely a misspelling of, among the `known` ones and the language's own.
pub fn suggestion(name: &str, known: impl IntoIterator<Item = String>, language: Language) -> Option<String> {
    const COMMON_TYPES: [&str; 6] = ["vec2", "vec3", "vec4", "float", "mat2", "mat3"];
    let declarations = tokens::tokenize(language.built_in_declarations(), 0);
    let functions = declarations.windows(2).filter(|pair| pair[1].is("(")).map(|pair| pair[0].text.to_string());
    let candidates = known.into_iter().chain(functions).chain(COMMON_TYPES.map(String::from));

    let max_distance = (name.len() + 1) / 4;
    let lowercase = name.to_lowercase();
    let is_plausible = |other: &String| {
        other != name && other.len().abs_diff(name.len()) <= max_distance && !other.contains("shaderscope")
    };
    let distances =
        candidates.filter(is_plausible).map(|other| (strsim::osa_distance(&lowercase, &other.to_lowercase()), other));
    let (distance, nearest) = distances.min_by_key(|(distance, _)| *distance)?;
    (distance <= max_distance).then(|| format!("did you mean `{nearest}`?"))
}

/// Rewrites the token names in a parser's list, such as `COMMA or SEMICOLON`.
pub fn with_plain_token_names(list: &str) -> String {
    let plain = |name: &str| {
        let symbol = match name {
            "IDENTIFIER" => return "a name".into(),
            "COMMA" => ",",
            "SEMICOLON" => ";",
            "COLON" => ":",
            "EQUAL" => "=",
            "LEFT_PAREN" => "(",
            "RIGHT_PAREN" => ")",
            "LEFT_BRACKET" => "[",
            "RIGHT_BRACKET" => "]",
            "LEFT_BRACE" => "{",
            "RIGHT_BRACE" => "}",
            keyword => return format!("`{}`", keyword.to_lowercase()),
        };
        format!("`{symbol}`")
    };
    list.split(" or ").map(|name| plain(name.trim())).collect::<Vec<String>>().join(" or ")
}
