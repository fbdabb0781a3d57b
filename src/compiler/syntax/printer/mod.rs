//! Prints a module, in a style of its own but with the author's comments, blank lines and line breaks.
//!
//! This file prints statements. `expressions` prints the rest, and folds macros back in as `macros` has chosen.

mod expressions;
mod macros;
mod spelling;

use std::collections::{BTreeSet, HashSet};

pub use self::spelling::{Language, type_name};

use self::expressions::ExpressionPrinter;
use self::macros::Definitions;
use super::tree::{ASSIGNMENT, COMMA, Declaration, Direction, Expression, Module, Statement, Storage};
use super::types::{SymbolId, Type};
use crate::compiler::glsl::tokens;

const INDENT: &str = "    ";

/// `is_reserved` says which names a macro cannot have.
pub fn print(module: &Module, language: Language, is_reserved: &dyn Fn(&str) -> bool) -> String {
    let expanded = Printer::new(module, language, &Definitions::new()).finish();
    let names: HashSet<_> = tokens::generated(&expanded).into_iter().map(|token| token.text).collect();
    let definitions = macros::choose(module, language, &|name| is_reserved(name) || names.contains(name));
    Printer::new(module, language, &definitions).finish()
}

struct Printer<'a> {
    module: &'a Module,
    language: Language,
    definitions: &'a Definitions<'a>,
    /// The macros whose definitions have been printed.
    defined: BTreeSet<usize>,
    text: String,
    depth: usize,
    /// Whether a trailing comment can go on the last line.
    can_append_comment: bool,
}

impl<'a> Printer<'a> {
    fn new(module: &'a Module, language: Language, definitions: &'a Definitions<'a>) -> Self {
        let defined = BTreeSet::new();
        Self { module, language, definitions, defined, text: String::new(), depth: 0, can_append_comment: false }
    }

    fn finish(mut self) -> String {
        self.statements(&self.module.items);
        format!("{}\n", self.text.trim())
    }

    fn line(&mut self, line: &str) {
        self.text += &format!("{}{line}\n", INDENT.repeat(self.depth));
        self.can_append_comment = true;
    }

    fn blank_line(&mut self) {
        if !self.text.ends_with("\n\n") && !self.text.ends_with("{\n") {
            self.text.push('\n');
        }
        self.can_append_comment = false;
    }

    fn expressions(&self) -> ExpressionPrinter<'_> {
        ExpressionPrinter {
            definitions: Some((self.definitions, &self.defined)),
            indent: Some(INDENT.repeat(self.depth + 1)),
            ..ExpressionPrinter::expanding(self.module, self.language)
        }
    }

    fn expression(&self, expression: &Expression) -> String {
        self.expressions().print(expression, COMMA)
    }

    fn statements(&mut self, statements: &[Statement]) {
        let mut follows_definition = false;
        for (index, statement) in statements.iter().enumerate() {
            let is_definition = matches!(statement, Statement::Function(..) | Statement::Struct(..));
            let has_own_comment =
                index > 0 && matches!(&statements[index - 1], Statement::Comment(comment) if !comment.is_trailing);
            let ends_preamble = index > 0 && self.is_preamble(&statements[index - 1]) && !self.is_preamble(statement);
            let starts_paragraph = follows_definition || ends_preamble || (is_definition && !has_own_comment);
            if starts_paragraph && !statement.is_trailing_comment() {
                self.blank_line();
            }
            follows_definition = is_definition || (follows_definition && statement.is_trailing_comment());
            self.statement(statement);
        }
    }

    /// Whether the statement declares a global that the author did not write.
    fn is_preamble(&self, statement: &Statement) -> bool {
        let symbol = statement.declared().map(|symbol| &self.module.symbols[symbol]);
        symbol.is_some_and(|symbol| symbol.is_global && symbol.offset == tokens::NOWHERE)
    }

    /// Prints `head {`, the body, and `}tail`.
    fn block(&mut self, head: &str, body: &[Statement], tail: &str) {
        self.line(format!("{head} {{").trim_start());
        self.body(body);
        self.line(&format!("}}{tail}"));
    }

    fn body(&mut self, body: &[Statement]) {
        self.depth += 1;
        self.statements(body);
        self.depth -= 1;
        if self.text.ends_with("\n\n") {
            self.text.pop();
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Comment(comment) => self.comment(&comment.text, comment.is_trailing),
            Statement::BlankLine => self.blank_line(),
            Statement::Define(index) => self.definition(*index),
            Statement::Verbatim(text) => {
                for line in text.lines() {
                    self.line(line);
                }
            }
            Statement::Struct(name, body) => {
                self.block(&format!("struct {}", self.module.symbols[*name].name), body, ";");
            }
            Statement::Prototype(function) => {
                let signature = self.signature(*function);
                self.line(&format!("{signature};"));
            }
            Statement::Function(function, body) => {
                let signature = self.signature(*function);
                self.block(&signature, body, "");
            }
            Statement::Declare(declaration) => self.line(&self.declaration_line(declaration)),
            Statement::Expression(expression) => self.line(&format!("{};", self.expression(expression))),
            Statement::Block(body) => self.block("", body, ""),
            Statement::If { condition, accept, reject } => self.conditional("if", condition, accept, reject),
            Statement::Loop { init, condition, step, body } => {
                self.block(&self.loop_head(init, condition.as_ref(), step.as_ref()), body, "");
            }
            Statement::DoWhile { body, condition } => {
                self.block("do", body, &format!(" while ({});", self.expression(condition)));
            }
            Statement::Switch { selector, body } => {
                self.line(&format!("switch ({}) {{", self.expression(selector)));
                self.depth += 1;
                self.body(body);
                self.depth -= 1;
                self.line("}");
            }
            Statement::Case(value) => {
                let label = value.as_ref().map_or("default".into(), |value| format!("case {}", self.expression(value)));
                let depth = self.depth;
                self.depth = depth.saturating_sub(1);
                self.line(&format!("{label}:"));
                self.depth = depth;
            }
            Statement::Return(Some(value)) => self.line(&format!("return {};", self.expression(value))),
            Statement::Return(None) => self.line("return;"),
            Statement::Break => self.line("break;"),
            Statement::Continue => self.line("continue;"),
            Statement::Discard => self.line("discard;"),
        }
    }

    fn comment(&mut self, text: &str, is_trailing: bool) {
        let text = spelling::comment(text);
        if is_trailing && self.can_append_comment {
            self.text.pop();
            self.text += &format!(" {text}\n");
        } else {
            self.line(&text);
        }
        self.can_append_comment = false;
    }

    /// A macro that is not used any more stays as a comment, which explains where its expansions came from.
    fn definition(&mut self, index: usize) {
        if !self.definitions.contains_key(&index) {
            for line in self.module.macros[index].source.lines() {
                self.line(&spelling::comment(&format!("// {line}")));
            }
            return;
        }
        let directive = self.expressions().directive(index);
        self.line(&directive);
        self.defined.insert(index);
    }

    fn conditional(&mut self, keyword: &str, condition: &Expression, accept: &[Statement], reject: &[Statement]) {
        self.line(&format!("{keyword} ({}) {{", self.expression(condition)));
        self.body(accept);
        match reject {
            [] => self.line("}"),
            [Statement::If { condition, accept, reject }] => self.conditional("} else if", condition, accept, reject),
            _ => self.block("} else", reject, ""),
        }
    }

    fn loop_head(&self, init: &[Statement], condition: Option<&Expression>, step: Option<&Expression>) -> String {
        let spaced =
            |part: Option<&Expression>| part.map(|part| format!(" {}", self.expression(part))).unwrap_or_default();
        if let ([], Some(condition), None) = (init, condition, step) {
            return format!("while ({})", self.expression(condition));
        }
        let mut parts = Vec::new();
        for statement in init {
            match statement {
                Statement::Declare(declaration) if parts.is_empty() => parts.push(self.declaration(declaration)),
                Statement::Declare(declaration) => parts.push(self.declarator(declaration)),
                Statement::Expression(expression) => parts.push(self.expression(expression)),
                _ => {}
            }
        }
        format!("for ({};{};{})", parts.join(", "), spaced(condition), spaced(step))
    }

    fn signature(&mut self, function: SymbolId) -> String {
        let symbol = &self.module.symbols[function];
        let mut returned = type_name(self.module, &symbol.ty, self.language);
        // HLSL has no syntax for returning an array, but it has for naming the type of one.
        if let (Language::Hlsl, Type::Array(element, length)) = (self.language, &symbol.ty) {
            let element = type_name(self.module, element, self.language);
            returned = format!("{element}_array{length}");
            let definition = format!("typedef {element} {returned}[{length}];");
            if !self.text.contains(&definition) {
                self.line(&definition);
            }
        }
        let declare = |&symbol: &SymbolId| self.declaration(&Declaration { symbol, length: None, value: None });
        let parameters: Vec<String> = symbol.members.iter().map(declare).collect();
        format!("{returned} {}({})", symbol.name, parameters.join(", "))
    }

    fn declaration_line(&self, declaration: &Declaration) -> String {
        let symbol = &self.module.symbols[declaration.symbol];
        match &symbol.storage {
            Storage::Alias(value) => format!("#define {} {value}", symbol.name),
            _ => format!("{};", self.declaration(declaration)),
        }
    }

    fn declaration(&self, declaration: &Declaration) -> String {
        let symbol = &self.module.symbols[declaration.symbol];
        let is_static = self.language == Language::Hlsl && symbol.is_global;
        let qualifier = match &symbol.storage {
            Storage::Const if is_static => "static const ".into(),
            Storage::Variable if is_static => "static ".into(),
            Storage::Const => "const ".into(),
            Storage::Uniform if !is_static => "uniform ".into(),
            Storage::Interface(qualifiers) => format!("{qualifiers} "),
            Storage::Parameter(Direction::Out) => "out ".into(),
            Storage::Parameter(Direction::InOut) => "inout ".into(),
            _ => String::new(),
        };
        let element = if let Type::Array(element, _) = &symbol.ty { element } else { &symbol.ty };
        format!("{qualifier}{} {}", type_name(self.module, element, self.language), self.declarator(declaration))
    }

    fn declarator(&self, Declaration { symbol, length, value }: &Declaration) -> String {
        let symbol = &self.module.symbols[*symbol];
        let mut text = symbol.name.to_string();
        if let Type::Array(_, count) = symbol.ty {
            text += &format!("[{}]", length.as_ref().map_or(count.to_string(), |length| self.expression(length)));
        }
        text += &symbol.annotation;
        if let Some(value) = value {
            text += &format!(" = {}", self.expressions().print(value, ASSIGNMENT));
        }
        text
    }
}
