//! Decides the gap before each lexeme, and its indent.
//!
//! This is one pass with no syntax tree, because macros and `#if` often leave a shader's brackets unbalanced. An indent
//! depends only on the code before it, and never on the line breaks, so a second run changes nothing.

use std::borrow::Cow;

use super::roles::{self, Role};
use super::scanner::{self, Kind, Lexeme};
use crate::compiler::shader::{Language, SourceError};

const MAX_NESTING: usize = 100;
const MAX_CONTINUATION_INDENT: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Gap {
    None,
    Space,
    Line,
    BlankLine,
}

pub struct Placed<'a> {
    pub text: Cow<'a, str>,
    pub kind: Kind,
    pub gap: Gap,
    /// The level of indent that it gets if it starts a line.
    pub indent: usize,
    /// See [`roles::break_cost`].
    pub break_cost: Option<usize>,
}

/// What is open at some point in the code.
#[derive(Clone, Default)]
struct Nesting<'a> {
    block: Block<'a>,
    outer_blocks: Vec<Block<'a>>,
    brackets: Vec<&'a str>,
    statement: Statement<'a>,
}

#[derive(Clone, Default)]
struct Block<'a> {
    indent: usize,
    is_struct: bool,
    has_case: bool,
    /// GLSL's `if`, `else` and loops whose bodies have not ended. Without braces, one may be the body of another.
    controls: Vec<Control<'a>>,
}

#[derive(Clone, Copy)]
struct Control<'a> {
    keyword: &'a str,
    indent: usize,
    /// Whether its body has ended, and its `else` or `while` comes next.
    has_ended: bool,
}

#[derive(Clone, Default)]
struct Statement<'a> {
    /// Its lexemes so far.
    length: usize,
    first: &'a str,
    /// The index of its first lexeme.
    start: usize,
    indent: usize,
    is_declaration: bool,
    declares_struct: bool,
    /// Whether there has been an assignment since the last comma.
    has_assignment: bool,
    /// Whether the next lexeme starts one of several assignments, each of which gets a line.
    starts_assignment: bool,
    /// How many `?` still lack their `:`.
    conditions: usize,
    /// The keyword whose bracketed header is being read.
    header: Option<&'a str>,
}

struct Layout<'a> {
    language: Language,
    nesting: Nesting<'a>,
    /// The nesting at each open `#if`, from which its other branches start too.
    conditionals: Vec<Nesting<'a>>,
    /// The last lexeme of code.
    previous_text: &'a str,
    previous_role: Role,
    follows_struct: bool,
    wants_blank_line: bool,
    placed: Vec<Placed<'a>>,
}

pub fn place<'a>(lexemes: &[Lexeme<'a>], language: Language) -> Result<Vec<Placed<'a>>, SourceError> {
    let mut layout = Layout {
        language,
        nesting: Nesting::default(),
        conditionals: Vec::new(),
        previous_text: "",
        previous_role: Role::Separator,
        follows_struct: false,
        wants_blank_line: false,
        placed: Vec::new(),
    };
    let mut code = lexemes.iter().filter(|lexeme| lexeme.is_code()).map(|lexeme| lexeme.text).peekable();
    for lexeme in lexemes {
        code.next_if(|_| lexeme.is_code());
        let next_code = code.peek().copied().unwrap_or_default();
        match lexeme.kind {
            Kind::Directive => layout.place_directive(lexeme),
            Kind::LineComment | Kind::BlockComment => layout.place_comment(lexeme, next_code),
            _ => layout.place_code(lexeme, next_code),
        }
        if layout.nesting.depth().max(layout.conditionals.len()) > MAX_NESTING {
            return Err(SourceError::at(lexeme.offset, format!("it is nested over the limit of {MAX_NESTING} deep")));
        }
    }
    Ok(layout.placed)
}

impl Nesting<'_> {
    fn depth(&self) -> usize {
        self.block.indent + self.block.controls.len() + self.brackets.len()
    }
}

impl<'a> Layout<'a> {
    fn place_directive(&mut self, lexeme: &Lexeme<'a>) {
        let name = lexeme.text[1..].trim_start();
        let ends_branch = name.starts_with("el") || name.starts_with("endif");
        if name.starts_with("if") {
            self.conditionals.push(self.nesting.clone());
        } else if name.starts_with("endif") {
            self.conditionals.pop();
        } else if let Some(start) = self.conditionals.last().filter(|_| ends_branch) {
            self.nesting = start.clone();
        }
        let wants_blank_line = ends_branch && std::mem::take(&mut self.wants_blank_line);
        self.push(lexeme, Gap::Line, 0, None);
        self.wants_blank_line = wants_blank_line;
    }

    fn place_comment(&mut self, lexeme: &Lexeme<'a>, next_code: &str) {
        let gap = if lexeme.newlines_before > 0 { Gap::Line } else { Gap::Space };
        self.push(lexeme, gap, self.indent_of(next_code, Role::Operand), None);
    }

    fn place_code(&mut self, lexeme: &Lexeme<'a>, next_code: &str) {
        let role = self.role_of(lexeme);
        let indent = self.indent_of(lexeme.text, role);
        let Nesting { statement, brackets, .. } = &self.nesting;
        let break_cost = roles::break_cost(self.previous_text, role, lexeme.text, brackets.len());
        let break_cost = break_cost.filter(|_| statement.length > 0);
        self.push(lexeme, self.gap_before(lexeme, role), indent, break_cost);

        self.extend_statement(lexeme, indent);
        self.previous_role = role;
        self.follows_struct = false;
        match role {
            Role::Keyword if self.language == Language::Glsl => self.read_keyword(lexeme.text),
            Role::Open => self.nesting.brackets.push(lexeme.text),
            Role::Close => self.close_brackets(lexeme.text.len()),
            Role::BlockOpen => self.open_block(),
            Role::BlockClose => self.close_block(next_code),
            _ if self.nesting.brackets.is_empty() => self.read_punctuation(lexeme.text, role, next_code),
            _ => {}
        }
        self.previous_text = lexeme.text;
    }

    fn push(&mut self, lexeme: &Lexeme<'a>, mut gap: Gap, indent: usize, break_cost: Option<usize>) {
        let last = self.placed.last();
        if last.is_none_or(|last| matches!(last.kind, Kind::LineComment | Kind::Directive)) {
            gap = Gap::Line;
        }
        if gap == Gap::Line {
            let is_at_edge_of_block = lexeme.text == "}" || last.is_some_and(|last| last.text == "{");
            let has_blank_line = std::mem::take(&mut self.wants_blank_line) || lexeme.newlines_before > 1;
            if has_blank_line && !is_at_edge_of_block {
                gap = Gap::BlankLine;
            }
        }
        self.placed.push(Placed { text: lexeme.text.into(), kind: lexeme.kind, gap, indent, break_cost });
    }

    fn role_of(&self, lexeme: &Lexeme<'a>) -> Role {
        let Nesting { brackets, statement, .. } = &self.nesting;
        match (lexeme.text, brackets.last().copied()) {
            ("{", innermost) if innermost.is_some() || self.previous_text == "=" => Role::Open,
            ("}", Some("{")) | (">" | ">>", Some("<")) => Role::Close,
            ("<", _) if self.language == Language::Wgsl && roles::takes_template(self.previous_text) => Role::Open,
            (":", _) if statement.conditions > 0 => Role::Binary,
            _ => roles::of(lexeme, self.previous_role),
        }
    }

    fn gap_before(&self, lexeme: &Lexeme<'a>, role: Role) -> Gap {
        let statement = &self.nesting.statement;
        let follows_comment = self.placed.last().is_some_and(|last| last.kind == Kind::BlockComment);
        let starts_line = match role {
            Role::BlockClose if self.previous_text == "{" && !follows_comment => return Gap::None,
            Role::BlockClose => true,
            _ if statement.length == 0 => !self.joins_previous_line(lexeme.text),
            Role::BlockOpen | Role::Separator => false,
            _ => lexeme.newlines_before > 0 || statement.starts_assignment,
        };
        if starts_line || (follows_comment && lexeme.newlines_before > 0) {
            return Gap::Line;
        }
        let has_space = if follows_comment {
            !matches!(role, Role::Separator | Role::Close)
        } else {
            roles::has_space_between(self.previous_role, role, lexeme.text)
                || scanner::would_merge(self.previous_text, lexeme.text, self.language)
        };
        if has_space { Gap::Space } else { Gap::None }
    }

    /// Whether a statement that starts with `text` stays on the line of the one before.
    fn joins_previous_line(&self, text: &str) -> bool {
        let control = self.nesting.block.controls.last();
        match (self.previous_text, text) {
            (_, ";") | ("}", "else") | ("else", "if") | (":", "{") => true,
            ("}", "while") if control.is_some_and(|control| control.has_ended) => true,
            (_, "{") => control.is_some(),
            _ => self.follows_struct && self.language == Language::Glsl,
        }
    }

    fn indent_of(&self, text: &str, role: Role) -> usize {
        let Nesting { block, brackets, statement, .. } = &self.nesting;
        if role == Role::BlockClose {
            return block.indent.saturating_sub(1);
        }
        if statement.length > 0 {
            let continues_sequence = self.previous_text == "," && !statement.is_declaration;
            let depth = match brackets.len() {
                0 if role == Role::BlockOpen || continues_sequence || statement.first == "@" => 0,
                depth if role == Role::Close => depth.saturating_sub(1),
                depth => depth.max(1),
            };
            return statement.indent + depth.min(MAX_CONTINUATION_INDENT);
        }
        let is_at_own_level = matches!((self.previous_text, text), ("else", "if") | (":", "{"));
        match block.controls.last() {
            Some(control) if control.has_ended || is_at_own_level || text == "{" => control.indent,
            Some(control) => control.indent + 1,
            None => {
                block.indent + usize::from(block.has_case && !is_at_own_level && !matches!(text, "case" | "default"))
            }
        }
    }

    fn extend_statement(&mut self, lexeme: &Lexeme<'a>, indent: usize) {
        let Nesting { statement, brackets, .. } = &mut self.nesting;
        if statement.length == 0 {
            *statement = Statement { first: lexeme.text, start: self.placed.len() - 1, indent, ..Statement::default() };
        }
        // Only a declaration starts with two names.
        statement.is_declaration |=
            statement.length == 1 && self.previous_role == Role::Operand && lexeme.kind == Kind::Word;
        statement.declares_struct |= matches!(lexeme.text, "struct" | "uniform");
        statement.has_assignment |= brackets.is_empty() && roles::is_assignment(lexeme.text);
        statement.starts_assignment = false;
        statement.length += 1;
        match lexeme.text {
            "?" => statement.conditions += 1,
            ":" => statement.conditions = statement.conditions.saturating_sub(1),
            _ => {}
        }
    }

    fn read_keyword(&mut self, keyword: &'a str) {
        let Nesting { block, brackets, statement, .. } = &mut self.nesting;
        if !brackets.is_empty() {
            return;
        }
        let is_else_if = self.previous_text == "else" && keyword == "if";
        let continued = block.controls.pop_if(|control| control.has_ended || is_else_if);
        match keyword {
            "while" if continued.is_some() => {}
            "if" | "for" | "while" | "switch" => statement.header = Some(keyword),
            "else" | "do" => self.begin_body(keyword),
            _ => {}
        }
    }

    fn begin_body(&mut self, keyword: &'a str) {
        let indent = std::mem::take(&mut self.nesting.statement).indent;
        self.nesting.block.controls.push(Control { keyword, indent, has_ended: false });
        self.previous_role = Role::Keyword;
    }

    /// `>>` closes two templates.
    fn close_brackets(&mut self, count: usize) {
        let brackets = &mut self.nesting.brackets;
        brackets.truncate(brackets.len().saturating_sub(count));
        if let Some(keyword) = self.nesting.statement.header.filter(|_| brackets.is_empty()) {
            self.begin_body(keyword);
        }
    }

    fn open_block(&mut self) {
        let statement = std::mem::take(&mut self.nesting.statement);
        // A function is set apart from what is above it, unless that is its comment.
        if self.nesting.depth() == 0
            && let [.., above, first] = &mut self.placed[..=statement.start]
            && above.kind == Kind::Punctuation
            && first.gap == Gap::Line
        {
            first.gap = Gap::BlankLine;
        }
        let block = Block { indent: statement.indent + 1, is_struct: statement.declares_struct, ..Block::default() };
        self.nesting.outer_blocks.push(std::mem::replace(&mut self.nesting.block, block));
    }

    fn close_block(&mut self, next_code: &str) {
        let outer = self.nesting.outer_blocks.pop().unwrap_or_default();
        self.follows_struct = std::mem::replace(&mut self.nesting.block, outer).is_struct;
        self.nesting.brackets.clear();
        self.end_statement(next_code);
        self.wants_blank_line = self.nesting.depth() == 0;
    }

    /// Reads a lexeme that is outside all brackets.
    fn read_punctuation(&mut self, text: &str, role: Role, next_code: &str) {
        let Nesting { block, statement, .. } = &mut self.nesting;
        match (text, self.language) {
            (";", _) => self.end_statement(next_code),
            (",", Language::Wgsl) if block.is_struct => self.end_statement(next_code),
            (",", Language::Glsl) => statement.starts_assignment = std::mem::take(&mut statement.has_assignment),
            (":", Language::Glsl) if role == Role::Label && matches!(statement.first, "case" | "default") => {
                block.has_case = true;
                self.end_statement(next_code);
            }
            _ => {}
        }
    }

    /// A statement also ends each control that it is the body of, up to one that continues.
    fn end_statement(&mut self, next_code: &str) {
        self.nesting.statement = Statement::default();
        let controls = &mut self.nesting.block.controls;
        while let Some(control) = controls.last_mut() {
            if matches!((control.keyword, next_code), ("if", "else") | ("do", "while")) {
                control.has_ended = true;
                return;
            }
            controls.pop();
        }
    }
}
