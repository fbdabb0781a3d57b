//! The syntax tree. Every name is resolved to a symbol, and every expression has its type.

use std::collections::{BTreeSet, HashMap};

use smol_str::SmolStr;

use super::types::{Scalar, SymbolId, Type};
use crate::compiler::glsl::literal;
use crate::compiler::glsl::tokens::NOWHERE;

pub const COMPONENTS: &str = "xyzw";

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

#[derive(Clone, Debug, PartialEq)]
pub struct Comment {
    /// The text, with its delimiters.
    pub text: String,
    /// Whether it follows code on its line.
    pub is_trailing: bool,
}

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

#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    pub operator: Operator,
    pub operands: Vec<Expression>,
    pub ty: Type,
    /// The macro uses and macro arguments that expand to exactly this expression, outermost first.
    pub marks: Vec<Mark>,
    /// If the author broke the line before the expression, the comments at that break.
    pub line_break: Option<Vec<Comment>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Operator {
    Literal(SmolStr),
    Variable(SymbolId),
    Parentheses,
    Prefix(SmolStr),
    Postfix(SmolStr),
    Binary(SmolStr),
    Assign(SmolStr),
    Comma,
    Ternary,
    Call(SymbolId),
    /// A call of one of the language's own functions.
    BuiltIn(SmolStr),
    Construct,
    Member(SymbolId),
    Swizzle(SmolStr),
    Index,
    /// HLSL's `(type)operand`.
    Cast,
    /// HLSL's `first.Name(rest)`.
    Method(SmolStr),
    /// An initializer in braces.
    List,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    /// `call` is unique to one use of the macro with the index `definition`.
    Use {
        call: usize,
        definition: usize,
    },
    Argument {
        call: usize,
        index: usize,
    },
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

impl Expression {
    pub fn new(operator: Operator, operands: Vec<Self>, ty: Type) -> Self {
        Self { operator, operands, ty, marks: Vec::new(), line_break: None }
    }

    pub fn number(scalar: Scalar, value: f64) -> Self {
        let magnitude = value.abs();
        let text = match scalar {
            Scalar::Bool => (value != 0.0).to_string(),
            Scalar::Int => format!("{}", magnitude as u32),
            Scalar::Uint => format!("{}u", magnitude as u32),
            Scalar::Float => format!("{:?}", magnitude as f32),
        };
        let ty = Type::Vector(scalar, 1);
        let literal = Self::new(Operator::Literal(text.into()), Vec::new(), ty.clone());
        if value < 0.0 { Self::new(Operator::Prefix("-".into()), vec![literal], ty) } else { literal }
    }

    pub fn built_in(name: &str, operands: Vec<Self>, ty: Type) -> Self {
        Self::new(Operator::BuiltIn(name.into()), operands, ty)
    }

    pub fn binary(self, symbol: &str, right: Self, ty: Type) -> Self {
        Self::new(Operator::Binary(symbol.into()), vec![self, right], ty)
    }

    pub fn negated(self) -> Self {
        Self::new(Operator::Prefix("!".into()), vec![self], Type::BOOL)
    }

    /// The vector of `count` of this one's components, from `first` on.
    pub fn slice(self, first: usize, count: usize) -> Self {
        let ty = Type::Vector(self.ty.scalar().unwrap_or(Scalar::Float), count);
        if ty == self.ty {
            return self;
        }
        if let Operator::Swizzle(letters) = &self.operator {
            return Self::new(Operator::Swizzle(letters[first..first + count].into()), self.operands, ty);
        }
        Self::new(Operator::Swizzle(COMPONENTS[first..first + count].into()), vec![self], ty)
    }

    pub fn index(self, index: Self) -> Self {
        let ty = self.ty.element().unwrap_or(Type::Void);
        Self::new(Operator::Index, vec![self, index], ty)
    }

    /// The same value with another scalar type. A literal is rewritten, and anything else is wrapped in a constructor.
    pub fn converted(mut self, scalar: Scalar) -> Self {
        let ty = self.ty.with_scalar(scalar);
        if ty == self.ty {
            return self;
        }
        let line_break = self.line_break.take();
        let is_representable = |value: &f64| *value >= 0.0 || matches!(scalar, Scalar::Int | Scalar::Float);
        let converted = match self.literal_value().filter(is_representable) {
            Some(value) if !self.any(&|part| !part.marks.is_empty()) => Self::number(scalar, value),
            _ => Self::new(Operator::Construct, vec![self.without_parentheses()], ty),
        };
        Self { line_break, ..converted }
    }

    /// The value of a literal, with its sign if it has one.
    pub fn literal_value(&self) -> Option<f64> {
        match &self.operator {
            Operator::Literal(text) if self.ty == Type::BOOL => Some(f64::from(text == "true")),
            Operator::Literal(text) if self.ty == Type::INT => {
                Some((literal::number(text)?.numbers[0] as u32).cast_signed().into())
            }
            Operator::Literal(text) => Some(literal::number(text)?.numbers[0]),
            Operator::Prefix(sign) if sign == "-" => Some(-self.operands[0].literal_value()?),
            _ => None,
        }
    }

    pub fn without_parentheses(mut self) -> Self {
        while self.operator == Operator::Parentheses && self.marks.is_empty() {
            self = self.operands.remove(0);
        }
        self
    }

    /// Changes what the expression computes. It keeps its place in the macros and in the lines.
    pub fn replace(&mut self, new: Self) {
        self.marks.extend(new.marks);
        self.operator = new.operator;
        self.operands = new.operands;
        self.ty = new.ty;
    }

    /// Replaces the expression with one that is built around it.
    pub fn wrap(&mut self, build: impl FnOnce(Self) -> Self) {
        let inner = Self::new(self.operator.clone(), std::mem::take(&mut self.operands), self.ty.clone());
        self.replace(build(inner));
    }

    pub fn variable(&self) -> Option<SymbolId> {
        if let Operator::Variable(symbol) = self.operator { Some(symbol) } else { None }
    }

    /// The variable that this is, or is a part of.
    pub fn root(&self) -> Option<SymbolId> {
        match self.operator {
            Operator::Member(_) | Operator::Swizzle(_) | Operator::Index | Operator::Parentheses => {
                self.operands[0].root()
            }
            _ => self.variable(),
        }
    }

    /// Whether this is a variable, a literal or a part of one, which costs nothing to write twice.
    pub fn is_trivial(&self) -> bool {
        match &self.operator {
            Operator::Variable(_) | Operator::Member(_) | Operator::Swizzle(_) | Operator::Index => {
                self.operands.iter().all(Self::is_trivial)
            }
            _ => self.literal_value().is_some(),
        }
    }

    pub fn any(&self, matches: &impl Fn(&Self) -> bool) -> bool {
        matches(self) || self.operands.iter().any(|operand| operand.any(matches))
    }

    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        for operand in &self.operands {
            operand.walk(visit);
        }
    }

    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Self)) {
        for operand in &mut self.operands {
            operand.rewrite(change);
        }
        change(self);
    }

    /// How tightly the operator binds. A higher number binds tighter.
    pub fn precedence(&self) -> u8 {
        match &self.operator {
            Operator::Comma => COMMA,
            Operator::Assign(_) => ASSIGNMENT,
            Operator::Ternary => TERNARY,
            Operator::Binary(symbol) => binary_precedence(symbol).unwrap_or(TERNARY),
            Operator::Prefix(_) | Operator::Cast => PREFIX,
            _ => POSTFIX,
        }
    }
}

pub const COMMA: u8 = 0;
pub const ASSIGNMENT: u8 = 1;
pub const TERNARY: u8 = 2;
pub const PREFIX: u8 = 14;
pub const POSTFIX: u8 = 15;

pub fn binary_precedence(symbol: &str) -> Option<u8> {
    Some(match symbol {
        "||" => 3,
        "^^" => 4,
        "&&" => 5,
        "|" => 6,
        "^" => 7,
        "&" => 8,
        "==" | "!=" => 9,
        "<" | ">" | "<=" | ">=" => 10,
        "<<" | ">>" => 11,
        "+" | "-" => 12,
        "*" | "/" | "%" => 13,
        _ => return None,
    })
}
