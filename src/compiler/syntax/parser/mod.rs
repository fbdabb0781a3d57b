//! Parses preprocessed GLSL that is known to compile, and resolves its names and types on the way.
//!
//! This file has the cursor and the scopes. `declarations`, `statements` and `expressions` have the grammar, and `marks`
//! finds the expressions that came from macros. Several stages can be parsed into one module, which then has their
//! common declarations once.

mod declarations;
mod expressions;
mod marks;
mod statements;

use std::collections::{HashMap, HashSet, VecDeque};

use smol_str::SmolStr;

use self::marks::Marks;
use super::tree::{Comment, Expression, Module, Statement, Storage};
use super::types::{Scalar, SymbolId, Type};
use crate::compiler::glsl::portable::{PortableStage, TriviaKind};
use crate::compiler::glsl::tokens::{self, Token};
use crate::compiler::glsl::{SUFFIX, demangle};
use crate::compiler::shader::SourceError;

const MAX_DEPTH: usize = 600;

type Parsed<T> = Result<T, SourceError>;
/// A function's name has a symbol for each overload.
type Scope = HashMap<SmolStr, Vec<SymbolId>>;

#[derive(Default)]
pub struct Parser {
    pub module: Module,
    /// The first is the global scope of the latest stage.
    scopes: Vec<Scope>,
    tokens: Vec<Token>,
    position: usize,
    depth: usize,
    marks: Marks,
    /// The comments, blank lines and definitions still to come, each with the index of the token that follows it.
    trivia: VecDeque<(usize, Statement)>,
    /// The offsets of the trivia that earlier stages have added.
    seen_trivia: HashSet<usize>,
    /// The values of the constant scalars.
    constants: HashMap<SymbolId, f64>,
    return_type: Option<Type>,
    /// The structs that the current function declares. They move to the top level, as some targets require.
    local_structs: Vec<Statement>,
    /// The global symbols that each item of the earlier stages declares, by a key that identifies its meaning.
    known_items: HashMap<String, Vec<(SmolStr, SymbolId)>>,
}

impl Parser {
    /// Adds a stage. A uniform is the same as an earlier stage's only if `binding_of` gives the same text for its name.
    pub fn add_stage(&mut self, stage: &PortableStage, binding_of: &dyn Fn(&str) -> String) -> Parsed<()> {
        self.start_generated_stage();
        let definitions = marks::add_macros(&mut self.module, stage);
        self.start(stage.tokens.clone());
        self.marks = Marks::of(stage, &definitions, self.marks.next_call());
        for trivia in stage.trivia.iter().filter(|trivia| self.seen_trivia.insert(trivia.offset)) {
            let statement = match &trivia.kind {
                TriviaKind::BlankLine => Statement::BlankLine,
                TriviaKind::Define(index) => definitions[*index].map_or(Statement::BlankLine, Statement::Define),
                TriviaKind::Comment { text, is_trailing } => {
                    Statement::Comment(Comment { text: text.clone(), is_trailing: *is_trailing })
                }
            };
            self.trivia.push_back((trivia.next_token, statement));
        }
        self.module.needs_desktop_glsl |= stage.has_legacy_names;
        self.items(binding_of)?;
        self.marks.report_unused(&mut self.module);
        Ok(())
    }

    /// Hides the globals of the earlier stages.
    pub fn start_generated_stage(&mut self) {
        self.scopes = vec![Scope::new()];
    }

    /// Adds declarations that we generate. They see the globals of the latest stage.
    pub fn add_generated(&mut self, text: &str) -> Parsed<()> {
        self.start(tokens::generated(text));
        self.items(&|_| String::new())
    }

    pub fn generated_expression(&mut self, text: &str) -> Parsed<Expression> {
        self.start(tokens::generated(text));
        self.expression()
    }

    /// The global that has this name in the latest stage.
    pub fn global(&self, name: &str) -> Option<SymbolId> {
        self.scopes.first()?.get(name)?.last().copied()
    }

    /// Makes a symbol visible to generated code.
    pub fn bind_global(&mut self, name: &str, symbol: SymbolId) {
        self.scopes[0].insert(name.into(), vec![symbol]);
    }

    fn start(&mut self, tokens: Vec<Token>) {
        self.tokens = tokens;
        self.position = 0;
        self.depth = 0;
        self.scopes.resize(1, Scope::new());
    }

    fn peek(&self, ahead: usize) -> &str {
        self.tokens.get(self.position + ahead).map_or("", |token| &token.text)
    }

    fn next(&mut self) -> Parsed<Token> {
        let token = self.tokens.get(self.position).cloned().ok_or_else(|| self.error("the code ends too soon"))?;
        self.position += 1;
        Ok(token)
    }

    fn accept(&mut self, text: &str) -> bool {
        let is_next = self.peek(0) == text;
        self.position += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.accept(text) { Ok(()) } else { Err(self.error(&format!("`{text}` was expected"))) }
    }

    fn name(&mut self) -> Parsed<Token> {
        Some(self.next()?).filter(Token::is_name).ok_or_else(|| self.error("a name was expected"))
    }

    fn error(&self, cause: &str) -> SourceError {
        let token = self.tokens.get(self.position).or(self.tokens.last());
        let offset = token.map_or(tokens::NOWHERE, |token| token.call_site);
        SourceError::at(offset, format!("this cannot be converted: {}", demangle(cause)))
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_DEPTH {
            return Err(self.error(&format!("it is nested over the limit of {MAX_DEPTH} deep")));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.scopes.push(Scope::new());
        let parsed = self.nested(parse);
        self.scopes.pop();
        parsed
    }

    /// Removes the trivia that come before the next token.
    fn take_trivia(&mut self) -> Vec<Statement> {
        let count = self.trivia.iter().take_while(|(next_token, _)| *next_token <= self.position).count();
        self.trivia.drain(..count).map(|(_, statement)| statement).collect()
    }

    fn lookup(&self, name: &str) -> &[SymbolId] {
        self.scopes.iter().rev().find_map(|scope| scope.get(name)).map_or(&[], Vec::as_slice)
    }

    /// Makes a symbol, which is not yet visible.
    fn new_symbol(&mut self, name: &Token, ty: Type, storage: Storage) -> SymbolId {
        let plain_name = name.text.strip_suffix(SUFFIX).unwrap_or(&name.text);
        let symbol = self.module.add_symbol(plain_name, ty, storage, self.scopes.len() == 1);
        self.module.symbols[symbol].offset = name.offset;
        symbol
    }

    fn bind(&mut self, name: &Token, symbol: SymbolId) {
        if let Some(scope) = self.scopes.last_mut() {
            scope.entry(name.text.clone()).or_default().push(symbol);
        }
    }

    /// Declares one of the language's own variables, at its first use.
    fn built_in_variable(&mut self, name: &str) -> Option<SymbolId> {
        let ty = match name {
            "gl_FragCoord" | "gl_FragColor" | "gl_Position" => Type::VEC4,
            "gl_FragData" => Type::Array(Box::new(Type::VEC4), 8),
            "gl_FragDepth" | "gl_PointSize" => Type::FLOAT,
            "gl_PointCoord" => Type::VEC2,
            "gl_FrontFacing" => Type::BOOL,
            "gl_VertexIndex" | "gl_InstanceIndex" => Type::Vector(Scalar::Int, 1),
            _ => return None,
        };
        let known = self.module.symbols.iter().position(|symbol| symbol.name == name);
        let symbol = known.unwrap_or_else(|| self.module.add_symbol(name, ty, Storage::BuiltIn, true));
        self.bind_global(name, symbol);
        Some(symbol)
    }
}
