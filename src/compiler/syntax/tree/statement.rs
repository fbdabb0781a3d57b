//! Statements, and the ways to visit and rewrite what they contain.

use std::collections::{BTreeSet, HashMap};

use super::expression::{Comment, Expression, Operator};
use crate::compiler::syntax::types::SymbolId;

#[derive(Clone, Debug, PartialEq)]
pub enum Statement {
    Comment(Comment),
    BlankLine,
    /// The definition of the macro with this index.
    Define(usize),
    /// Text in the target's own language.
    Verbatim(String),
    Struct(SymbolId, Vec<Statement>),
    Prototype(SymbolId),
    Function(SymbolId, Vec<Statement>),
    Declare(Declaration),
    Expression(Expression),
    Block(Vec<Statement>),
    If {
        condition: Expression,
        accept: Vec<Statement>,
        reject: Vec<Statement>,
    },
    /// A `for`, or a `while` if it has only a condition.
    Loop {
        init: Vec<Statement>,
        condition: Option<Expression>,
        step: Option<Expression>,
        body: Vec<Statement>,
    },
    DoWhile {
        body: Vec<Statement>,
        condition: Expression,
    },
    Switch {
        selector: Expression,
        body: Vec<Statement>,
    },
    /// A label without a value is `default`.
    Case(Option<Expression>),
    Return(Option<Expression>),
    Break,
    Continue,
    Discard,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Declaration {
    pub symbol: SymbolId,
    /// An array's length, as the author wrote it.
    pub length: Option<Expression>,
    pub value: Option<Expression>,
}

impl Statement {
    pub fn declare(symbol: SymbolId, value: Option<Expression>) -> Self {
        Self::Declare(Declaration { symbol, length: None, value })
    }

    pub fn assign(target: Expression, value: Expression) -> Self {
        let ty = target.ty.clone();
        Self::Expression(Expression::new(Operator::Assign("=".into()), vec![target, value], ty))
    }

    pub fn comment(text: &str) -> Self {
        Self::Comment(Comment { text: text.into(), is_trailing: false })
    }

    pub fn declared(&self) -> Option<SymbolId> {
        if let Self::Declare(declaration) = self { Some(declaration.symbol) } else { None }
    }

    pub fn is_trivia(&self) -> bool {
        matches!(self, Self::Comment(_) | Self::BlankLine | Self::Define(_))
    }

    pub fn is_trailing_comment(&self) -> bool {
        matches!(self, Self::Comment(Comment { is_trailing: true, .. }))
    }

    /// The statement's own expressions, and the blocks that it contains.
    pub fn parts(&self) -> (Vec<&Expression>, Vec<&Vec<Self>>) {
        match self {
            Self::Declare(Declaration { length, value, .. }) => (length.iter().chain(value).collect(), Vec::new()),
            Self::Expression(expression) => (vec![expression], Vec::new()),
            Self::Struct(_, body) | Self::Function(_, body) | Self::Block(body) => (Vec::new(), vec![body]),
            Self::If { condition, accept, reject } => (vec![condition], vec![accept, reject]),
            Self::Loop { init, condition, step, body } => (condition.iter().chain(step).collect(), vec![init, body]),
            Self::DoWhile { body, condition: head } | Self::Switch { selector: head, body } => (vec![head], vec![body]),
            Self::Case(value) | Self::Return(value) => (value.iter().collect(), Vec::new()),
            _ => (Vec::new(), Vec::new()),
        }
    }

    pub fn parts_mut(&mut self) -> (Vec<&mut Expression>, Vec<&mut Vec<Self>>) {
        match self {
            Self::Declare(Declaration { length, value, .. }) => (length.iter_mut().chain(value).collect(), Vec::new()),
            Self::Expression(expression) => (vec![expression], Vec::new()),
            Self::Struct(_, body) | Self::Function(_, body) | Self::Block(body) => (Vec::new(), vec![body]),
            Self::If { condition, accept, reject } => (vec![condition], vec![accept, reject]),
            Self::Loop { init, condition, step, body } => {
                (condition.iter_mut().chain(step).collect(), vec![init, body])
            }
            Self::DoWhile { body, condition: head } | Self::Switch { selector: head, body } => (vec![head], vec![body]),
            Self::Case(value) | Self::Return(value) => (value.iter_mut().collect(), Vec::new()),
            _ => (Vec::new(), Vec::new()),
        }
    }

    /// Visits this statement and all that it contains.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        for inner in self.parts().1.into_iter().flatten() {
            inner.walk(visit);
        }
    }

    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Self)) {
        visit(self);
        for inner in self.parts_mut().1.into_iter().flatten() {
            inner.walk_mut(visit);
        }
    }

    pub fn walk_expressions<'a>(&'a self, visit: &mut impl FnMut(&'a Expression)) {
        self.walk(&mut |statement| {
            for expression in statement.parts().0 {
                expression.walk(visit);
            }
        });
    }

    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Expression)) {
        self.walk_mut(&mut |statement| {
            for expression in statement.parts_mut().0 {
                expression.rewrite(change);
            }
        });
    }

    /// The variables that the statement reads or writes, and the functions that it calls.
    pub fn mentioned(&self) -> BTreeSet<SymbolId> {
        let mut symbols = BTreeSet::new();
        self.walk_expressions(&mut |expression| {
            if let Operator::Variable(symbol) | Operator::Call(symbol) = expression.operator {
                symbols.insert(symbol);
            }
        });
        symbols
    }

    /// Makes each use of a key's variable a use of its value instead.
    pub fn substitute(&mut self, replacements: &HashMap<SymbolId, Expression>) {
        self.rewrite(&mut |expression| {
            if let Some(replacement) = expression.variable().and_then(|symbol| replacements.get(&symbol)) {
                expression.replace(replacement.clone());
            }
        });
    }
}
