//! The syntax tree. Every name is resolved to a symbol, and every expression has its type.

mod expression;
mod statement;

use std::collections::BTreeSet;

use smol_str::SmolStr;

pub use self::expression::{
    ASSIGNMENT, COMMA, COMPONENTS, Comment, Expression, Mark, Operator, POSTFIX, PREFIX, TERNARY, binary_precedence,
};
pub use self::statement::{Declaration, Statement};
use super::types::{Scalar, SymbolId, Type};
use crate::compiler::glsl::tokens::NOWHERE;

#[derive(Clone, Debug, Default)]
pub struct Module {
    pub symbols: Vec<Symbol>,
    pub macros: Vec<Macro>,
    /// The top-level statements.
    pub items: Vec<Statement>,
    /// The expressions that the language needs to be constant, such as the lengths of arrays.
    pub required_constants: Vec<Expression>,
    /// Whether the source needs something that only desktop GLSL has, such as an implicit conversion.
    pub needs_desktop_glsl: bool,
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: SmolStr,
    /// For a function, the type that it returns.
    pub ty: Type,
    pub storage: Storage,
    pub is_global: bool,
    /// Where it is declared. What a host or a pass declares is `NOWHERE`.
    pub offset: usize,
    /// A function's parameters, or a struct's members.
    pub members: Vec<SymbolId>,
    /// Whether something outside the module uses the name, so that it must not change.
    pub is_pinned: bool,
    /// The text between the name and the end of its declaration, such as a Godot uniform's hints.
    pub annotation: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Storage {
    Variable,
    Const,
    Uniform,
    /// An input or an output of a stage, with its qualifiers.
    Interface(SmolStr),
    /// A variable that the target declares.
    BuiltIn,
    /// A macro for this read-only expression of the target.
    Alias(String),
    Parameter(Direction),
    Function,
    Struct,
    Member,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    In,
    Out,
    InOut,
}

/// One of the author's `#define`s.
#[derive(Clone, Debug)]
pub struct Macro {
    pub name: SmolStr,
    pub offset: usize,
    pub parameters: Option<Vec<SmolStr>>,
    /// The whole directive, as it is written.
    pub source: String,
    /// Whether some use of it is not a whole expression, and so has no mark in the tree.
    pub has_unmarked_use: bool,
}

impl Module {
    pub fn add_symbol(&mut self, name: &str, ty: Type, storage: Storage, is_global: bool) -> SymbolId {
        self.symbols.push(Symbol {
            name: name.into(),
            ty,
            storage,
            is_global,
            offset: NOWHERE,
            members: Vec::new(),
            is_pinned: false,
            annotation: String::new(),
        });
        self.symbols.len() - 1
    }

    pub fn add_local(&mut self, name: &str, ty: Type) -> SymbolId {
        self.add_symbol(name, ty, Storage::Variable, false)
    }

    pub fn variable(&self, symbol: SymbolId) -> Expression {
        Expression::new(Operator::Variable(symbol), Vec::new(), self.symbols[symbol].ty.clone())
    }

    /// Puts a function in the target's language at the top, unless it is there already.
    pub fn add_helper(&mut self, text: String) {
        let helper = Statement::Verbatim(text);
        if !self.items.contains(&helper) {
            self.items.splice(..0, [helper, Statement::BlankLine]);
        }
    }

    /// The global variables, in the order of their declarations.
    pub fn globals(&self) -> Vec<SymbolId> {
        self.items.iter().filter_map(Statement::declared).collect()
    }

    pub fn body_mut(&mut self, function: SymbolId) -> Option<&mut Vec<Statement>> {
        self.items.iter_mut().find_map(|item| match item {
            Statement::Function(symbol, body) if *symbol == function => Some(body),
            _ => None,
        })
    }

    /// Calls `change` on every expression, operands first. It may add symbols and helpers.
    pub fn rewrite(&mut self, mut change: impl FnMut(&mut Self, &mut Expression)) {
        let mut items = std::mem::take(&mut self.items);
        for item in &mut items {
            item.rewrite(&mut |expression| change(self, expression));
        }
        for added in std::mem::replace(&mut self.items, items).into_iter().rev() {
            if let Statement::Verbatim(helper) = added {
                self.add_helper(helper);
            }
        }
    }

    /// Calls `change` on every function, with its body.
    pub fn rewrite_functions(&mut self, mut change: impl FnMut(&mut Self, SymbolId, &mut Vec<Statement>)) {
        let mut items = std::mem::take(&mut self.items);
        for item in &mut items {
            if let Statement::Function(function, body) = item {
                change(self, *function, body);
            }
        }
        self.items = items;
    }

    pub fn mentioned(&self) -> BTreeSet<SymbolId> {
        self.items.iter().flat_map(Statement::mentioned).collect()
    }

    /// The direction of each argument of a call.
    pub fn direction(&self, call: &Expression, index: usize) -> Direction {
        match &call.operator {
            Operator::Call(function) => match self.symbols[*function].members.get(index) {
                Some(&parameter) if let Storage::Parameter(direction) = self.symbols[parameter].storage => direction,
                _ => Direction::In,
            },
            Operator::BuiltIn(name) if index == 1 && (name == "modf" || name == "frexp") => Direction::Out,
            Operator::Assign(symbol) if index == 0 && symbol == "=" => Direction::Out,
            Operator::Assign(_) if index == 0 => Direction::InOut,
            Operator::Prefix(symbol) | Operator::Postfix(symbol) if symbol == "++" || symbol == "--" => {
                Direction::InOut
            }
            _ => Direction::In,
        }
    }

    /// Whether the expression reads only literals and constants, and calls only built-in functions.
    pub fn is_constant(&self, expression: &Expression) -> bool {
        !expression.any(&|part| match &part.operator {
            Operator::Variable(symbol) => self.symbols[*symbol].storage != Storage::Const,
            Operator::Call(_) | Operator::Comma => true,
            _ => false,
        })
    }

    pub fn zero(&self, ty: &Type) -> Expression {
        let operands = match ty {
            Type::Vector(scalar, 1) => return Expression::number(*scalar, 0.0),
            Type::Struct(name) => {
                self.symbols[*name].members.iter().map(|&member| self.zero(&self.symbols[member].ty)).collect()
            }
            Type::Array(element, length) => vec![self.zero(element); *length],
            _ => vec![Expression::number(ty.scalar().unwrap_or(Scalar::Float), 0.0)],
        };
        Expression::new(Operator::Construct, operands, ty.clone())
    }
}
