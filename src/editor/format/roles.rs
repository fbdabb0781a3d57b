//! The grammatical role of a lexeme, and the spaces and line breaks that go with it.

use super::scanner::{Kind, Lexeme};

/// These keywords are followed by an expression or a statement, so a bracket after one is not a call.
const KEYWORDS: [&str; 8] = ["if", "else", "for", "while", "do", "switch", "case", "return"];
const ASSIGNMENTS: [&str; 11] = ["=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>="];
/// A long line is broken before the first of these rows that it has.
const BINARY_OPERATORS: [&[&str]; 6] = [
    &["?", ":"],
    &["||", "^^"],
    &["&&"],
    &["==", "!=", "<", ">", "<=", ">=", "|", "^", "&"],
    &["+", "-"],
    &["*", "/", "%"],
];
/// A break inside one more pair of brackets costs more than any outside it.
const COST_OF_NESTING: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Operand,
    Keyword,
    Prefix,
    Postfix,
    Binary,
    Dot,
    /// A comma or a semicolon.
    Separator,
    /// The colon of a `case`, or before a type.
    Label,
    /// A bracket of an expression, a template or an initializer list.
    Open,
    Close,
    BlockOpen,
    BlockClose,
}

/// The role that a lexeme has, unless the brackets around it give it another.
pub fn of(lexeme: &Lexeme<'_>, previous: Role) -> Role {
    let follows_operand = matches!(previous, Role::Operand | Role::Postfix | Role::Close);
    match lexeme.text {
        text if KEYWORDS.contains(&text) => Role::Keyword,
        _ if lexeme.kind != Kind::Punctuation => Role::Operand,
        "(" | "[" => Role::Open,
        ")" | "]" => Role::Close,
        "{" => Role::BlockOpen,
        "}" => Role::BlockClose,
        "," | ";" => Role::Separator,
        ":" => Role::Label,
        "." => Role::Dot,
        "++" | "--" if follows_operand => Role::Postfix,
        "++" | "--" | "!" | "~" | "@" => Role::Prefix,
        "+" | "-" | "*" | "&" if !follows_operand => Role::Prefix,
        _ => Role::Binary,
    }
}

pub fn is_assignment(text: &str) -> bool {
    ASSIGNMENTS.contains(&text)
}

/// Whether a `<` after this word starts one of WGSL's template lists.
pub fn takes_template(word: &str) -> bool {
    let has_size = |rest: &str| rest.starts_with(['2', '3', '4']) && rest.ends_with(['2', '3', '4']);
    ["array", "atomic", "bitcast", "ptr", "var"].contains(&word)
        || word.starts_with("texture_")
        || ["vec", "mat"].iter().any(|prefix| word.strip_prefix(prefix).is_some_and(has_size))
}

pub fn has_space_between(previous: Role, next: Role, next_text: &str) -> bool {
    match (previous, next) {
        (_, Role::Separator | Role::Close | Role::Postfix | Role::Dot | Role::Label) => false,
        (Role::Open | Role::Prefix | Role::Dot, _) => false,
        (Role::Operand | Role::Close, Role::Open) => next_text == "{",
        _ => true,
    }
}

/// How bad it is to break a long line between two lexemes that are `depth` brackets deep. `None` forbids the break.
pub fn break_cost(previous_text: &str, next: Role, next_text: &str, depth: usize) -> Option<usize> {
    let rank = match (previous_text, next) {
        (_, Role::Separator | Role::Close | Role::BlockOpen | Role::BlockClose) => return None,
        (";", _) => 0,
        (",", _) => 1,
        (_, Role::Binary) => 2 + BINARY_OPERATORS.iter().position(|row| row.contains(&next_text))?,
        _ if is_assignment(previous_text) => 2 + BINARY_OPERATORS.len(),
        ("(", _) => 3 + BINARY_OPERATORS.len(),
        _ => return None,
    };
    Some(COST_OF_NESTING * depth + rank)
}
